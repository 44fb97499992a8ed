import numpy as np
import pytest

pytest.importorskip("rclpy")

from rclpy.serialization import deserialize_message, serialize_message

from mi_bci_nodes.causes import Cause, Code
from mi_bci_nodes.driving.status import Status
from mi_bci_nodes.eeg.samples import Chunk, Montage
from mi_bci_nodes.gestures.reading import Asking, Gesture, GestureEvent, GestureReading, SignalFault
from mi_bci_nodes.nodes.messages.eeg import ChunkReader, ChunkWriter, from_gestures, to_gestures
from mi_bci_nodes.nodes.messages.status import from_record, to_record
from mi_bci_nodes.steering.command import Command


def carried(message):

    return deserialize_message(serialize_message(message), type(message))


def test_eeg_describes_itself_and_a_lost_message_is_a_gap():

    montage, data = Montage(("F8", "FC4"), 250.0), np.array([[1.0, 2, np.nan], [4, 5, 6]])
    write, read = ChunkWriter(montage, "headset"), ChunkReader()
    sent = [write(Chunk(data, 10.0, after_gap=number == 4)) for number in range(6)]
    del sent[2]
    received = [read(carried(cloud)) for cloud in sent]
    assert [chunk.after_gap for _, chunk in received] == [False, False, True, True, False]
    assert received[0][0] == montage
    assert received[0][1].start_s == pytest.approx(10.0)
    np.testing.assert_array_equal(received[0][1].data_uv, data)


@pytest.mark.parametrize("kind", Gesture)
def test_a_gesture_reading_survives_the_wire(kind):

    events = (GestureEvent(kind, 8.0),)
    state = (True, SignalFault.NOISY, ((7.5, 8.25),), 1, 2, 3, 4, ("F8",))
    reading = GestureReading(8.0, events, *state, kind is Gesture.CLENCH, kind is Gesture.BLINK)
    assert to_gestures(carried(from_gestures(reading))) == reading


@pytest.mark.parametrize(
    "asking",
    [Asking(), Asking("blink", 2), Asking("clench", 0, Cause(Code.CLENCH_FAINT, "F7,\nF8"))],
)
def test_the_gesture_check_survives_the_wire(asking):
    reading = GestureReading(8.0, fault=SignalFault.FLAT, electrodes=("F7", "F8"), asking=asking)
    assert to_gestures(carried(from_gestures(reading))) == reading
    status = Status(cue=asking.cue, asking=asking, notice=asking.failure)
    assert to_record(Status, carried(from_record(status, "name", "text", True))) == status


def test_another_detector_may_send_only_the_first_six_buttons():
    reading = GestureReading(8.0, clenching=True)
    joy = from_gestures(reading)
    joy.buttons = joy.buttons[:6]
    assert to_gestures(joy) == reading
    joy.buttons = joy.buttons[:5]
    with pytest.raises(ValueError, match="no gestures"):
        to_gestures(joy)


def test_a_status_survives_the_wire():

    status = Status(armed=True, fault=None, turn=Command.LEFT, commands=3, left=0.25)
    assert to_record(Status, carried(from_record(status, "name", "text", True))) == status
