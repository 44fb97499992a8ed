"""Checks each chunk of an XDF file, and hands pyxdf only the sound ones.

pyxdf allocates whatever a chunk claims to hold, and fills a chunk that was cut off with copies
of its last sample.
"""

import io
import math
import struct
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, BinaryIO
from xml.etree import ElementTree

from mi_bci_nodes.validation.errors import InputError
from mi_bci_nodes.validation.limits import (
    MAX_CHANNELS,
    MAX_HEADER_BYTES,
    MAX_XDF_CHUNK_BYTES,
    MAX_XDF_STREAMS,
    MAX_XML_DEPTH,
    check_channels,
    check_size,
)

MAGIC = b"XDF:"
EEG_TYPES = ("eeg", "exg", "signal")
_STREAM_HEADER, _SAMPLES, _CLOCK_OFFSET, _STREAM_FOOTER = 2, 3, 4, 6
_BOUNDARY = bytes.fromhex("43a546dccbf5410fb30ed5467383cbe4")
_VALUE_BYTES = {"int8": 1, "int16": 2, "int32": 4, "int64": 8, "float32": 4, "double64": 8}
_LATEST_S = 1e12
_TAG_AND_STREAM = struct.Struct("<HI")


@dataclass(frozen=True)
class _Stream:
    channels: int
    value_bytes: int
    """Zero for strings."""


class SoundChunks(io.RawIOBase):
    """A file to read once, from start to end. Afterwards it tells what was left out."""

    def __init__(self, file: BinaryIO) -> None:
        self.cut_off = self.damaged = False
        self.failure: Exception | None = None
        """pyxdf would swallow an error, so it waits here and the file ends."""
        self._file, self._size = file, file.seek(0, io.SEEK_END)
        self._streams: dict[int, _Stream | None] = {}
        self._chunks = self._sound_chunks()
        self._pending, self._position = memoryview(MAGIC), 0

    def readable(self) -> bool:
        return True

    def tell(self) -> int:
        return self._position

    def readinto(self, buffer: Any) -> int:
        if not self._pending and self.failure is None:
            try:
                self._pending = memoryview(next(self._chunks, b""))
            except (InputError, OSError, MemoryError) as error:
                self.failure = error
        count = min(len(buffer), len(self._pending))
        buffer[:count], self._pending = self._pending[:count], self._pending[count:]
        self._position += count
        return count

    def _sound_chunks(self) -> Iterator[bytes]:
        start = len(MAGIC)
        while start < self._size:
            self._file.seek(start)
            head = self._file.read(9)
            width = head[0]
            end = start + 1 + width + int.from_bytes(head[1 : 1 + width], "little")
            if width not in (1, 4, 8) or end > self._size:
                start = self._after_next_boundary(start)
                # A crash leaves half a chunk, or zeros. Anything else was damaged afterwards.
                ended = start == self._size and width in (0, 1, 4, 8)
                self.cut_off, self.damaged = ended, self.damaged or not ended
                continue
            check_size(end - start, MAX_XDF_CHUNK_BYTES, "one chunk of XDF")
            self._file.seek(start)
            chunk = self._file.read(end - start)
            try:
                if self._is_wanted(chunk[1 + width :]):
                    yield chunk
            except (ValueError, LookupError, struct.error, ElementTree.ParseError):
                self.damaged = True
            start = end

    def _after_next_boundary(self, start: int) -> int:
        """Where the next chunk that can be found begins, or else the end of the file."""
        step = 2**12
        for position in range(start, self._size, step):
            self._file.seek(position)
            if (found := self._file.read(step + len(_BOUNDARY)).find(_BOUNDARY)) >= 0:
                return position + found + len(_BOUNDARY)
        return self._size

    def _is_wanted(self, body: bytes) -> bool:
        """Whether pyxdf needs this chunk. Raises an error if it is damaged."""
        (tag,) = struct.unpack_from("<H", body)
        if tag not in (_STREAM_HEADER, _SAMPLES, _CLOCK_OFFSET, _STREAM_FOOTER):
            self.damaged |= tag not in (1, 5)
            return False
        _, key = _TAG_AND_STREAM.unpack_from(body)
        content = body[_TAG_AND_STREAM.size :]
        if tag == _STREAM_HEADER:
            _require(key not in self._streams)
            if len(self._streams) == MAX_XDF_STREAMS:
                raise InputError(f"It has over {MAX_XDF_STREAMS} streams, the limit.")
            self._streams[key] = _described(_xml(content))
        elif (stream := self._streams[key]) is None:
            return False
        elif tag == _SAMPLES:
            _check_samples(content, stream)
        elif tag == _CLOCK_OFFSET:
            _require(all(abs(value) < _LATEST_S for value in struct.unpack("<dd", content)))
        else:
            return _counts_samples(_xml(content))
        return self._streams[key] is not None


def _require(condition: bool) -> None:
    if not condition:
        raise ValueError("a damaged chunk")


def _xml(content: bytes) -> ElementTree.Element:
    check_size(len(content), MAX_HEADER_BYTES, "the description of one stream")
    _require(b"<!DOCTYPE" not in content)  # Its entities could expand without end.
    root = ElementTree.fromstring(content.decode("utf-8", "replace"))
    level = [root]
    for _ in range(MAX_XML_DEPTH):
        level = [child for element in level for child in element]
    _require(root.tag == "info" and not level)
    return root


def _plain(info: ElementTree.Element, name: str) -> str:
    """The text of a field that pyxdf cannot do without."""
    element = info.find(name)
    if element is None or len(element) or not element.text:
        raise ValueError("a damaged chunk")
    return element.text


def _described(info: ElementTree.Element) -> _Stream | None:
    """None for a stream that is too wide to read and is not the EEG, such as video."""
    channels, kind = int(_plain(info, "channel_count")), _plain(info, "channel_format")
    if (info.findtext("type") or "eeg").strip().lower() in EEG_TYPES:
        check_channels(channels)
    rate_hz = float(_plain(info, "nominal_srate"))
    _plain(info, "name")
    _require(channels > 0 and math.isfinite(rate_hz) and (rate_hz == 0 or rate_hz > 1e-6))
    stream = _Stream(channels, 0 if kind == "string" else _VALUE_BYTES[kind])
    return stream if channels <= MAX_CHANNELS else None


def _counts_samples(footer: ElementTree.Element) -> bool:
    """pyxdf uses a footer only for its count, and stops at one that is no number."""
    count = footer.find("sample_count")
    text = "" if count is None or len(count) else count.text or ""
    return text.isascii() and text.isdecimal() and len(text) < 20


def _number(content: bytes, start: int) -> tuple[int, int]:
    """A number that begins with its own length, and where it ends."""
    end = start + 1 + content[start]
    _require(content[start] in (1, 4, 8))
    return int.from_bytes(content[start + 1 : end], "little"), end


def _check_samples(content: bytes, stream: _Stream) -> None:
    """Each sample is a flag, a timestamp if the flag is set, and one value for each channel."""
    count, position = _number(content, 0)
    values = stream.channels * stream.value_bytes
    for _ in range(count):  # A count that is too high runs off the end, and raises an error.
        if content[position]:
            _require(abs(struct.unpack_from("<d", content, position + 1)[0]) < _LATEST_S)
            position += 8
        position += 1 + values
        for _ in range(0 if values else stream.channels):
            position = sum(_number(content, position))
    _require(position == len(content))
