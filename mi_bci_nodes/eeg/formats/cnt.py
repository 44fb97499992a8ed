"""The two formats that share the extension `.cnt`: Neuroscan's and ANT Neuro's."""

import struct
from pathlib import Path

import mne
import numpy as np

from mi_bci_nodes.eeg.formats.raw import from_raw
from mi_bci_nodes.eeg.formats.source import Source, check_channels, cut_short
from mi_bci_nodes.errors import InputError

_SETUP_BYTES, _CHANNEL_BYTES, _EVENT_HEAD_BYTES = 900, 75, 9


def read_ant(path: Path) -> Source:
    # ANT's C library must not meet a cut file: it can take the process down with it.
    with path.open("rb") as file:
        head = file.read(12)
    length = int.from_bytes(head[4:] if head.startswith(b"RF64") else head[4:8], "little")
    if path.stat().st_size < length + 8:
        raise cut_short(path.stat().st_size, length + 8)
    return from_raw(mne.io.read_raw_ant(path), "uV")


def read_neuroscan(path: Path) -> Source:
    size = path.stat().st_size
    with path.open("rb") as file:
        setup = file.read(_SETUP_BYTES)
        (count,) = struct.unpack_from("<H", setup, 370)
        (end,) = struct.unpack_from("<I", setup, 886)
        check_channels(count)
        start = _SETUP_BYTES + _CHANNEL_BYTES * count
        file.seek(end + 1)
        expected = end + _EVENT_HEAD_BYTES + int.from_bytes(file.read(4), "little")
        if size < expected:
            raise cut_short(size, expected)
        if end <= start:
            raise InputError("It holds no continuous samples, or was never closed.")
        file.seek(start)
        width = _sample_bytes(file.read(min(end - start, 4 * count * 4096)), count)
    raw = mne.io.read_raw_cnt(path, data_format=f"int{8 * width}")
    if start + raw.n_times * count * width > end:
        raise InputError("Its header counts more samples than it holds. Export it again.")
    return from_raw(raw, "uV")


def _sample_bytes(data: bytes, count: int) -> int:
    """The header does not say. But of 32-bit samples, the upper halves hardly ever change."""
    words = np.frombuffer(data, "<i2", len(data) // (4 * count) * 2 * count).reshape(-1, count, 2)
    low, high = np.abs(np.diff(words.astype(np.int32), axis=0)).mean(axis=(0, 1))
    return 4 if high < low / 100 else 2
