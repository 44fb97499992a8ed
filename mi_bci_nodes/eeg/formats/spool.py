"""Keeps samples that had to be parsed in a temporary file, so that long ones fit in memory."""

import os
import tempfile
import weakref

import numpy as np

from mi_bci_nodes.eeg.samples import Array


class Spool:
    def __init__(self, channels: int) -> None:
        self.samples = 0
        self._channels = channels
        self._file = tempfile.TemporaryFile()  # noqa: SIM115
        weakref.finalize(self, self._file.close)

    def append(self, block: Array) -> None:
        """Add channels by samples."""
        self._file.write(np.asarray(block.T, dtype=np.float64).tobytes())
        self.samples += block.shape[1]

    def read(self, first: int, last: int) -> Array:
        self._file.flush()
        block = np.empty((last - first, self._channels))
        # One call returns at most 2 GiB.
        for start in range(0, len(block), 2**16):
            piece = block[start : start + 2**16]
            os.preadv(self._file.fileno(), [piece.data], (first + start) * block.strides[0])
        return np.ascontiguousarray(block.T)
