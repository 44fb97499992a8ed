"""Chooses the channels on which gestures are read, and those that they are checked against."""

import re
from dataclasses import dataclass

from mi_bci_nodes.eeg.samples import Montage

CLENCH_CHANNELS = ("F8", "F7", "T8", "T7", "AF8", "TP10")
BLINK_CHANNELS = ("FC4", "AF4", "AF3", "Fp2", "Fp1", "AF8")
JAW_CHANNELS = ("F8", "F7", "T8", "T7", "FC6", "FC5", "FT8", "FT7", "TP10", "TP9")
"""Over the jaw's muscle, in order of choice."""
TEMPLE_CHANNELS = ("T8", "T7", "TP10", "TP9")
_BROW_CHANNELS = ("AF3", "AF4", "Fp1", "Fp2", "AF7", "AF8")
_MOST_JAW, _MOST_OTHERS = 6, 5
_BLINK_SIZE = {"Fp": 1, "AF": 0.8, "F": 0.55, "FC": 0.35, "FT": 0.3, "C": 0.2, "T": 0.16}
_BLINK_SIZE |= {"CP": 0.13, "TP": 0.13, "P": 0.08, "PO": 0.08, "O": 0.08}
"""How much of a blink reaches each row of electrodes, roughly."""
_FAR = 2.25
_PLACE = re.compile(r"([A-Za-z]+?)(z|\d+)")


@dataclass(frozen=True)
class HeadSites:
    """The channels that the detectors read. All but `labels` are places in `labels`."""

    labels: tuple[str, ...]
    jaw: tuple[int, ...]
    """They come first in `labels`, and the clench channel is the first of them."""
    brows: tuple[int, ...]
    eye: int | None
    far_from_eye: tuple[int, ...]
    """Where a blink has quite another size than on the blink channel."""

    @classmethod
    def choose(cls, montage: Montage, clench_channel: str, blink_channel: str) -> "HeadSites":
        jaw = jaw_channels(montage, clench_channel)
        brows = temple_and_brows(montage, clench_channel)[1:]
        # From the back of the head, where neither gesture reaches.
        rest = sorted((one for one in montage.labels if one not in jaw), key=_blink_size)
        chosen = (*jaw, *brows, blink_channel, *rest[:_MOST_OTHERS])
        labels = tuple(dict.fromkeys(label for label in chosen if label))
        return cls(
            labels,
            tuple(range(len(jaw))),
            tuple(labels.index(label) for label in brows),
            labels.index(blink_channel) if blink_channel else None,
            tuple(row for row, label in enumerate(labels) if _is_far(label, blink_channel)),
        )


def choose_channel(montage: Montage, named: str, usual: tuple[str, ...]) -> str:
    """The named channel, which must exist, or else the first usual one there is, or else ""."""
    if named:
        return montage.labels[montage.rows([named])[0]]
    return next(iter(_present(montage, usual)), "")


def jaw_channels(montage: Montage, clench_channel: str) -> tuple[str, ...]:
    """The clench channel and the other jaw channels.

    If there are none, its mirror stands in, and on a forehead band so does the rest of the band.
    """
    others = [label for label in _present(montage, JAW_CHANNELS) if label != clench_channel]
    band = filter(is_forehead, montage.labels) if is_forehead(clench_channel) else ()
    others = others or [*_present(montage, (mirrored(clench_channel),)), *band]
    return tuple(dict.fromkeys((clench_channel, *others)))[:_MOST_JAW]


def mirrored(label: str) -> str:
    """The same place on the other side of the head, or the label itself if there is none."""
    place = _PLACE.fullmatch(label)
    if not place or place[1] not in _BLINK_SIZE or place[2] == "z":
        return label
    number = int(place[2])
    return f"{place[1]}{number + 1 if number % 2 else number - 1}"


def is_on_the_left(label: str) -> bool:
    return label.endswith(tuple("13579"))


def is_forehead(label: str) -> bool:
    return label.startswith(("AF", "Fp"))


def temple_and_brows(montage: Montage, clench_channel: str) -> tuple[str, ...]:
    """A channel that hears the jaw, then up to two that hear the eyebrows, if any can tell."""
    temple = choose_channel(montage, "", TEMPLE_CHANNELS)
    if is_forehead(clench_channel):
        return (temple, clench_channel) if temple else (clench_channel,)
    return (temple or clench_channel, *_present(montage, _BROW_CHANNELS)[:2])


def usual_blink_uv(blink_channel: str) -> float:
    """The least size of a deliberate blink without calibration. It shrinks away from the eyes."""
    return 115.0 if blink_channel.startswith(("FC", "C")) else 160.0


def _present(montage: Montage, labels: tuple[str, ...]) -> list[str]:
    rows = (montage.find(label) for label in labels)
    return [montage.labels[row] for row in rows if row is not None]


def _blink_size(label: str) -> float:
    """2 for a label that names no place, which puts it last."""
    place = _PLACE.fullmatch(label)
    return _BLINK_SIZE.get(place[1], 2) if place else 2


def _is_far(label: str, blink_channel: str) -> bool:
    low, high = sorted((_blink_size(label), _blink_size(blink_channel)))
    return _FAR * low <= high <= 1
