"""The framing of every board: COBS, a CRC-16 and a sequence number (docs/reference/protocol.md)."""

from binascii import crc_hqx
from typing import NamedTuple

from cobs import cobs

MAX_PAYLOAD = 26
_OVERHEAD = 4  # Type, sequence number and CRC.
_MAX_ENCODED = MAX_PAYLOAD + _OVERHEAD + 1


class Frame(NamedTuple):
    type: int
    sequence: int
    payload: bytes


def encode(frame: Frame) -> bytes:
    """The frame on the wire. The leading zero ends any noise, so that noise cannot spoil a stop."""
    body = bytes((frame.type, frame.sequence)) + frame.payload
    stuffed: bytes = cobs.encode(body + _crc(body))
    return b"\0" + stuffed + b"\0"


def is_newer(sequence: int, last: int) -> bool:
    """False for a repeated or old frame, which says nothing about its sender being alive."""
    return 0 < (sequence - last) % 256 < 128


class FrameWriter:
    """Numbers the frames of one sender."""

    def __init__(self) -> None:
        self._sequence = 0

    def write(self, type_: int, payload: bytes = b"") -> bytes:
        self._sequence = (self._sequence + 1) % 256
        return encode(Frame(type_, self._sequence, payload))


class FrameReader:
    """Finds the intact frames in a byte stream, however it is cut up, in bounded memory."""

    def __init__(self) -> None:
        self.rejected = 0
        """How many stretches between two zeros were not a frame."""
        self._partial = b""

    def read(self, data: bytes) -> list[Frame]:
        *pieces, rest = (self._partial + data).split(b"\0")
        self._partial = rest[: _MAX_ENCODED + 1]
        frames = []
        for piece in filter(None, pieces):
            if frame := _decode(piece):
                frames.append(frame)
            else:
                self.rejected += 1
        return frames


def _crc(body: bytes) -> bytes:
    """Low byte first. The other way round, a frame with a zero added would still pass."""
    return crc_hqx(body, 0xFFFF).to_bytes(2, "little")


def _decode(piece: bytes) -> Frame | None:
    if len(piece) > _MAX_ENCODED:
        return None
    try:
        body = cobs.decode(piece)
    except cobs.DecodeError:
        return None
    if len(body) < _OVERHEAD or _crc(body[:-2]) != body[-2:]:
        return None
    return Frame(body[0], body[1], body[2:-2])
