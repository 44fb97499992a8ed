"""The two formats that share the extension `.cnt`: Neuroscan's and ANT Neuro's."""

import re
import struct
from dataclasses import replace
from pathlib import Path

import mne
import numpy as np

from mi_bci_nodes.eeg.formats.raw import from_raw
from mi_bci_nodes.eeg.recording import UncheckedRecording
from mi_bci_nodes.validation.errors import InputError
from mi_bci_nodes.validation.limits import MAX_HEADER_BYTES, check_channels, check_size, cut_short

_SETUP_BYTES, _CHANNEL_BYTES, _EVENT_HEAD_BYTES = 900, 75, 9
_BAD_FLAG_AT = 14


def read_ant(path: Path) -> UncheckedRecording:
    # ANT's C library must not meet a cut file: it can take the process down with it.
    with path.open("rb") as file:
        head = file.read(12)
    length = int.from_bytes(head[4:] if head.startswith(b"RF64") else head[4:8], "little")
    if path.stat().st_size < length + 8:
        raise cut_short(path.stat().st_size, length + 8)
    width = 8 if head.startswith(b"RF64") else 4
    chunks = _ant_chunks(path, width)
    if claimed := re.search(rb"\[Channels\]\s+(\d{1,30})", chunks.get(b"eeph", b"")):
        check_channels(int(claimed[1]))
    source = from_raw(mne.io.read_raw_ant(path), "uV")
    # Each is a sample and a code. With an .evt file beside it, antio does not look at these.
    marks = struct.iter_unpack("<Q8s" if width == 8 else "<I8s", chunks.get(b"evt ", b""))
    resumed = (sample for sample, code in marks if code.split(b"\0")[0] == b"__")
    return replace(source, breaks=tuple(sorted({*source.breaks, *resumed})), may_lack_values=False)


def _ant_chunks(path: Path, width: int) -> dict[bytes, bytes]:
    """The header and the marks, from a RIFF file whose lengths have `width` bytes."""
    chunks = {}
    with path.open("rb") as file:
        position, size = 8 + width, path.stat().st_size
        while position + 4 + width <= size:
            file.seek(position)
            name, length = file.read(4), int.from_bytes(file.read(width), "little")
            if name in (b"eeph", b"evt "):
                check_size(length, MAX_HEADER_BYTES, "a header")
                chunks[name] = file.read(length)
            elif not name.isascii() or not name.strip(b"\0"):
                break
            position += 4 + width + length + length % 2
    return chunks


def read_neuroscan(path: Path) -> UncheckedRecording:
    size = path.stat().st_size
    with path.open("rb") as file:
        setup = file.read(_SETUP_BYTES)
        (count,) = struct.unpack_from("<H", setup, 370)
        (end,) = struct.unpack_from("<I", setup, 886)
        check_channels(count)
        bad_flags = file.read(_CHANNEL_BYTES * count)[_BAD_FLAG_AT::_CHANNEL_BYTES]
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
    # MNE also reads the fifth letter of a label as that flag, so FCC3h would be bad.
    raw.info["bads"] = [name for name, flag in zip(raw.ch_names, bad_flags, strict=False) if flag]
    return replace(from_raw(raw, "uV"), may_lack_values=False)


def _sample_bytes(data: bytes, count: int) -> int:
    """The header does not say. But of 32-bit samples, the upper halves hardly ever change."""
    words = np.frombuffer(data, "<i2", len(data) // (4 * count) * 2 * count).reshape(-1, count, 2)
    low, high = np.abs(np.diff(words.astype(np.int32), axis=0)).mean(axis=(0, 1))
    return 4 if high < low / 100 else 2
