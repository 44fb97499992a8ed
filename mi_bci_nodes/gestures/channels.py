"""Chooses the channel on which each gesture is read."""

from mi_bci_nodes.eeg.samples import Montage

CLENCH_CHANNELS = ("F8", "F7", "T8", "T7", "AF8", "TP10")
BLINK_CHANNELS = ("FC4", "AF4", "AF3", "Fp2", "Fp1", "AF8")


def choose_channel(montage: Montage, named: str, usual: tuple[str, ...]) -> str:
    """The named channel, which must exist, or else the first usual one there is, or else ""."""
    if named:
        return montage.labels[montage.rows([named])[0]]
    rows = (montage.find(label) for label in usual)
    return next((montage.labels[row] for row in rows if row is not None), "")
