"""Chooses the channel on which each gesture is read."""

from mi_bci_nodes.eeg.samples import Montage

CLENCH_CHANNELS = ("F8", "F7", "T8", "T7", "AF8", "TP10")
BLINK_CHANNELS = ("FC4", "AF4", "AF3", "Fp2", "Fp1", "AF8")
_BROW_CHANNELS = ("AF3", "AF4", "Fp1", "Fp2", "AF7", "AF8")
_TEMPLE_CHANNELS = ("T8", "T7", "TP10", "TP9")


def choose_channel(montage: Montage, named: str, usual: tuple[str, ...]) -> str:
    """The named channel, which must exist, or else the first usual one there is, or else ""."""
    if named:
        return montage.labels[montage.rows([named])[0]]
    rows = (montage.find(label) for label in usual)
    return next((montage.labels[row] for row in rows if row is not None), "")


def temple_and_brows(montage: Montage, clench_channel: str) -> tuple[str, ...]:
    """A channel that hears the jaw, then up to two that hear the eyebrows, if any can tell."""
    temple = choose_channel(montage, "", _TEMPLE_CHANNELS)
    if clench_channel.startswith(("AF", "Fp")):
        return (temple, clench_channel) if temple else (clench_channel,)
    brows = [label for label in _BROW_CHANNELS if montage.find(label) is not None]
    return (temple or clench_channel, *brows[:2])


def usual_blink_uv(blink_channel: str) -> float:
    """The least size of a deliberate blink without calibration. It shrinks away from the eyes."""
    return 115.0 if blink_channel.startswith(("FC", "C")) else 160.0
