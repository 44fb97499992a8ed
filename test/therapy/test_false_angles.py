"""Angles and efforts on `joint_states` that must not be believed, or that nothing limits."""

import math
from dataclasses import replace

import pytest

from mi_bci_nodes.causes import Cause, Code
from mi_bci_nodes.sim.boards.limb import SimulatedJoint
from mi_bci_nodes.therapy.session import PERIOD_S
from mi_bci_nodes.therapy.status import Phase

from .bench import DEVICE, SessionBench, brisk

ZEROS = dict.fromkeys(DEVICE, 0.0)


@pytest.fixture
def bench():
    """Both knees are held at 45°."""
    bench = SessionBench("trajectory", brisk("stand", still_trials=0, hold_s=30), SimulatedJoint())
    bench.resume().until(Phase.MOVING).run(5).commands.clear()
    return bench


def largest_lead_deg(bench):
    return max(abs(sent["left_knee"] - true["left_knee"]) for sent, true in bench.commands)


@pytest.mark.parametrize("every", [1, 5, 50])
@pytest.mark.parametrize(
    ("sender", "code"), [(b"leftover", Code.SECOND_ANGLE), (b"", Code.ANGLE_JUMPED)]
)
def test_zeros_from_a_leftover_node_are_a_fault_and_never_a_target(bench, sender, code, every):
    for step in range(200):
        if step % every == 0:
            bench.orthosis.link.on_joints(ZEROS, bench.now_s, None, sender)
        assert bench.run(PERIOD_S).session.return_to_rest(bench.now_s)
    assert (bench.status.reason.code, bench.status.fault.code) == (code, code)
    assert largest_lead_deg(bench) < 1
    assert bench.run(2).press().until(Phase.HALTED).status.at_rest
    assert largest_lead_deg(bench) <= 7


def test_a_second_sender_is_a_fault_although_it_agrees():
    bench = SessionBench("trajectory")
    bench.orthosis.link.on_joints({"wheel": 1.0}, bench.now_s, None, b"base")
    assert not bench.run(PERIOD_S).status.fault
    bench.orthosis.link.on_joints({"left_knee": 0.0}, bench.now_s, None, b"leftover")
    assert bench.run(PERIOD_S).status.fault == Cause(Code.SECOND_ANGLE, "left_knee")


@pytest.mark.parametrize("silent_s", [0, 0.1, 1])
def test_a_sensor_that_drops_to_zero_and_stays_there_is_never_held(bench, silent_s):
    link = bench.orthosis.link
    hear, link.on_joints = link.on_joints, lambda *_: None
    bench.run(silent_s)
    link.on_joints = lambda _, now_s, efforts: hear(ZEROS, now_s, efforts)
    assert bench.run(5).status.phase is Phase.HALTED
    assert largest_lead_deg(bench) < 1
    if silent_s < 1:
        assert bench.session.return_to_rest(bench.now_s).code is Code.ANGLE_JUMPED


def test_an_effort_that_nothing_limits_allows_only_the_return():
    bench = SessionBench(
        "trajectory", device={**DEVICE, "left_hand": replace(DEVICE["left_hand"], effort=math.inf)}
    ).moving()
    bench.orthosis.link.on_joints(bench.pose, bench.now_s, {"left_hand": 0.2})
    assert bench.run(1).status.reason == Cause(Code.EFFORT_UNLIMITED, "left_hand")
    assert bench.press().until(Phase.HALTED).run(1).status.at_rest
    for request in (bench.session.resume, bench.session.check_range):
        assert request(bench.now_s).code is Code.EFFORT_UNLIMITED
