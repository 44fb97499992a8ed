"""Angles and efforts on `joint_states` that must not be believed, or that nothing limits."""

import math
from dataclasses import replace
from functools import partial
from itertools import cycle

import pytest

from mi_bci_nodes.causes import Cause, Code
from mi_bci_nodes.sim.boards.limb import SimulatedJoint
from mi_bci_nodes.therapy.actuation.trajectory import Point, TrajectoryLink
from mi_bci_nodes.therapy.session import PERIOD_S
from mi_bci_nodes.therapy.status import Phase

from .bench import DEVICE, SessionBench, brisk, top_speed_degps

ZEROS = dict.fromkeys(DEVICE, 0.0)
FLICKER = cycle([ZEROS, {}, {}])


@pytest.fixture
def bench():
    """Both knees are held at 45°."""
    bench = SessionBench("trajectory", brisk("stand", still_trials=0, hold_s=30), SimulatedJoint())
    bench.resume().until(Phase.MOVING).run(5).commands.clear()
    return bench


def misread(bench, silent_s, read, sender=b""):
    """After a silence, `read` makes each report from the true pose."""
    link = bench.orthosis.link
    hear, link.on_joints = link.on_joints, lambda *_: None
    bench.run(silent_s)
    link.on_joints = lambda pose, now_s, efforts: hear(read(pose), now_s, efforts, sender)
    return bench


def is_returned_slowly(bench):
    first = len(bench.path)
    assert bench.press().status.phase is Phase.RETURNING
    bench.until(Phase.HALTED).release().run(1)
    return top_speed_degps(bench.path[first:]) <= 10.5 and abs(bench.pose["left_knee"]) < 1


@pytest.mark.parametrize("every", [1, 5, 50])
@pytest.mark.parametrize(
    ("sender", "code"), [(b"leftover", Code.SECOND_ANGLE), (b"", Code.ANGLE_JUMPED)]
)
def test_zeros_from_a_leftover_node_are_a_fault_and_never_a_target(bench, sender, code, every):
    for step in range(200):
        if step % every == 0:
            bench.orthosis.link.on_joints(ZEROS, bench.now_s, None, sender)
        assert bench.run(PERIOD_S).session.resume(bench.now_s)
    assert (bench.status.reason.code, bench.status.fault.code) == (code, code)
    assert bench.largest_lead_deg < 1
    assert bench.run(2).press().until(Phase.HALTED).status.at_rest
    assert bench.largest_lead_deg <= 7


def test_a_second_sender_is_a_fault_although_it_agrees():
    bench = SessionBench("trajectory")
    bench.orthosis.link.on_joints({"wheel": 1.0}, bench.now_s, None, b"base")
    assert not bench.run(PERIOD_S).status.fault
    bench.orthosis.link.on_joints({"left_knee": 0.0}, bench.now_s, None, b"leftover")
    assert bench.run(PERIOD_S).status.fault == Cause(Code.SECOND_ANGLE, "left_knee")


def test_a_sender_that_takes_over_after_a_silence_is_doubted_although_it_agrees(bench):
    assert misread(bench, 1, dict, b"other").run(1).status.fault.code is Code.SECOND_ANGLE
    assert not bench.run(1).status.fault


@pytest.mark.parametrize("silent_s", [0, 0.1, 0.3, 3])
@pytest.mark.parametrize(
    "read",
    [
        lambda pose: ZEROS,
        lambda pose: {**pose, "left_knee": pose["left_knee"] + 20},
        lambda pose: {**pose, "left_knee": 0.0},
        lambda pose: {**pose, **next(FLICKER)},
    ],
    ids=["zeros", "shifted", "one knee at zero", "flickering"],
)
def test_a_false_angle_is_never_held_and_allows_only_a_slow_return(bench, silent_s, read):
    status = misread(bench, silent_s, read).run(5).status
    assert (status.fault.code, status.at_rest) == (Code.ANGLE_JUMPED, False)
    for request in (bench.session.resume, bench.session.check_range, bench.session.set_limit):
        assert request(bench.now_s).code is Code.ANGLE_JUMPED
    assert bench.pose["left_knee"] == pytest.approx(45, abs=0.5)
    assert is_returned_slowly(bench)
    assert bench.largest_lead_deg < 3


def test_a_new_driver_that_has_commanded_nothing_believes_no_jump_either(bench):
    bench.clench()
    bench.run(1).orthosis.link = TrajectoryLink(DEVICE)
    assert misread(bench.run(1), 0.3, lambda pose: ZEROS).run(5).status.fault
    assert is_returned_slowly(bench)


def test_an_angle_that_jumps_during_a_return_halts_it(bench):
    bench.clench()
    misread(bench.run(1).press().run(1), 0, lambda pose: ZEROS)
    assert bench.run(0.1).status.reason.code is Code.ANGLE_JUMPED
    assert is_returned_slowly(bench.release().run(1))


@pytest.mark.parametrize(("stuck_deg", "left_at_deg"), [(20, 20), (60, 45)])
def test_a_joint_that_truly_jumped_and_is_stuck_is_forced_no_further(bench, stuck_deg, left_at_deg):
    knee = bench.limb.joints["left_knee"]
    knee.angle_deg = stuck_deg
    knee.stick()
    assert bench.run(5).status.fault.code is Code.ANGLE_JUMPED
    assert bench.press().until(Phase.HALTED).release().run(1).status.reason.code is Code.RESISTED
    assert min(sent["left_knee"] for sent, _ in bench.commands) > left_at_deg - 7
    assert bench.setpoint["left_knee"] == pytest.approx(left_at_deg, abs=1)
    knee.jam_deg = SimulatedJoint.jam_deg
    assert is_returned_slowly(bench.run(1))


@pytest.mark.parametrize("held_s", [0.1, 5])
@pytest.mark.parametrize("waits_s", [0.4, 5])
def test_a_limb_that_fell_while_its_controller_restarted_is_not_thrown_back(bench, waits_s, held_s):
    fallen = {**ZEROS, "left_knee": 10.0, "right_knee": 10.0}
    bench.cable = False
    bench.run(0.5).orthosis.controller.receive((Point(0.1, fallen, ZEROS),), *[bench.now_s] * 2)
    bench.run(1).cable = True
    first = len(bench.run(waits_s).path)
    bench.press().run(held_s).release().run(5)
    assert bench.status.fault.code is Code.AWAY
    assert max(pose["left_knee"] for _, _, pose in bench.path[first:]) < 13
    assert top_speed_degps(bench.path[first:]) < 10
    assert is_returned_slowly(bench)


def test_angles_that_are_stamped_by_another_clock_move_nothing():
    bench = SessionBench("trajectory")
    link = bench.orthosis.link
    link.on_joints = partial(link.on_joints, skew_s=-1.8e9)
    assert "use_sim_time" in str(bench.run(1).session.resume(bench.now_s))


def test_an_effort_that_nothing_limits_allows_only_the_return():
    bench = SessionBench(
        "trajectory", device={**DEVICE, "left_hand": replace(DEVICE["left_hand"], effort=math.inf)}
    ).moving()
    bench.orthosis.link.on_joints(bench.pose, bench.now_s, {"left_hand": 0.2})
    assert bench.run(1).status.reason == Cause(Code.EFFORT_UNLIMITED, "left_hand")
    assert bench.press().until(Phase.HALTED).run(1).status.at_rest
    for request in (bench.session.resume, bench.session.check_range):
        assert request(bench.now_s).code is Code.EFFORT_UNLIMITED
