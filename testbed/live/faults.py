"""Ways to break a live graph. Each is a context manager on a rig, that mends it on the way out."""

import contextlib
import os
import signal
import time

from std_msgs.msg import Bool

from mi_bci_nodes.nodes import topics
from testbed.live.rig import within
from testbed.realtime import busy_cores, schedule, thread_ids

NO_EEG = "no fresh EEG"
SILENCES = {
    "eeg_acquisition": NO_EEG,
    "emg_detector": NO_EEG,
    "cemd_denoiser": "decoder is silent",
    "mi_classifier": "decoder is silent",
    "supervisor": "supervisor is silent|coming on cmd_vel|controller timed out",
    "wheelchair_driver": "driver is silent",
}
"""What must be said when each node falls silent."""


@contextlib.contextmanager
def killed(name, rig, number=signal.SIGKILL):
    process = rig.graph.processes[name]
    process.send_signal(number)
    try:
        yield
    finally:
        process.wait()  # The graph starts it again when it is next supervised.


@contextlib.contextmanager
def frozen(name, rig):
    rig.graph.processes[name].send_signal(signal.SIGSTOP)
    try:
        yield
    finally:
        rig.graph.processes[name].send_signal(signal.SIGCONT)


@contextlib.contextmanager
def changed(target, **values):
    before = {name: getattr(target, name) for name in values}
    vars(target).update(values)
    try:
        yield
    finally:
        for name, value in before.items():
            setattr(target, name, value)


@contextlib.contextmanager
def stream_ended(rig):
    rig.headset.switch_off()
    try:
        yield
    finally:
        rig.headset.switch_on()


@contextlib.contextmanager
def stream_replaced(rig):
    rig.headset.switch_on(source="a-stranger")
    try:
        yield
        assert within(3.0, lambda: rig.status.fault)
        # Long enough for the stranger to be found, and to pass a stream's probation.
        assert not within(5.0, lambda: not rig.status.fault), "the chair obeys a stranger"
    finally:
        rig.headset.switch_on()


@contextlib.contextmanager
def stream_stalled(rig, restamp):
    rig.headset.restamp = restamp
    with changed(rig.headset, stalled=True):
        yield


def jaw_channel_at(value_uv, rig):
    def spoil(data_uv):
        data_uv[rig.headset.jaws] = value_uv
        return data_uv

    return changed(rig.headset, trouble=spoil)


def packet_repeated(rig):
    return jaw_channel_at(rig.headset.sent[-1][1][rig.headset.jaws], rig)


@contextlib.contextmanager
def unplugged(rig):
    with rig.cable.lock:
        rig.cable.unplug()
    try:
        yield
    finally:
        with rig.cable.lock:
            rig.cable.plug()


@contextlib.contextmanager
def board_reset(rig):
    with rig.cable.lock:
        rig.cable.board.reset()
    yield


@contextlib.contextmanager
def encoders(gains, rig):
    try:
        with changed(rig.cable.board, encoder_gains=gains):
            yield
            assert within(3.0, lambda: rig.status.fault)
        assert not within(0.4, lambda: not rig.status.fault), "the fault is not latched"
    finally:
        with rig.cable.lock:
            rig.cable.board.reset()


@contextlib.contextmanager
def publishing(topic, message, rig, last=None):
    """Another program appears, and sends this ten times a second."""
    publisher = rig.publisher(topic)
    rig.repeated[publisher] = message
    try:
        yield
    finally:
        del rig.repeated[publisher]
        time.sleep(0.05)  # The rig's thread may be sending it just now.
        if last is not None:
            publisher.publish(last)
            time.sleep(0.1)
        rig.destroy(publisher)


def e_stop_pressed(rig, topic=topics.E_STOP):
    return publishing(topic, Bool(data=True), rig, last=Bool(data=False))


@contextlib.contextmanager
def stop_called(rig):
    assert not rig.call(topics.STOP_SERVICE)
    yield


@contextlib.contextmanager
def clenched(rig):
    rig.clench()
    yield


@contextlib.contextmanager
def saturated(rig, sparing=()):
    """A busy process for each core, and nodes with no more right to the processor than those.

    The nodes named in `sparing` keep their priority.
    """
    rig.await_ready()  # A node that is still loading would take its priority afterwards.
    with contextlib.ExitStack() as stack:
        for name in rig.graph.processes.keys() - sparing:
            for thread in thread_ids(rig.graph.processes[name].pid):
                usual = os.sched_getscheduler(thread), os.sched_getparam(thread).sched_priority
                stack.callback(schedule, thread, *usual)
                schedule(thread, os.SCHED_OTHER, 0)
        stack.enter_context(busy_cores())
        yield
