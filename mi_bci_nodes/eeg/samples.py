"""The values that carry EEG: always microvolts, channels by samples."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from mi_bci_nodes.causes import Cause, Code
from mi_bci_nodes.eeg.labels import normalise_label
from mi_bci_nodes.validation.errors import InputError

Array = NDArray[np.float64]
Indices = NDArray[np.int64]


@dataclass(frozen=True)
class Montage:
    """The channels of a stream or recording, with normalised labels, and their rate."""

    labels: tuple[str, ...]
    rate_hz: float

    def find(self, label: str) -> int | None:
        """The row of a channel, however its label is spelled."""
        wanted = normalise_label(label).casefold()
        rows = (row for row, known in enumerate(self.labels) if known.casefold() == wanted)
        return next(rows, None)

    def rows(self, labels: Sequence[str]) -> list[int]:
        """The rows of these channels, in this order."""
        found = [self.find(label) for label in labels]
        missing = [label for label, row in zip(labels, found, strict=True) if row is None]
        if missing:
            present = f"The channels are: {', '.join(self.labels)}."
            raise InputError(Cause(Code.NO_ELECTRODE, ", ".join(missing), present))
        return [row for row in found if row is not None]


@dataclass(frozen=True)
class Chunk:
    """Consecutive samples, of any count from one up."""

    data_uv: Array
    start_s: float
    """When the first sample was taken. Live stamps jitter, so count samples to measure spans."""
    after_gap: bool = False
    """These samples do not continue the ones before: filters and gestures must start afresh."""
