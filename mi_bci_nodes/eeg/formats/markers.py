"""Events from a channel or column that holds a code beside each sample."""

import re
from dataclasses import dataclass, field

import numpy as np

from mi_bci_nodes.eeg.recording import Event

_MARKER = re.compile(
    r"(eeg|pol)?(hardware|dig(ital)?|dc|event)?"
    r"(mark(er)?s?|mrk|d?trig(ger)?s?|trg|ttl|sti|stim(ulus)?|status|events?|annotations?"
    r"|labels?|class|elements)(channel|stream|hardware|value(int)?|id|code|name|event|in)?\d*"
)


def is_marker(label: str) -> bool:
    return _MARKER.fullmatch(re.sub(r"[\W_]", "", label.lower())) is not None


def code_name(code: float) -> str:
    """769.0 is `769`. Zero and NaN are no event, and have no name."""
    return f"{code:.15g}" if code and np.isfinite(code) else ""


@dataclass
class Runs:
    """Collects one marker channel, block by block. A code that is held is one event."""

    _changes: list[tuple[int, str]] = field(default_factory=lambda: [(0, "")])

    def add(self, sample: int, name: str) -> None:
        """From this sample on, the channel holds `name`."""
        if name != self._changes[-1][1]:
            self._changes.append((sample, name))

    def events(self, samples: int, rate_hz: float) -> list[Event]:
        """A code on one sample alone has no duration."""
        ends = [*(sample for sample, _ in self._changes[1:]), samples]
        return [
            Event(name, start / rate_hz, (end - start) / rate_hz if end - start > 1 else 0.0)
            for (start, name), end in zip(self._changes, ends, strict=True)
            if name
        ]
