"""The supervisor with bases, sticks and rooms as people have them."""

import math

import numpy as np
import pytest

from mi_bci_nodes.motors.motion import STILL, Pose, Velocity
from mi_bci_nodes.motors.odometry import approach
from mi_bci_nodes.safety.odometry_check import OdometryCheck
from mi_bci_nodes.steering.command import Command

from .bench import MODEL, ROOM_M, RoomBench, SupervisorBench
from .scenes import wall_at_x, wall_at_y

DEAD_END = wall_at_y(0.52, low_m=-0.5), wall_at_y(-0.52, low_m=-0.5), wall_at_x(0.74)


@pytest.mark.parametrize("model", [None, MODEL], ids=["scanning", "imagery"])
def test_forward_never_reverses_and_backing_out_is_a_choice_of_its_own(model):
    bench = RoomBench(*DEAD_END, model=model).arm()
    for _ in range(3):
        bench.choose(Command.FORWARD)
        assert bench.pose.x_m >= 0
    bench.choose(Command.BACK)
    assert bench.pose.x_m == pytest.approx(-0.3, abs=0.03)


def test_backing_out_stays_on_offer_until_there_is_room_to_turn():
    bench = RoomBench(*DEAD_END).arm()
    for _ in range(4):
        bench.choose(Command.BACK)
    assert bench.offered() == {"forward", "left", "right"}


def test_backing_out_and_creeping_are_offered_only_when_needed():
    assert RoomBench().arm().offered() == {"forward", "left", "right"}
    assert RoomBench(model=MODEL).arm().offered() == set()
    assert RoomBench(*DEAD_END, model=MODEL).arm().offered() == {"forward", "back", "creep"}


def test_backing_out_is_not_offered_for_a_shadow_nor_where_the_chair_can_turn():
    bench = SupervisorBench()
    bench.ranges[188:203] = bench.ranges[158:173] = 0.37
    for pressed in (True, False):  # It forgets what it saw before.
        bench.supervisor.watch.e_stop.on_message(pressed, bench.now_s)
        bench.run(1.0)
    assert RoomBench.offered(bench.arm()) == set()
    assert RoomBench(wall_at_x(0.75), model=MODEL).arm().offered() == {"forward", "creep"}


def test_after_a_right_turn_right_is_offered_before_left():
    bench = RoomBench().arm()
    bench.choose(Command.RIGHT)
    bench.run(3.0)
    assert bench.status.highlight is Command.RIGHT


@pytest.mark.parametrize(
    ("boxes", "fixed", "order"),
    [
        ((wall_at_y(1.0),), False, ["forward", "right", "left"]),
        ((wall_at_x(1.5), wall_at_y(-1.0)), False, ["left", "forward", "right"]),
        ((wall_at_x(1.5), wall_at_y(1.0)), False, ["right", "forward", "left"]),
        ((wall_at_x(1.5), wall_at_y(1.0)), True, ["forward", "left", "right"]),
    ],
)
def test_scanning_offers_the_likeliest_choice_first_unless_its_order_is_fixed(boxes, fixed, order):
    bench, seen = RoomBench(*boxes, fixed_order=fixed).arm(), []
    for seconds in (1.0, 2.0, 2.0):
        bench.run(seconds)
        seen.append(bench.status.highlight.value)
    assert seen == order


def test_blink_that_comes_just_too_late_to_renew_forward_is_no_turn():
    bench = RoomBench(wall_at_x(3.7)).arm()
    bench.choose(Command.FORWARD)
    assert bench.status.highlight is Command.LEFT
    bench.blink()
    assert bench.status.travel is Command.FORWARD


def test_rider_creeps_up_to_a_table():
    bench = RoomBench(wall_at_x(1.5)).arm()
    bench.choose(Command.FORWARD)
    assert bench.world.gap_m() > 0.18
    bench.choose(Command.CREEP)
    assert 0.02 < bench.world.gap_m() < 0.06


