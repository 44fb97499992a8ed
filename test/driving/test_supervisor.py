import math

import numpy as np
import pytest

from mi_bci_nodes.causes import Cause, Code
from mi_bci_nodes.decoding.online.imagery import Imagery
from mi_bci_nodes.gestures.reading import Gesture, SignalFault
from mi_bci_nodes.motors.motion import STILL, Pose, Velocity
from mi_bci_nodes.motors.report import DriverReport
from mi_bci_nodes.safety.settings import DriveSettings
from mi_bci_nodes.steering.command import Command
from mi_bci_nodes.validation.errors import InputError

from .bench import SupervisorBench


def test_a_disarmed_chair_ignores_blinks_and_imagery():
    bench = SupervisorBench()
    bench.blink()
    bench.imagine("left")
    assert bench.stopped
    assert bench.pose == Pose()


def test_arming_moves_nothing():
    bench = SupervisorBench()
    bench.imagery = (1.0, 0.0)
    bench.arm().imagery = (0.0, 0.0)
    bench.run(5)
    assert bench.status.armed
    assert bench.output.enable_count == 1
    assert bench.pose == Pose()


def test_any_clench_stops_and_disarms_in_the_same_step():
    bench = SupervisorBench().drive()
    bench.begin_clench()
    assert bench.stopped
    assert str(bench.status.reason) == "Stopped by a clench."


def test_a_clench_wins_over_a_blink_in_the_same_chunk():
    bench = SupervisorBench().arm()
    bench.step(Gesture.CLENCH, Gesture.BLINK)
    assert bench.stopped


@pytest.mark.parametrize("start", [SupervisorBench.arm, SupervisorBench.drive])
def test_the_clench_that_stopped_the_chair_never_rearms_it(start):
    bench = start(SupervisorBench())
    bench.begin_clench()
    bench.run(3)
    bench.finish_long_clench()
    assert bench.stopped
    assert bench.arm().status.armed


def test_a_clench_begun_while_the_chair_rolls_does_not_arm():
    bench = SupervisorBench()
    bench.coasting = Velocity(0.1)
    bench.begin_clench()
    bench.coasting = None
    bench.finish_long_clench()
    assert bench.stopped


def test_nothing_is_commanded_until_the_arming_clench_ends():
    bench = SupervisorBench()
    bench.begin_clench()
    bench.step(Gesture.LONG_CLENCH)
    bench.blink()
    bench.imagine("left")
    assert bench.status.armed
    assert bench.pose == Pose()


def test_a_minute_without_a_blink_disarms_even_while_imagery_turns():
    bench = SupervisorBench().arm()
    bench.run(30)
    bench.blink()
    bench.imagery = (1.0, 0.0)
    bench.run(59)
    assert bench.status.armed
    bench.run(1.1)
    assert bench.stopped


def test_one_blink_goes_two_metres_and_no_further():
    bench = SupervisorBench().drive()
    assert bench.output.velocity == Velocity(0.3)
    bench.run(20)
    assert bench.pose.x_m == pytest.approx(2.0, abs=0.02)


@pytest.mark.parametrize(("command", "seconds"), [("forward", 8), ("left", 3)])
def test_a_lease_runs_out_when_the_wheels_are_too_slow_to_finish_it(command, seconds):
    bench = SupervisorBench(speed_mps=0.1, turn_radps=0.1).arm()
    bench.blink() if command == "forward" else bench.imagine(command)
    bench.run(seconds - 0.1)
    assert bench.output.velocity != STILL
    bench.run(0.2)
    assert bench.output.velocity == STILL


@pytest.mark.parametrize(("side", "degrees"), [("left", 30), ("right", -30)])
def test_imagery_turns_thirty_degrees_on_the_spot(side, degrees):
    bench = SupervisorBench().arm()
    bench.imagine(side)
    bench.run(5)
    assert math.degrees(bench.pose.yaw_rad) == pytest.approx(degrees, abs=1)
    assert bench.pose.distance_m(Pose()) == 0


def test_imagery_bends_the_path_but_does_not_renew_forward():
    bench = SupervisorBench().drive()
    bench.imagine("left")
    assert bench.output.velocity == Velocity(0.3, 0.5)
    bench.imagery = (1.0, 0.0)
    bench.run(8)
    assert bench.output.velocity.linear_mps == 0


def test_spoiled_windows_add_no_evidence():
    bench = SupervisorBench().arm()
    bench.spoiled = True
    bench.imagine("left")
    assert bench.status.commands == 0


def test_speed_cannot_be_set_above_a_metre_a_second():
    with pytest.raises(InputError, match=r"drive\.speed_mps"):
        DriveSettings(speed_mps=1.01)


