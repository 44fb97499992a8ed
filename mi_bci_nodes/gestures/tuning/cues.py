"""Cuts the cued gestures and the rest out of a calibration recording."""

import bisect
from dataclasses import dataclass

from mi_bci_nodes.eeg.recording import Recording
from mi_bci_nodes.eeg.samples import Array, Montage
from mi_bci_nodes.validation.errors import InputError

FEWEST_CUES = 3
LEAST_REST_S = 5.0
_USUAL_CUE_S = 3.0
_SHORTEST_CUE_S = 0.5
_AROUND_BLINK_S = 0.5
"""A blink is known by the calm before it and the fall after it, which its span may leave out."""


@dataclass(frozen=True)
class Cues:
    """Each piece is channels by samples."""

    montage: Montage
    rests: list[Array]
    clenches: list[Array]
    blinks: list[Array]

    @classmethod
    def cut(cls, recording: Recording) -> "Cues":
        cues = cls(
            recording.montage,
            _pieces(recording, "rest"),
            _pieces(recording, "clench"),
            _pieces(recording, "blink", "double_blink", around_s=_AROUND_BLINK_S),
        )
        if cues.rest_s < LEAST_REST_S or len(cues.clenches) < FEWEST_CUES:
            raise InputError(
                f"{recording.name} holds {cues.rest_s:.0f} s marked `rest` and "
                f"{len(cues.clenches)} cues marked `clench`. Calibrating gestures takes at least "
                f"{LEAST_REST_S:g} s and {FEWEST_CUES}. Record them with `mi-bci calibrate`."
            )
        return cues

    @property
    def rest_s(self) -> float:
        return float(sum(piece.shape[1] for piece in self.rests)) / self.montage.rate_hz


def _pieces(recording: Recording, *names: str, around_s: float = 0.0) -> list[Array]:
    """A cue without a duration lasts 3 s, or until the next event. What is bad is left out."""
    rate_hz = recording.montage.rate_hz
    onsets_s = sorted(event.onset_s for event in recording.events)
    spans = recording.good_spans()
    pieces = []
    for event in recording.events:
        if event.name.strip().lower() not in names:
            continue
        end_s = event.onset_s + event.duration_s
        if event.duration_s < _SHORTEST_CUE_S:
            following = onsets_s[bisect.bisect_right(onsets_s, event.onset_s) :]
            end_s = min([event.onset_s + _USUAL_CUE_S, *following[:1]])
        first, last = round(event.onset_s * rate_hz), round(end_s * rate_hz)
        around = round(around_s * rate_hz)
        pieces += [
            recording.read(max(start, first - around), min(end, last + around))
            for start, end in spans
            if min(end, last) - max(start, first) >= _SHORTEST_CUE_S * rate_hz
        ]
    return pieces
