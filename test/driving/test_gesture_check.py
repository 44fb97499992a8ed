"""What the supervisor does and tells before the gesture check has passed, and for a tired rider."""

import pytest

from mi_bci_nodes.causes import Cause, Code
from mi_bci_nodes.driving.supervisor import Supervisor
from mi_bci_nodes.gestures.reading import Asking
from mi_bci_nodes.motors.chair import Chair
from mi_bci_nodes.motors.motion import Velocity
from mi_bci_nodes.safety.settings import DriveSettings, GuardSettings

from .bench import SupervisorBench


def checking(asking):
    bench = SupervisorBench()
    bench.told = {"asking": asking}
    bench.run(0.2)
    return bench


def clench_weakly(bench):
    bench.begin_clench()
    bench.run(1.0)
    bench.told = {"weak_clench": True}
    bench.run(0.5)
    bench.told, bench.clenching = {}, False
    bench.run(1.5)


@pytest.mark.parametrize("cue", ["rest", "clench", "blink"])
def test_rule_3_nothing_arms_until_the_check_has_passed(cue):
    bench = checking(Asking(cue)).arm()
    assert bench.stopped
    assert (bench.status.cue, bench.status.cause) == (cue, f"check_{cue}")
    bench.told = {}
    bench.run(0.2)
    assert (bench.status.cue, bench.status.asking, bench.status.armed) == ("", None, False)
    assert bench.arm().status.armed


def test_before_any_eeg_the_check_has_not_passed_and_asks_for_nothing():
    status = Supervisor(Chair(), DriveSettings(), GuardSettings(), None).step(0.0).status
    assert (status.cue, status.asking) == ("rest", None)


def test_the_terminal_asks_once_for_each_gesture_and_names_a_failure():
    deaf = Cause(Code.ELECTRODE_DEAF, "F7")
    steps = (Asking("clench"), Asking("clench", 1), Asking("clench", 1, deaf))
    bench = checking(Asking())
    bench.log.clear()
    for asking in steps:
        bench.told = {"asking": asking}
        bench.run(0.5)
    assert bench.log == [str(asking.cause) for asking in steps]
    assert (bench.status.fault, bench.status.cue) == (deaf, "clench")


def test_rule_8_the_attendant_needs_no_check_and_a_clench_stops_them():
    bench = checking(Asking("clench"))
    bench.attendant = Velocity(0.0, 0.0)
    bench.run(1.5)
    bench.attendant = Velocity(0.1, 0.0)
    bench.run(0.5)
    assert bench.output.velocity.linear_mps > 0
    assert bench.status.asking is None
    bench.begin_clench()
    assert bench.stopped


def test_a_parked_rider_is_asked_for_nothing_until_the_check_begins_anew():
    bench = checking(Asking("clench"))
    bench.supervisor.on_park(True, bench.now_s)
    bench.run(0.5)
    assert (bench.status.reason.code, bench.status.asking) == (Code.PARKED, None)
    bench.supervisor.on_park(False, bench.now_s)
    bench.run(0.5)
    assert bench.checks_asked == 1


def test_rule_8_a_tired_rider_is_told_of_each_weak_clench_and_the_third_asks_for_the_check():
    bench = SupervisorBench()
    for left in "21":
        clench_weakly(bench)
        assert (bench.status.notice, bench.checks_asked) == (Cause(Code.CLENCH_WEAK, left), 0)
    clench_weakly(bench)
    assert (bench.status.notice, bench.checks_asked) == (None, 1)


def test_weak_clenches_count_for_nothing_once_the_rider_has_armed_or_while_parked():
    bench = SupervisorBench()
    clench_weakly(bench)
    clench_weakly(bench)
    bench.arm().step()
    assert bench.status.notice is None
    clench_weakly(bench)  # It stops the chair, and was no try to arm.
    assert (bench.stopped, bench.status.notice) == (True, None)
    bench.supervisor.on_park(True, bench.now_s)
    for _ in range(4):
        clench_weakly(bench)
    assert (bench.status.notice, bench.checks_asked) == (None, 0)


@pytest.mark.parametrize(
    ("armed", "every_s", "checks"), [(False, 2, 1), (False, 5, 0), (True, 2, 0)]
)
def test_five_quick_blinks_at_rest_ask_for_the_check_too(armed, every_s, checks):
    bench = SupervisorBench().arm() if armed else SupervisorBench()
    for _ in range(5):
        bench.blink()
        bench.run(every_s)
    assert bench.checks_asked == checks


def test_rule_4_busy_blinking_is_told_while_it_lasts_and_a_clench_still_stops():
    bench = SupervisorBench().drive()
    bench.told = {"busy_blinking": True}
    bench.step()
    assert (bench.status.notice.code, bench.status.armed) == (Code.BUSY_BLINKING, True)
    bench.begin_clench()
    assert bench.stopped
    bench.told = {}
    bench.step()
    assert bench.status.notice is None
