"""A limb that resists, in a device that can tell, and in one that cannot."""

import math
from dataclasses import replace

import pytest

from mi_bci_nodes.causes import sentence
from mi_bci_nodes.sim.boards.limb import KINDS_OF_LIMB, SimulatedJoint
from mi_bci_nodes.therapy.actuation.trajectory import TrajectoryLink
from mi_bci_nodes.therapy.device import Limits, load_device
from mi_bci_nodes.therapy.hold_to_run import HoldAction
from mi_bci_nodes.therapy.session import PERIOD_S
from mi_bci_nodes.therapy.status import Phase

from .bench import DEVICE, SessionBench, brisk, top_speed_degps

RELAXED = KINDS_OF_LIMB["relaxed"]
NO_EFFORT = {name: replace(one, effort=math.inf) for name, one in DEVICE.items()}


def bench_of(name="left_hand", limb=RELAXED, device=NO_EFFORT, **changes):
    """By default the device reports no effort, so that only its angles tell of resistance."""
    movement = replace(brisk(name).movements[-1], **changes)
    plan = brisk(name, movements=(movement,), repetitions=2, still_trials=0)
    bench = SessionBench("trajectory", plan, limb, device=device)
    bench.joint = movement.joints[0]
    return bench


def stick(bench):
    bench.limb.joints[bench.joint].stick()
    return bench


@pytest.mark.parametrize("way", ["from rest", "out", "back", "return", "held return", "check"])
@pytest.mark.parametrize("name", ["left_hand", "demo", "left_ankle", "stand"])
def test_a_jammed_joint_is_led_by_at_most_8_degrees_or_an_ankle_5_and_then_let_be(name, way):
    bench = bench_of(name)
    if way == "from rest":
        bench.resume().until(Phase.MOVING)
    elif way == "check":
        bench.press(HoldAction.CHECK).run(0.7)
    else:
        bench.moving()
    while way == "back" and bench.limb.speeds_degps[bench.joint] > -5:
        bench.run(PERIOD_S)
    if way.endswith("return"):
        bench.clench()
        bench.run(1)
        bench.press() if way == "held return" else bench.session.return_to_rest(bench.now_s)
        assert bench.run(0.2).status.phase is Phase.RETURNING
    assert "does not follow" in sentence(stick(bench).run(2).status.reason)
    assert bench.largest_lead_deg <= (5 if "ankle" in name else 8)
    assert bench.setpoint == pytest.approx(bench.pose, abs=1)


def test_an_ankle_keeps_its_5_degrees_in_a_wider_and_faster_device():
    device = {**NO_EFFORT, "left_ankle": Limits(-60, 60, 90, measured=True)}
    bench = bench_of("left_ankle", device=device, end_deg=40, speed_degps=60)
    assert stick(bench.moving()).run(2).largest_lead_deg <= 5


@pytest.mark.parametrize(
    ("range_deg", "end_deg", "speed_degps", "limit_deg"),
    [(70, 50, 45, 5.6), (70, 20, 10, 3.5), (70, 6, 10, 2.1), (35, 30, 45, 2.8)],
)
def test_the_following_error_limit_is_in_proportion_to_range_and_speed(
    range_deg, end_deg, speed_degps, limit_deg
):
    device = {**NO_EFFORT, "left_hand": Limits(0, range_deg, 90, measured=True)}
    bench = bench_of(device=device, end_deg=end_deg, speed_degps=speed_degps)
    [trial] = stick(bench).resume().until(Phase.HALTED).trials
    assert limit_deg <= trial.following_error_deg < 1.15 * limit_deg


def test_a_jammed_ankle_is_logged_as_resisted_and_not_as_moved():
    bench = stick(bench_of("left_ankle")).resume().until(Phase.HALTED).run(0.5)
    [trial] = bench.trials
    assert (trial.resisted, trial.moved, trial.measured_deg) == ("left_ankle", False, 0)
    assert 3 < trial.commanded_deg < 5
    assert bench.status.movements == 0


@pytest.mark.parametrize("halt", [SessionBench.clench, SessionBench.stop])
def test_a_halt_while_the_hand_is_jammed_goes_straight_to_the_measured_pose(halt):
    bench = stick(bench_of().moving()).run(0.08)
    assert bench.setpoint["left_hand"] > bench.pose["left_hand"] + 3
    bench.commands.clear()
    halt(bench)
    assert bench.run(0.12).setpoint == pytest.approx(bench.pose, abs=0.01)
    assert bench.largest_lead_deg < 0.01


@pytest.mark.parametrize("lost", ["driver", "cable"])
def test_a_jammed_joint_is_let_be_as_soon_as_a_lost_driver_or_link_is_back(lost):
    bench = stick(bench_of().moving())
    setattr(bench, lost, False)
    assert 2 < bench.run(1).setpoint["left_hand"] - bench.pose["left_hand"] < 8
    setattr(bench, lost, True)
    assert bench.run(1).setpoint == pytest.approx(bench.pose, abs=1)


def test_a_halt_that_reached_the_controller_too_late_is_sent_again():
    bench = stick(bench_of().moving()).run(0.08)
    controller, receive = bench.orthosis.controller, bench.orthosis.controller.receive
    controller.receive = lambda piece, start_s, now_s: receive(piece, start_s - 0.2, now_s)
    bench.clench()
    assert bench.run(0.1).setpoint["left_hand"] > bench.pose["left_hand"] + 3
    controller.receive = receive
    assert bench.run(0.5).setpoint == pytest.approx(bench.pose, abs=1)


