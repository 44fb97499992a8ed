"""Cuts the cued gestures and the rest out of a calibration recording."""

import bisect
from dataclasses import dataclass

from mi_bci_nodes.eeg.recording import Recording
from mi_bci_nodes.eeg.samples import Array, Montage
from mi_bci_nodes.errors import InputError

FEWEST_CUES = 3
LEAST_REST_S = 5.0
_USUAL_CUE_S = 3.0
_SHORTEST_CUE_S = 0.5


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
            _pieces(recording, "blink", "double_blink"),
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


def _pieces(recording: Recording, *names: str) -> list[Array]:
    """A cue without a duration lasts 3 s, or until the next event."""
    rate_hz = recording.montage.rate_hz
    onsets_s = sorted(event.onset_s for event in recording.events)
    pieces = []
    for event in recording.events:
        if event.name.strip().lower() not in names:
            continue
        end_s = event.onset_s + event.duration_s
        if event.duration_s < _SHORTEST_CUE_S:
            following = onsets_s[bisect.bisect_right(onsets_s, event.onset_s) :]
            end_s = min([event.onset_s + _USUAL_CUE_S, *following[:1]])
        first = max(0, round(event.onset_s * rate_hz))
        last = min(round(end_s * rate_hz), recording.samples)
        if last - first >= _SHORTEST_CUE_S * rate_hz:
            pieces.append(recording.read(first, last))
    return pieces
