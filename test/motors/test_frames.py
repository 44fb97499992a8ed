import itertools

from hypothesis import given
from hypothesis import strategies as st

from mi_bci_nodes.motors.frames import Frame, FrameReader, encode
from mi_bci_nodes.motors.protocol import DRIVE, Message
from test.motors.strategies import BYTE, FRAMES
from testbed.boards.driver_bench import DriverBench

EXAMPLE = Frame(Message.DRIVE, 7, DRIVE.pack(1, 300, -300))


def test_the_example_in_the_docs_is_what_goes_on_the_wire():
    assert encode(EXAMPLE).hex(" ") == "00 0a 10 07 01 2c 01 d4 fe db 3c 00"


@given(st.lists(FRAMES), st.integers(1, 40))
def test_frames_survive_any_chunking(frames, size):
    wire, reader = b"".join(map(encode, frames)), FrameReader()
    chunks = (wire[start : start + size] for start in range(0, len(wire), size))
    assert [frame for chunk in chunks for frame in reader.read(chunk)] == frames
    assert reader.rejected == 0


@given(st.binary(max_size=200), FRAMES)
def test_no_noise_spoils_the_next_frame(noise, frame):
    reader = FrameReader()
    reader.read(noise)
    assert reader.read(encode(frame))[-1] == frame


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


ANSWERS = st.builds(
    Frame,
    st.sampled_from([Message.INFO, Message.STATUS]),
    BYTE,
    st.binary(max_size=20)
    | st.binary(min_size=18, max_size=18)
    | st.binary(min_size=5, max_size=5).map(lambda rest: b"\1\1" + rest),
)


@given(st.lists(ANSWERS.map(encode) | st.binary()))
def test_nothing_that_a_board_sends_crashes_or_enables_the_driver(answers):
    bench = DriverBench().run(0.1)
    for answer in answers:
        bench.driver.on_bytes(answer, bench.now_s)
        assert not bench.run(0.02).driver.report.enabled
        assert bench.driver.odometry.velocity.finite