FAULTS = {
    **{name: ("silent", {name}) for name in ("eeg", "decoder", "driver", "odom", "scan")},
    **{fault.name: ("signal", fault) for fault in SignalFault if fault is not SignalFault.NONE},
    "old eeg": ("eeg_age_s", 0.5),
    "eeg from the future": ("eeg_age_s", -0.5),
    "nan imagery": ("imagery", (math.nan, 0.0)),
    "nan scan": ("ranges", np.full(360, np.nan)),
    "link lost": ("report", DriverReport(Cause(Code.SERIAL_LINK), False, 1)),
    "driver tripped": ("report", DriverReport(None, False, 1, Cause(Code.SERIAL_LINK))),
    "driver restarted": ("report", DriverReport(None, False, 0)),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_stops_the_chair_and_nothing_resumes_when_it_clears(fault):
    bench = SupervisorBench().drive()
    name, value = FAULTS[fault]
    healthy = getattr(bench, name)
    setattr(bench, name, value)
    bench.run(0.45)
    assert bench.stopped
    assert any(line.startswith("Stopped. ") for line in bench.log)
    setattr(bench, name, healthy)
    bench.run(1)
    bench.blink()
    assert bench.stopped
    assert bench.drive().output.enable_count == 2


@pytest.mark.parametrize("fault", ["old eeg", "RAILED", "link lost"])
def test_a_blink_that_comes_with_a_fault_is_no_command(fault):
    bench = SupervisorBench().arm()
    setattr(bench, *FAULTS[fault])
    bench.blink()
    assert bench.stopped
    assert bench.status.commands == 0


def test_a_step_is_due_as_soon_as_a_fault_is_heard_and_only_once():
    bench = SupervisorBench().drive()
    supervisor, now_s = bench.supervisor, bench.now_s
    assert not supervisor.is_due(now_s)
    for is_due in (True, False):
        supervisor.on_imagery(Imagery(math.nan, 0.0, now_s - 1, now_s), now_s)
        assert supervisor.is_due(now_s) is is_due
        assert supervisor.step(now_s).velocity == STILL


@pytest.mark.parametrize(("use_lidar", "armed"), [(True, False), (False, True)])
def test_with_no_scan_the_chair_arms_only_if_told_that_there_is_no_lidar(use_lidar, armed):
    bench = SupervisorBench(use_lidar=use_lidar)
    bench.silent = {"scan"}
    bench.run(1)
    assert bench.arm().status.armed is armed


def test_the_emergency_stop_holds_until_it_is_released():
    bench = SupervisorBench().drive()
    bench.supervisor.watch.e_stop.on_message(True, bench.now_s)
    bench.step()
    assert bench.stopped
    assert bench.arm().stopped
    bench.supervisor.watch.e_stop.on_message(False, bench.now_s)
    bench.run(1)
    assert bench.stopped
    assert bench.arm().status.armed


def test_of_two_emergency_stops_the_pressed_one_wins():
    bench = SupervisorBench().drive()
    bench.supervisor.watch.e_stop.on_message(True, bench.now_s)
    bench.supervisor.watch.e_stop.on_message(False, bench.now_s)
    bench.run(0.3)
    assert "emergency stop" in str(bench.status.fault)


def test_a_watched_emergency_stop_counts_as_pressed_when_silent():
    assert (
        SupervisorBench(e_stop_timeout_s=0.3).arm().status.fault.code is Code.EMERGENCY_STOP_SILENT
    )


def test_an_obstacle_ends_the_lease_so_the_chair_stays_when_it_leaves():
    bench = SupervisorBench().drive()
    bench.wall_ahead(0.6)
    bench.step()
    assert bench.output.velocity == STILL
    bench.run(1)
    assert "in the way" in str(bench.status.reason)
    bench.ranges = np.full(360, 5.0)
    bench.run(1)
    assert bench.output.velocity == STILL


def attended(bench):
    bench.attendant = Velocity(1.0, 0.5)
    bench.run(0.5)
    assert bench.output.velocity.linear_mps == pytest.approx(0.15)
    assert bench.output.velocity.angular_radps == pytest.approx(0.075)
    assert bench.output.enable_count
    return bench


def test_an_attendant_creeps_without_eeg_only_while_holding():
    bench = SupervisorBench()
    bench.silent = {"eeg", "decoder"}
    bench.run(1)
    attended(bench).attendant = None
    bench.run(0.3)
    assert bench.stopped


def test_an_attendant_leaves_the_rider_disarmed():
    bench = attended(SupervisorBench().drive())
    assert not bench.status.armed
    bench.attendant = STILL
    bench.run(1)
    bench.blink()
    assert bench.stopped


@pytest.mark.parametrize(
    ("wait_s", "command"), [(1, Command.FORWARD), (3, Command.LEFT), (5, Command.RIGHT)]
)
def test_scanning_takes_the_highlighted_choice(wait_s, command):
    bench = SupervisorBench(model=None)
    assert bench.status.highlight is Command.NONE
    bench.arm().run(wait_s)
    assert bench.status.highlight is command
    bench.blink()
    assert bench.status.last_command is command
    assert bench.status.highlight is Command.NONE


def test_a_blink_that_ends_just_after_the_highlight_moved_takes_the_one_before():
    bench = SupervisorBench(model=None).arm()
    bench.run(2.2)
    assert bench.status.highlight is Command.LEFT
    bench.blink()
    assert bench.status.last_command is Command.FORWARD


def test_every_arming_command_and_stop_is_logged():
    bench = SupervisorBench()
    bench.log.clear()
    bench.drive().imagine("right")
    bench.begin_clench()
    assert bench.log == ["Armed.", "Going forward.", "Going right.", "Stopped by a clench."]


def test_imagery_gives_way_to_scanning_while_the_eeg_is_unlike_the_calibration():
    bench = SupervisorBench(confirm=True).arm()
    bench.imagery = (1.0, 0.0)
    bench.run(1.5)
    assert bench.status.proposal is Command.LEFT
    bench.unlike, lit = True, set()
    for _ in range(16):
        bench.run(0.5)
        assert bench.status.proposal is Command.NONE
        lit.add(bench.status.highlight)
    assert bench.status.armed
    assert bench.status.scanning
    assert lit >= {Command.FORWARD, Command.LEFT, Command.RIGHT}
    assert bench.status.notice.code is Code.UNLIKE_CALIBRATION
    assert bench.log.count(str(bench.status.notice)) == 1
    bench.unlike = False
    bench.run(1.5)
    assert (bench.status.notice, bench.status.proposal) == (None, Command.LEFT)
