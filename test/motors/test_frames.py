import itertools

from hypothesis import given
from hypothesis import strategies as st

from mi_bci_nodes.motors.frames import Frame, FrameReader, encode
from mi_bci_nodes.motors.protocol import DRIVE, Message
from test.motors.strategies import FRAMES

EXAMPLE = Frame(Message.DRIVE, 7, DRIVE.pack(1, 300, -300))


def test_the_example_in_the_docs_is_what_goes_on_the_wire():
    assert encode(EXAMPLE).hex(" ") == "00 0a 10 07 01 2c 01 d4 fe db 3c 00"


@given(st.lists(FRAMES), st.integers(1, 40))
def test_frames_survive_any_chunking(frames, size):
    wire, reader = b"".join(map(encode, frames)), FrameReader()
    chunks = (wire[start : start + size] for start in range(0, len(wire), size))
    assert [frame for chunk in chunks for frame in reader.read(chunk)] == frames
    assert reader.rejected == 0


def test_no_one_or_two_flipped_bits_make_another_command():
    wire = encode(EXAMPLE)
    number = int.from_bytes(wire, "big")
    for first, second in itertools.combinations_with_replacement(range(len(wire) * 8), 2):
        spoiled = (number ^ (1 << first | 1 << second)).to_bytes(len(wire), "big")
        assert FrameReader().read(spoiled + b"\0") in ([], [EXAMPLE])


def test_an_endless_frame_is_not_stored_and_its_tail_is_no_frame():
    reader = FrameReader()
    for _ in range(100):
        reader.read(b"\1" * 1000)
    assert len(reader._partial) < 100
    assert reader.read(encode(EXAMPLE)[1:]) == []
    assert reader.rejected == 1