def test_attendant_creeps_up_to_a_table_and_the_last_part_slowly():
    bench = RoomBench(wall_at_x(1.2))
    bench.attendant = Velocity(0.5)
    for _ in range(200):
        bench.step()
        assert bench.world.gap_m() > 0.18 or bench.output.velocity.linear_mps <= 0.0601
    assert 0.02 < bench.world.gap_m() < 0.06


def test_attendant_may_creep_where_the_lidar_has_never_seen():
    bench = SupervisorBench()
    bench.ranges[:60] = bench.ranges[-60:] = np.nan
    bench.supervisor.watch.e_stop.on_message(True, bench.now_s)  # It forgets what it saw before.
    bench.supervisor.watch.e_stop.on_message(False, bench.now_s)
    bench.run(1.0)
    bench.attendant = Velocity(-0.5)
    bench.run(5)
    assert bench.pose.x_m == pytest.approx(-0.3, abs=0.02)


@pytest.mark.parametrize("how", ["silent", "covered"])
def test_dead_lidar_stops_the_attendant_once_and_then_they_drive_without_it(how):
    bench = SupervisorBench()
    bench.attendant = Velocity(0.5)
    bench.run(0.5)
    bench.silent, bench.ranges = {"scan"} if how == "silent" else set(), np.full(360, np.inf)
    bench.run(2.0)
    assert bench.stopped
    bench.attendant = STILL
    bench.run(0.1)
    assert bench.arm().stopped
    bench.attendant = Velocity(0.5)
    bench.run(0.5)
    assert bench.output.velocity == Velocity(0.15)
    assert "nothing guards" in str(bench.status.reason)
    bench.supervisor.watch.e_stop.on_message(True, bench.now_s)
    bench.step()
    assert bench.stopped


def test_off_centre_stick_moves_nothing_and_lets_the_rider_drive():
    bench = SupervisorBench()
    bench.attendant = Velocity(0.002, -0.03)
    bench.run(1.0)
    assert bench.stopped
    assert bench.drive().status.armed


def test_stuck_stick_is_ignored_after_30_s_until_it_returns_to_centre():
    bench = SupervisorBench()
    bench.attendant = Velocity(0.5)
    bench.run(29.5)
    assert bench.output.velocity != STILL
    bench.attendant = None  # A dropout is no return to centre.
    bench.run(0.6)
    bench.attendant = Velocity(0.4)
    bench.run(10)
    assert bench.stopped
    assert bench.pose.x_m < 4.5
    assert "returns to centre" in str(bench.status.reason)
    assert bench.arm().status.armed
    bench.attendant = STILL
    bench.step()
    bench.attendant = Velocity(0.5)
    bench.run(0.5)
    assert bench.status.attendant


@pytest.mark.parametrize("repeat_delay_s", [0.25, 0.5, 0.65])
def test_held_key_drives_without_a_stutter_and_stops_soon_after_release(repeat_delay_s):
    bench = SupervisorBench()
    for key in (Velocity(0.5), Velocity(0.0, 1.0)):
        for step in range(30):
            bench.attendant = key if not step or step * 0.05 >= repeat_delay_s else None
            bench.step()
            assert bench.output.velocity != STILL
    bench.attendant = None
    bench.run(0.3)
    assert bench.stopped


@pytest.mark.parametrize("gain", [0.0, -1.0, 0.2, 3.0])
@pytest.mark.parametrize("command", ["forward", "left"])
def test_odometry_that_disagrees_is_a_fault_within_70_cm_or_30_degrees(gain, command):
    bench = SupervisorBench(use_lidar=False, turn_deg=90).arm()
    bench.odometry_gain, true = gain, Pose()
    bench.blink() if command == "forward" else bench.imagine(command)
    while bench.status.moving:
        true = true.advanced(bench.output.velocity, 0.05)
        bench.step()
    assert bench.stopped
    assert "odometry disagrees" in str(bench.status.fault)
    assert true.x_m < 0.7
    assert math.degrees(true.yaw_rad) < 30
    bench.odometry_gain = 1.0
    bench.run(3.5)
    assert bench.drive().status.armed


