"""The C that ships, built for this computer."""

import ctypes
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mi_bci_nodes.motors.frames import MAX_PAYLOAD, Frame, FrameReader, encode
from testbed.boards import build

from ..motors.strategies import BYTE, FRAMES


@pytest.fixture(scope="module")
def library(gcc, tmp_path_factory):
    target = tmp_path_factory.mktemp("frame") / "frame.so"
    build.for_host(target, "-shared", "-fPIC", build.FIRMWARE / "common" / "frame.c")
    library = ctypes.CDLL(str(target))
    library.frame_read.restype, library.frame_encode.restype = ctypes.c_bool, ctypes.c_uint8
    return library


def overwrite(wire, place, byte):
    place %= len(wire)
    return wire[:place] + bytes([byte]) + wire[place + 1 :]


# Some of these are too long to be frames, but have a good CRC.
WIRES = st.builds(Frame, BYTE, BYTE, st.binary(min_size=MAX_PAYLOAD - 1, max_size=30)).map(encode)
WIRES |= FRAMES.map(encode)
STREAMS = st.lists(WIRES | st.builds(overwrite, WIRES, BYTE, BYTE) | st.binary()).map(b"".join)


@settings(max_examples=300)
@given(STREAMS)
def test_both_parsers_agree_on_any_stream(library, stream):
    reader, frame = ctypes.create_string_buffer(64), ctypes.create_string_buffer(64)
    found = []
    for byte in stream:
        if library.frame_read(reader, byte, frame):
            type_, sequence, length, *payload = frame.raw
            found.append(Frame(type_, sequence, bytes(payload[:length])))
    twin = FrameReader()
    assert found == twin.read(stream)
    assert reader.raw[0] == twin.rejected % 256


@given(FRAMES)
def test_both_encoders_agree(library, frame):
    wire = ctypes.create_string_buffer(64)
    fields = bytes([frame.type, frame.sequence, len(frame.payload)]) + frame.payload
    length = library.frame_encode(fields, wire)
    assert wire.raw[:length] == encode(frame)


@pytest.mark.parametrize("rounds", [300_000, pytest.param(20_000_000, marks=pytest.mark.long)])
def test_fuzzing_under_sanitizers_finds_nothing(gcc, tmp_path, rounds):
    core = [*build.FIRMWARE.glob("common/*.c"), *build.FIRMWARE.glob("wheels/*.c")]
    program = build.for_host(
        tmp_path / "fuzz",
        "-fsanitize=address,undefined,bounds-strict",
        "-fno-sanitize-recover=all",
        "-no-pie",  # With wide address randomisation, older sanitizers crash at start-up.
        Path(__file__).with_name("fuzz.c"),
        *(source for source in core if source.name != "main.c"),
    )
    accepted, rejected, powered = map(int, build.run(program, 1, rounds).split())
    assert min(accepted, rejected, powered) > rounds / 10
