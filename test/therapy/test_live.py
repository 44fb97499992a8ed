"""Halts through real processes, DDS and LSL, with the firmware's image on the serial port."""

import math
import time
from dataclasses import replace

import pytest

pytest.importorskip("rclpy")

from builtin_interfaces.msg import Time
from std_msgs.msg import Bool

from mi_bci_nodes.causes import Cause, Code
from mi_bci_nodes.nodes import topics
from mi_bci_nodes.nodes.messages.eeg import seconds
from mi_bci_nodes.nodes.messages.rehab import from_angles
from mi_bci_nodes.therapy.record.folders import session_folders
from mi_bci_nodes.therapy.record.log import read_session
from mi_bci_nodes.therapy.settings import OUTPUTS
from mi_bci_nodes.therapy.status import Phase
from testbed.boards.image_board import pulse_angles_deg
from testbed.live.faults import frozen
from testbed.live.rig import PATIENCE_S, within
from testbed.live.therapy_rig import TherapyRig

from ..firmware.conftest import boot, built, gcc  # noqa: F401 (fixtures)
from .bench import DEVICE

pytestmark = [pytest.mark.live, pytest.mark.usefixtures("ros")]
FALSE_ANGLES = (Code.SECOND_ANGLE, Code.ANGLE_JUMPED)
"""Before Kilted, ROS does not say who sent a message."""


def halts(rig, provoke, mend=lambda: None):
    """Left alone the hand would move for seconds more. Returns the reason that is shown."""
    rig.move()
    provoke()
    time.sleep(0.6)
    halted_deg = rig.angle_deg
    mend()
    time.sleep(0.4)
    assert rig.angle_deg == pytest.approx(halted_deg, abs=0.2)
    assert 2 < halted_deg < 65
    return rig.halt_reason()


@pytest.mark.parametrize("output", OUTPUTS)
def test_a_clench_lost_eeg_and_a_frozen_or_killed_driver_each_halt(output, tmp_path, request):
    image = {}
    if output == "serial":
        board = request.getfixturevalue("boot")(board="servo")
        image = {"board": board, "angle_of": lambda board: pulse_angles_deg(board)[0]}
    with TherapyRig(tmp_path, output, **image) as rig:

        def stall(stalled):
            return lambda: setattr(rig.headset, "stalled", stalled)

        assert "clench" in halts(rig, lambda: rig.headset.clench(0.4))
        assert "no fresh EEG" in halts(rig, stall(True), stall(False))
        freeze, thaw = (lambda: rig.signal_driver("SIGSTOP")), lambda: rig.signal_driver("SIGCONT")
        assert "held up" in halts(rig, freeze, thaw)
        halts(rig, lambda: rig.signal_driver("SIGKILL"))

    log = read_session(tmp_path / "log" / "session-0001")
    [trial] = log.tally.trials
    codes = [Code.CLENCH, Code.EEG_STALE, Code.BUSY, Code.CUT_OFF]
    assert [one.code for one in trial.halts] == codes
    logged_deg = trial.commanded_deg if rig.serial else trial.measured_deg
    assert logged_deg == pytest.approx(rig.angle_deg, abs=1)
    assert (log.ending, log.at_rest, trial.moved) == ("cut off", False, True)
    assert bool(rig.pieces) == (output == "trajectory")
    for piece in rig.pieces:
        times_s = [seconds(point.time_from_start) for point in piece.points]
        assert piece.joint_names == list(DEVICE)
        assert 0 < times_s[0] <= times_s[-1] <= 0.2
        assert times_s == sorted(set(times_s))
        assert not any(piece.points[-1].velocities)
        assert all(len(one.positions) == len(one.velocities) == 6 for one in piece.points)


def test_a_latched_emergency_stop_holds_everything_and_a_jam_is_never_forced(tmp_path):
    def latch(rig):
        topic = replace(topics.E_STOP, latched=True, depth=1)
        rig.e_stop = rig.publisher(topic)
        rig.e_stop.publish(Bool(data=True))

    with TherapyRig(tmp_path, "trajectory", before_start=latch) as rig:
        rig.settle(Code.EMERGENCY_STOP)
        for service in (topics.RESUME_SERVICE, topics.RETURN_SERVICE, topics.CHECK_RANGE_SERVICE):
            assert "emergency stop" in rig.call(service)
            time.sleep(0.2)
            assert not rig.pieces
        rig.e_stop.publish(Bool(data=False))
        assert within(PATIENCE_S, lambda: not rig.status.fault)
        assert not rig.pieces

        press, release = (lambda on=on: rig.e_stop.publish(Bool(data=on)) for on in (True, False))
        halts(rig, press, release)

        rig.move()
        rig.stuck_deg = stuck_deg = rig.angle_deg
        rig.pieces.clear()
        assert within(PATIENCE_S, lambda: rig.status.phase is Phase.HALTED)
        assert within(PATIENCE_S, lambda: abs(rig.angle_deg - stuck_deg) < 1)
        sent = [math.degrees(point.positions[0]) for one in rig.pieces for point in one.points]
        assert max(sent, default=0) < stuck_deg + 8

        rig.stuck_deg = None
        leftover, zeros = rig.publisher(topics.JOINT_STATES), dict.fromkeys(DEVICE, 0.0)
        rig.pumps.append(lambda: leftover.publish(from_angles(zeros, Time())))
        rig.until(lambda: rig.status.fault and rig.status.fault.code in FALSE_ANGLES)
        rig.rest(0.5)
        assert "joint_states" in rig.call(topics.RESUME_SERVICE)
        assert rig.angle_deg == pytest.approx(stuck_deg, abs=1)
        rig.ask(topics.RETURN_SERVICE)
        rig.until(lambda: rig.angle_deg < stuck_deg - 2)