@pytest.mark.parametrize("speed_mps", [0.3, 1.0])
@pytest.mark.parametrize(("gain", "ramp_mps2"), [(0.85, 0.5), (1.15, 9.0)])
def test_honest_base_that_lags_slips_and_veers_is_no_fault(speed_mps, gain, ramp_mps2):
    check, pose, moving, now_s = OdometryCheck(), Pose(), STILL, 0.0
    random = np.random.default_rng(0)
    for _ in range(100):
        asked = Velocity(random.choice([0, speed_mps, -0.15]), random.choice([0, 0.5, -0.5]))
        for _ in range(random.integers(10, 160)):
            check.on_command(asked, now_s, enabled=True)
            now_s += 0.05
            moving = Velocity(
                approach(moving.linear_mps, asked.linear_mps, 0.05 * ramp_mps2),
                approach(moving.angular_radps, asked.angular_radps, 0.2 * ramp_mps2),
            )
            veering = Velocity(moving.linear_mps, moving.angular_radps + 0.07 * moving.linear_mps)
            pose = pose.advanced(veering.scaled(gain), 0.05)
            check.on_odometry(pose, now_s)
            assert check.fault(now_s) is None


@pytest.mark.parametrize(("is_jammed", "go_ticks"), [(False, 3), (False, 12), (True, 12)])
def test_stop_and_go_is_no_fault_of_a_base_that_brakes_at_once_unless_it_is_jammed(
    is_jammed, go_ticks
):
    check, pose, radps, faults = OdometryCheck(), Pose(), 0.0, set()
    for tick in range(200):
        asked = 0.5 * (tick % (go_ticks + 2) < go_ticks)
        check.on_command(Velocity(0.0, asked), 0.05 * tick, enabled=True)
        check.on_odometry(pose, 0.05 * tick)
        radps = 0.0 if is_jammed else min(asked, radps + 0.05 * 1.5)
        pose = pose.advanced(Velocity(0.0, radps), 0.05)
        faults.add(bool(check.fault(0.05 * tick)))
    assert any(faults) == is_jammed


def test_chair_that_is_pushed_while_disarmed_is_no_odometry_fault():
    bench = SupervisorBench()
    bench.coasting = Velocity(0.8, 0.5)
    bench.run(3.0)
    assert bench.status.fault is None


def test_new_blind_sector_is_named_once_and_forgotten_when_it_sees_again():
    bench = SupervisorBench()
    bench.ranges[200:240] = np.inf
    bench.run(5.0)
    named = "The lidar is blind from 20° left to 59° left."
    assert (bench.log.count(named), bench.status.blind) == (1, named)
    bench.ranges[:] = ROOM_M
    bench.run(1.5)
    assert bench.status.blind == ""


def test_emergency_stop_forgets_the_floor_and_a_halt_then_says_what_is_unseen():
    bench = SupervisorBench()
    bench.ranges[140:220] = np.nan
    for pressed in (True, False):
        bench.supervisor.watch.e_stop.on_message(pressed, bench.now_s)
        bench.run(1.0)
    bench.arm().blink()
    bench.run(6.0)
    assert bench.pose.distance_m(Pose()) < 0.02
    assert "not been seen clear. The lidar is blind from 40° right" in str(bench.status.reason)


def test_odometry_that_is_reset_leaves_no_floor_remembered_in_the_wrong_place():
    bench = SupervisorBench()
    bench.pose = Pose(-0.8)
    bench.run(1.0)
    bench.ranges[140:220], bench.pose = np.nan, Pose()
    bench.arm().blink()
    bench.run(6.0)
    assert bench.pose.distance_m(Pose()) < 0.02


def test_base_in_a_slow_simulator_is_judged_in_the_simulators_time():
    bench = SupervisorBench(use_lidar=False)
    step = bench.supervisor.step
    bench.supervisor.step, bench.odometry_gain = lambda now_s: step(now_s, 0.4 * now_s), 0.4
    bench.drive().run(7.0)
    assert bench.status.moving
