"""Tries settings with the live detector, on the cues of a calibration."""

from collections.abc import Iterator, Sequence
from itertools import cycle

import numpy as np

from mi_bci_nodes.eeg.samples import Array, Chunk
from mi_bci_nodes.gestures.detector import GestureDetector
from mi_bci_nodes.gestures.reading import Gesture, GestureReading
from mi_bci_nodes.gestures.settings import GestureSettings
from mi_bci_nodes.gestures.tuning.cues import Cues

_PAUSE_S = 3


def rehearse(
    cues: Cues, settings: GestureSettings, pieces: Sequence[Array]
) -> tuple[list[GestureReading], list[GestureReading]]:
    """What the live detector makes of each second of rest, and of each piece after some rest."""
    detector = GestureDetector(cues.montage, settings)
    seconds = list(_seconds(cues))
    rest = [detector.push(chunk) for chunk in seconds]
    relaxed = [one for one, reading in zip(seconds, rest, strict=True) if not _tense(reading)]
    pauses, level_uv = cycle(relaxed or seconds), seconds[-1].data_uv[:, -1:]
    trials = []
    for piece in pieces:
        # No gap is declared here, since a clench after a gap never arms.
        for part in (*(next(pauses).data_uv for _ in range(_PAUSE_S)), piece):
            part = part + np.nan_to_num(level_uv - part[:, :1], posinf=0, neginf=0)
            level_uv = part[:, -1:]
            reading = detector.push(Chunk(part, 0.0))
        trials.append(reading)
    return rest, trials


def count(readings: Sequence[GestureReading], kind: Gesture) -> int:
    return sum(any(event.kind is kind for event in reading.events) for reading in readings)


def _tense(reading: GestureReading) -> bool:
    """A false stop in the pause before a cue would hide the cue's own."""
    return reading.clenching or bool(reading.events)


def _seconds(cues: Cues) -> Iterator[Chunk]:
    for piece in cues.rests:
        parts = max(1, round(piece.shape[1] / cues.montage.rate_hz))
        for index, part in enumerate(np.array_split(piece, parts, axis=1)):
            yield Chunk(part, 0.0, after_gap=index == 0)
