import pytest

from mi_bci_nodes.causes import Cause, Code, sentence
from mi_bci_nodes.therapy.hold_to_run import HoldAction
from mi_bci_nodes.therapy.range_check import RangeCheck
from mi_bci_nodes.therapy.settings import OUTPUTS
from mi_bci_nodes.therapy.status import Phase
from mi_bci_nodes.validation.errors import InputError

from .bench import SessionBench, brisk, top_speed_degps


def extremes(path, joint):
    angles = [pose[joint] for _, _, pose in path]
    return min(angles), max(angles)


def check(bench, seconds):
    """As on the page: hold, let go, set the limit, and hold the return."""
    joint = bench.status.check_joint
    angle_deg = bench.press(HoldAction.CHECK).run(seconds).release().run(0.5).pose[joint]
    assert not bench.session.set_limit(bench.now_s)
    bench.press().until(Phase.HALTED).release().run(0.5)
    return angle_deg


@pytest.mark.parametrize("output", OUTPUTS)
def test_each_joint_is_moved_slowly_each_way_and_the_plan_then_keeps_to_its_limits(output):
    bench = SessionBench(output, brisk("sit_stand", repetitions=1))
    left_down, right_down, left_up, right_up = (check(bench, s) for s in (0.8, 1.2, 2, 3))
    assert right_down < left_down < -5 < 15 < left_up < right_up < 30
    assert top_speed_degps(bench.path) <= 10.05
    assert bench.status.checked
    first = len(bench.path)
    path = bench.resume().until(Phase.DONE).path[first:]
    assert extremes(path, "left_knee") == pytest.approx((left_down, left_up), abs=0.3)
    assert extremes(path, "right_knee") == pytest.approx((right_down, right_up), abs=0.3)
    assert all(one.limits.count("knee=") == 4 for one in bench.trials)


@pytest.mark.parametrize(
    ("given", "end_deg"), [("", 50), ("left_hand=20", 20), ("left_hand=65", 50)]
)
def test_neither_the_check_nor_a_trial_goes_beyond_the_plan_or_a_given_limit(given, end_deg):
    plan = brisk("left_hand", repetitions=1, still_trials=0)
    bench = SessionBench(plan=plan, range_check=RangeCheck(plan, given, required=False))
    bench.press(HoldAction.CHECK).until(Phase.HALTED).release().run(0.5)
    assert not bench.session.check_range(bench.now_s)
    assert bench.until(Phase.HALTED).pose["left_hand"] == pytest.approx(end_deg, abs=0.05)
    bench.run(0.5).press().until(Phase.HALTED).run(0.5)
    first = len(bench.path)
    path = bench.resume().until(Phase.DONE).path[first:]
    assert extremes(path, "left_hand") == pytest.approx((0, end_deg), abs=0.05)


@pytest.mark.parametrize("output", OUTPUTS)
def test_a_check_that_nobody_holds_goes_five_degrees_for_each_request(output):
    bench = SessionBench(output)
    for angle_deg in (5, 10):
        assert not bench.session.check_range(bench.now_s)
        assert bench.run(3).pose["left_hand"] == pytest.approx(angle_deg, abs=0.3)
        assert "one step" in sentence(bench.status.reason)
    assert not bench.session.set_limit(bench.now_s)


def test_no_trial_begins_until_every_joint_has_its_limit():
    bench = SessionBench(range_check=RangeCheck(brisk()))
    for joint in ("left_hand", "right_hand"):
        assert f"{joint} has not been checked" in sentence(bench.session.resume(bench.now_s))
        check(bench, 1)
    bench.resume()


def test_a_joint_that_the_check_has_taken_out_asks_for_its_limit_and_then_for_the_return():
    bench = SessionBench(range_check=RangeCheck(brisk()))
    bench.press(HoldAction.CHECK).run(2).release().run(0.5)
    assert bench.status.fault == Cause(Code.LIMIT_DUE, "left_hand")
    assert not bench.session.set_limit(bench.now_s)
    assert bench.status.fault == Cause(Code.AWAY)


@pytest.mark.parametrize("halt", [SessionBench.clench, lambda bench: setattr(bench, "eeg", False)])
def test_a_clench_or_lost_eeg_halts_the_check_although_it_is_held(halt):
    bench = SessionBench().press(HoldAction.CHECK).run(1)
    halt(bench)
    assert 1 < bench.run(2).last_moved_s - 1 <= 1.3


def test_the_check_does_not_begin_where_a_clench_would_go_unheard():
    bench = SessionBench()
    bench.eeg = False
    assert "EEG" in sentence(bench.run(1).session.check_range(bench.now_s))


def test_a_limit_is_set_only_where_the_check_took_the_joint_and_the_next_begins_from_rest():
    bench = SessionBench(plan=brisk("left_hand", still_trials=0)).moving()
    bench.clench()
    assert "Move left_hand out" in sentence(bench.run(1).session.set_limit(bench.now_s))
    assert "not at rest" in sentence(bench.session.check_range(bench.now_s))


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ("left_hand", "Cannot read 'left_hand'"),
        ("left_hand=35,5", "Cannot read '5'.*point"),
        ("left_hand=nan", "Cannot read"),
        ("left_wrist=20", "left_wrist.*moves left_hand, right_hand"),
        ("left_hand=-20", "side that the plan moves it to"),
        ("left_hand=0.6", "at least 2°"),
    ],
)
def test_a_limit_that_cannot_be_meant_is_refused(given, cause):
    with pytest.raises(InputError, match=cause):
        RangeCheck(brisk(), given)
