"""Safety rule 8: an attendant can always rescue the rider."""

import contextlib
import time
from dataclasses import replace

import pytest

pytest.importorskip("rclpy")

from std_msgs.msg import Bool

from mi_bci_nodes.motors.motion import Velocity
from mi_bci_nodes.nodes import topics
from mi_bci_nodes.nodes.messages.motion import from_velocity
from testbed.live import faults
from testbed.live.chair_rig import ChairRig
from testbed.live.rider import resting_headset
from testbed.live.rig import within
from testbed.live.trial import DEADLINE_S, stays_stopped

pytestmark = pytest.mark.live


@contextlib.contextmanager
def rescuing(rig, fault="^$"):
    """Holds the control at full tilt, once the supervisor shows no other fault."""
    creep_mps = rig.config.drive.creep_mps
    rig.settle(fault)
    with faults.publishing(topics.ATTENDANT, from_velocity(Velocity(1.0)), rig):
        rig.until(lambda: rig.cable.speed_mps >= 0.99 * creep_mps)
        assert not within(0.3, lambda: rig.cable.speed_mps > 1.01 * creep_mps)
        assert not rig.cable.braking, rig.status.reason
        yield


def test_a_rescue_needs_no_eeg_and_ends_when_let_go(rig, record_braking):
    rig.await_ready()
    with faults.stream_ended(rig):
        assert within(3.0, lambda: "EEG" in str(rig.status.fault))
        with rescuing(rig, "EEG"):
            let_go_s = time.monotonic()
        assert within(3.0, lambda: rig.cable.braking)
        assert rig.cable.braked_s - let_go_s <= DEADLINE_S
        record_braking(rig.cable.braked_s - let_go_s)
    stays_stopped(rig, rig.cable.starts)


def test_a_rescue_obeys_the_emergency_stop_and_does_not_resume(rig):
    rig.await_ready()
    with rescuing(rig):
        starts, pressed_s = rig.cable.starts, time.monotonic()
        with faults.e_stop_pressed(rig):
            assert within(3.0, lambda: rig.cable.braking)
        assert rig.cable.braked_s - pressed_s <= DEADLINE_S
        stays_stopped(rig, starts)


def test_with_no_eeg_nodes_a_stop_latched_before_start_up_holds_and_then_a_rescue_works(tmp_path):
    with ChairRig(tmp_path, resting_headset(), {"attendant_only": True}) as rig:
        assert "eeg_acquisition" not in rig.graph.processes
        rig.graph.processes["supervisor"].terminate()
        switch = rig.publisher(replace(topics.E_STOP, latched=True))
        switch.publish(Bool(data=True))
        rig.graph.processes["supervisor"].wait()
        rig.start("supervisor")
        assert within(60.0, lambda: "emergency stop" in str(rig.status.fault))
        switch.publish(Bool(data=False))
        with rescuing(rig, "Only the attendant"):
            assert rig.status.attendant


@pytest.mark.long
def test_a_rescue_works_with_the_decoder_and_detector_frozen(rig):
    rig.await_ready()
    with faults.frozen("cemd_denoiser", rig), faults.frozen("emg_detector", rig):
        assert within(3.0, lambda: rig.status.fault)
        with rescuing(rig, "EEG"):
            assert rig.status.attendant
            assert not rig.status.armed