def test_it_follows_a_simulators_clock_halts_at_a_pause_and_refuses_another_clock(tmp_path):
    with TherapyRig(tmp_path, "trajectory", use_sim_time=True) as rig:
        rig.move()
        rig.is_paused = True
        rig.settle(Code.DEVICE_SILENT)
        rig.is_paused = False
        assert "clench" in halts(rig, lambda: rig.headset.clench(0.4))
        rig.signal_driver("SIGTERM")
        rig.graph.processes["rehab_driver"].wait(10)
        rig.graph.start("rehab_driver")
        rig.until(lambda: "use_sim_time" in str(rig.status.fault), 60)
        assert rig.call(topics.RETURN_SERVICE)
    [trial] = read_session(tmp_path / "log" / "session-0001").tally.trials
    assert trial.measured_deg == pytest.approx(rig.angle_deg, abs=1)


@pytest.mark.long
def test_a_loss_of_power_is_still_known_to_a_new_driver(tmp_path):
    with TherapyRig(tmp_path, "serial") as rig:
        halts(rig, lambda: rig.signal_driver("SIGKILL"))
        rig.board.lose_power()
        rig.graph.start("rehab_driver")
        rig.settle(Code.SERVOS_LOST_POWER)
        assert "lost power" in rig.call(topics.RESUME_SERVICE)
        rig.ask(topics.CONFIRM_ZERO_SERVICE)
        rig.move()


@pytest.mark.long
@pytest.mark.parametrize("output", OUTPUTS)
def test_a_new_driver_leaves_a_stranded_limb_alone_until_it_is_told_to_return_it(output, tmp_path):
    with TherapyRig(tmp_path, output) as rig:
        assert "button" in halts(rig, lambda: rig.ask(topics.STOP_SERVICE))
        halts(rig, lambda: rig.signal_driver("SIGKILL"))
        stranded_deg = rig.angle_deg
        rig.graph.start("rehab_driver")
        rig.settle(Code.AWAY)
        assert "not at rest" in rig.call(topics.RESUME_SERVICE)
        assert rig.angle_deg == pytest.approx(stranded_deg, abs=0.2)
        rig.ask(topics.RETURN_SERVICE)
        rig.until(lambda: rig.status.at_rest, 60)
        assert rig.angle_deg == pytest.approx(0, abs=0.2)


@pytest.mark.long
def test_with_servos_too_a_second_source_of_an_angle_is_a_fault(tmp_path):
    with TherapyRig(tmp_path, "serial") as rig:
        rig.move()
        leftover = rig.publisher(topics.JOINT_STATES)
        rig.pumps.append(lambda: leftover.publish(from_angles({"left_hand": 0.0}, Time())))
        rig.settle(Code.SECOND_ANGLE)
        assert rig.status.reason == Cause(Code.SECOND_ANGLE, "left_hand")


@pytest.mark.long
def test_a_recorder_that_was_held_up_for_its_dds_lease_is_taken_back(tmp_path):
    with TherapyRig(tmp_path, "serial") as rig:
        rig.settle()
        with frozen("rehab_recorder", rig):
            rig.until(lambda: rig.status.fault and rig.status.fault.code is Code.NOT_SAVED, 8.0)
            rig.rest(6.0)
        rig.move()


def test_a_killed_recorder_halts_the_one_session_and_its_end_is_logged_in_mid_movement(tmp_path):
    with TherapyRig(tmp_path, "serial") as rig:
        rig.move()
        recorder = rig.graph.processes.pop("rehab_recorder")
        recorder.kill()
        recorder.wait()
        rig.settle(Code.NOT_SAVED)
        rig.graph.start("rehab_recorder")
        rig.move()
        driver = rig.graph.processes["rehab_driver"]
        driver.terminate()
        driver.wait(10)
    [folder] = session_folders(tmp_path / "log")
    log = read_session(folder)
    [trial] = log.tally.trials
    assert [one.cause.code for one in log.tally.halts] == [Code.NOT_SAVED]
    assert trial.commanded_deg == pytest.approx(rig.angle_deg, abs=1)
    assert (log.ending, log.at_rest) == ("early", False)
    assert {path.name for path in folder.glob("*.vhdr")} == {"eeg.vhdr", "eeg-2.vhdr"}
