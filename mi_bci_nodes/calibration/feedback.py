"""Shows the person how well a cue is being followed, by a model of their earlier blocks."""

from dataclasses import replace

from mi_bci_nodes.decoding.live import LiveDecoder
from mi_bci_nodes.decoding.model import PRIOR, Model
from mi_bci_nodes.decoding.trials import EventMap
from mi_bci_nodes.eeg.samples import Chunk, Montage

_GAIN = 0.25


class Feedback:
    def __init__(self, model: Model, montage: Montage, event_map: EventMap) -> None:
        self._columns = {cue: model.classes.index(name) for cue, name in event_map.items()}
        # During a cue, rest is not the likelier class that it is during a drive.
        parts = tuple(part for part in model.parts if part.kind != PRIOR)
        self._decoder = LiveDecoder(replace(model, parts=parts), montage)
        self._level = 0.0

    def push(self, chunk: Chunk, marker: str) -> float:
        """From 0 to 1 during imagery, and negative at other times."""
        _, shares = self._decoder.push(chunk)
        if marker not in self._columns:
            self._level = 0.0
            return -1.0
        for share in shares[:, self._columns[marker]]:
            self._level += _GAIN * (float(share) - self._level)
        return round(self._level, 2)