def test_a_joint_that_jams_just_short_of_rest_is_not_left_under_pressure():
    bench = bench_of().moving()
    bench.limb.joints["left_hand"].jam_deg = (2.5, 99)
    assert bench.until(Phase.REST).run(1).setpoint["left_hand"] == pytest.approx(2.5, abs=1)


def test_a_leg_that_sags_under_its_weight_is_not_let_down_step_by_step():
    bench = bench_of("stand", replace(RELAXED, pull=-0.4, stiffness_per_deg=0)).moving()
    halted_deg = bench.pose["left_knee"]
    bench.clench()
    assert bench.run(10).pose["left_knee"] > halted_deg - 2


def test_angles_that_stop_coming_neither_pull_the_joint_back_nor_count_as_resistance():
    bench = bench_of().moving()
    bench.orthosis.link.on_joints = lambda *_: None
    first = len(bench.path)
    assert "No angle" in sentence(bench.run(1).status.reason)
    angles = [pose["left_hand"] for _, _, pose in bench.path[first:]]
    assert angles[-1] == pytest.approx(max(angles), abs=0.1)
    assert not bench.trials[0].resisted


@pytest.mark.parametrize("lag_s", [0.02, 0.12])
@pytest.mark.parametrize("name", ["demo", "left_hand", "left_ankle", "stand"])
def test_a_relaxed_limb_in_a_lagging_servo_does_the_whole_movement(name, lag_s):
    bench = bench_of(name, replace(RELAXED, lag_s=lag_s), DEVICE).resume().until(Phase.DONE)
    [movement] = bench.plan.movements
    for trial in bench.trials:
        assert (trial.moved, trial.halt) == (True, "")
        assert trial.commanded_deg == pytest.approx(movement.end_deg, abs=1)
        assert 0.9 * movement.end_deg < trial.measured_deg < trial.commanded_deg
    assert top_speed_degps(bench.path) <= movement.speed_degps


def test_a_spastic_catch_halts_a_fast_stretch_but_not_a_slow_one():
    fast, slow = (
        bench_of(limb=KINDS_OF_LIMB["spastic"], device=DEVICE, speed_degps=v) for v in (45, 20)
    )
    assert fast.resume().until(Phase.HALTED).trials[0].resisted == "left_hand"
    assert not any(one.halt for one in slow.resume().until(Phase.DONE).trials)


@pytest.mark.parametrize(
    ("joint", "pull", "within_s"), [("left_hand", -2.05, 0.3), ("right_knee", 2.2, 0.4)]
)
def test_pulling_on_the_moving_joint_or_on_another_halts_the_movement(joint, pull, within_s):
    bench = bench_of().moving()
    bench.limb.joints[joint].pull = pull
    assert f"{joint} does not follow" in sentence(bench.run(within_s).status.reason)


def test_a_strong_servo_that_follows_a_stiff_limb_is_halted_by_its_effort():
    strong = SimulatedJoint(stall_torque=9, gain_per_deg=20, stiffness_per_deg=0.05)
    bench = bench_of(limb=strong, device=DEVICE).resume().until(Phase.HALTED)
    assert "effort" in bench.trials[0].halt
    assert 20 <= bench.run(1).pose["left_hand"] < 22

    bench.limb.joints["left_hand"].stiffness_per_deg = 0.07
    assert bench.run(1).press().until(Phase.HALTED).status.at_rest


def test_a_return_that_raises_a_high_effort_further_is_halted():
    strong = SimulatedJoint(stall_torque=9, gain_per_deg=20)
    bench = bench_of(limb=strong, device=DEVICE).moving()
    bench.clench()
    bench.limb.joints["left_hand"].pull = 1.5
    assert bench.run(1).press().run(0.5).status.phase is Phase.RETURNING
    bench.limb.joints["left_hand"].pull = 1.7
    assert "effort" in sentence(bench.run(0.1).status.reason)


def test_going_on_after_resistance_only_takes_the_limb_slowly_back():
    bench = bench_of(limb=replace(RELAXED, jam_deg=(-99, 20))).resume().until(Phase.HALTED).run(1)
    bench.commands.clear()
    first = len(bench.path)
    assert bench.resume().until(Phase.REST).status.at_rest
    assert max(sent["left_hand"] for sent, _ in bench.commands) <= 20.01
    assert top_speed_degps(bench.path[first:]) <= 10.05


def test_a_controller_that_restarts_from_a_lagging_joint_halts_and_does_not_force_it():
    bench = bench_of(limb=replace(RELAXED, lag_s=0.12))
    bench.orthosis.controller.from_desired = False
    assert "does not follow" in sentence(bench.resume().until(Phase.HALTED).status.reason)
    assert bench.largest_lead_deg <= 8


@pytest.mark.parametrize("output", ["serial", "trajectory"])
@pytest.mark.parametrize(("name", "speed_degps"), [("demo", 30), ("stand", 15)])
def test_an_open_loop_device_is_slower_and_claims_no_measurement(output, name, speed_degps):
    bench = SessionBench(output, brisk(name, repetitions=1, still_trials=0), RELAXED)
    if output == "trajectory":
        bench.orthosis.link = TrajectoryLink(load_device())
    bench.run(1).resume().until(Phase.DONE)
    assert bench.status.open_loop
    assert 0.9 * speed_degps < top_speed_degps(bench.path) <= speed_degps
    assert all(one.moved and one.measured_deg is None for one in bench.trials)
