import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mi_bci_nodes.causes import Code
from mi_bci_nodes.motors.chair import Chair
from mi_bci_nodes.motors.motion import STILL, Pose, Velocity
from mi_bci_nodes.safety.guard import Guard, Verdict
from mi_bci_nodes.safety.settings import GuardSettings
from mi_bci_nodes.surroundings.laser_scan import Scan
from testbed.driving import cluttered_rooms

from .scenes import (
    BACK,
    CHAIR,
    FORWARD,
    HALL,
    LEFT,
    RIGHT,
    door_at,
    guard_seeing,
    hold,
    nearest,
    post,
    rig_of,
    scan_with,
    wall_at_x,
    wall_at_y,
    world_of,
)


def guard_among(*boxes):
    return guard_seeing(world_of(*boxes, *HALL).scan())


@pytest.mark.parametrize("speed_mps", [0.1, 0.3, 1.0])
def test_wall_ahead_slows_and_then_stops_the_chair(speed_mps):
    rig = rig_of(wall_at_x(1.0 + 2.5 * speed_mps))
    verdicts = hold(rig, Velocity(speed_mps), 7)
    assert verdicts[0] == Verdict(Velocity(speed_mps))
    assert any(v.slowed and 0 < v.velocity.linear_mps < speed_mps for v in verdicts)
    assert verdicts[-1] == Verdict(STILL, slowed=True, blocked=True)
    assert 0.15 < rig.world.gap_m() < 0.26


def test_approach_leaves_braking_in_hand():
    # At 1 m/s a full stop takes 0.35 m of reaction and 0.63 m of braking, before the gaps.
    verdict = guard_among(wall_at_x(CHAIR.front_m + 0.26 + 0.98)).limit(Velocity(1.0))
    assert verdict.velocity.linear_mps == pytest.approx(0.755, abs=0.02)


@pytest.mark.parametrize(("beside_m", "speed_mps"), [(0.041, 0.3), (0.07, 0.6), (0.12, 1.0)])
@pytest.mark.parametrize("from_m", [-1.0, 0.9])
def test_the_margin_follows_the_speed(beside_m, speed_mps, from_m):
    wall = wall_at_y(CHAIR.width_m / 2 + beside_m, low_m=from_m)
    passed_mps = guard_among(wall).limit(Velocity(1.0)).velocity.linear_mps
    assert min(speed_mps, 0.3 if from_m > 0 and speed_mps < 1 else 1) - 0.03 < passed_mps
    assert passed_mps < speed_mps + 0.03


def test_wall_behind_stops_reversing():
    rig = rig_of(wall_at_x(-1.0))
    assert hold(rig, BACK, 6)[-1].blocked
    assert 0.15 < rig.world.gap_m() < 0.26


@pytest.mark.parametrize(
    ("leg", "turn", "other"), [(post(0.3, 0.5), LEFT, RIGHT), (post(-0.2, 0.45), RIGHT, LEFT)]
)
def test_corner_swinging_into_a_table_leg_stops_a_turn_on_the_spot(leg, turn, other):
    rig = rig_of(leg)
    assert hold(rig, turn, 4)[-1].blocked
    assert rig.world.gap_m() > 0.02
    assert not any(verdict.blocked for verdict in hold(rig, other, 0.7))


def test_leg_on_the_arc_stops_a_bend_but_not_the_straight():
    guard = guard_among(post(0.66, 0.42))
    assert guard.limit(Velocity(0.3, 0.4)).slowed
    assert not guard.limit(FORWARD).slowed


def test_slowed_bend_keeps_its_arc():
    slowed = guard_among(wall_at_x(0.88)).limit(Velocity(0.3, 0.15)).velocity
    assert 0 < slowed.linear_mps < 0.3
    assert slowed.angular_radps == pytest.approx(slowed.linear_mps / 2)


def test_turn_that_outlasts_its_command_is_reckoned_with():
    guard = guard_among(wall_at_y(0.55))
    assert not guard.limit(Velocity(1.0)).slowed
    guard.on_odometry(Pose(), Velocity(0.6, 0.5))
    assert guard.limit(Velocity(1.0)) == Verdict(STILL, slowed=True)


def test_commands_still_on_their_way_are_reckoned_with():
    guard = guard_among(wall_at_x(CHAIR.front_m + 0.9))
    guard.on_odometry(Pose(), Velocity(1.0))
    assert guard.limit(Velocity(0.1)) == Verdict(STILL, slowed=True)


def test_jitter_in_the_odometry_does_not_hold_the_chair_against_a_wall():
    guard = guard_among(wall_at_x(CHAIR.front_m + 0.01))
    guard.on_odometry(Pose(), Velocity(0.005))
    assert guard.limit(BACK) == Verdict(BACK)


@pytest.mark.parametrize("turn", [LEFT, RIGHT])
@pytest.mark.parametrize("yaw_deg", [0, 40])
def test_chair_stopped_at_a_wall_can_turn_away(turn, yaw_deg):
    rig = rig_of(wall_at_x(1.2), start=Pose(0, 0, math.radians(yaw_deg)))
    assert hold(rig, FORWARD, 5)[-1].blocked
    assert not any(verdict.blocked for verdict in hold(rig, turn, 4))


def test_obstacle_within_the_margin_may_be_left_but_not_neared():
    guard = guard_among(wall_at_x(CHAIR.front_m + 0.01))
    assert guard.limit(BACK) == Verdict(BACK)
    assert all(guard.limit(motion).blocked for motion in (FORWARD, LEFT, RIGHT))


@pytest.mark.parametrize(("offset_m", "yaw_deg"), [(0, 0), (0.05, 0), (-0.05, 0), (0.1, -4)])
def test_door_of_90_cm_is_passed(offset_m, yaw_deg):
    rig = rig_of(*door_at(1.5), start=Pose(0, offset_m, math.radians(yaw_deg)))
    hold(rig, FORWARD, 8)
    assert rig.world.pose.x_m > 2.1
    assert rig.world.collisions == 0


def test_gap_within_the_margin_is_refused():
    rig = rig_of(*door_at(1.2, width_m=0.68))
    assert hold(rig, FORWARD, 4)[-1].blocked
    assert rig.world.pose.x_m < 0.6


def test_dead_end_leaves_only_the_way_back():
    guard = guard_among(wall_at_y(0.43), wall_at_y(-0.43), wall_at_x(0.76))
    assert not any(guard.has_room(motion, 2.0) for motion in (FORWARD, LEFT, RIGHT))
    assert guard.limit(BACK) == Verdict(BACK)


def test_obstacles_follow_odometry_between_scans():
    guard = Guard(CHAIR, GuardSettings())
    guard.on_odometry(Pose(5, 5, math.pi / 2), STILL)
    guard.on_scan(scan_with(2.0, 0, 1), 0.0)
    guard.on_odometry(Pose(5, 6.3, math.pi / 2), STILL)
    assert guard.limit(FORWARD).blocked
    guard.on_odometry(Pose(5, 6, 0), STILL)
    np.testing.assert_allclose(nearest(guard), 1j, atol=1e-9)


def test_lidar_off_centre_and_turned_sees_the_same_wall():
    chair = Chair(lidar_x_m=0.4, lidar_y_m=-0.2, lidar_yaw_rad=2.0)
    guard = guard_seeing(world_of(wall_at_x(1.5), chair=chair).scan(), chair)
    np.testing.assert_allclose(guard.obstacles().real, 1.5, atol=1e-4)


def test_clockwise_scan_is_not_mirrored():
    scan = replace(scan_with(1.0, -90, -89), angle_min_rad=math.pi, angle_step_rad=-math.pi / 180)
    np.testing.assert_allclose(nearest(guard_seeing(scan)), 1j, atol=1e-9)


def test_no_scan_is_a_fault_and_nothing_moves():
    guard = Guard(CHAIR, GuardSettings())
    assert guard.fault(0.0).code is Code.NO_SCAN
    assert guard.limit(FORWARD).blocked
    assert not guard.has_room(FORWARD, 1.0)


def test_stale_scan_is_a_fault_within_300_ms_but_one_lost_scan_is_not():
    guard = guard_seeing(scan_with())
    assert guard.fault(0.25) is None
    assert "stale" in str(guard.fault(0.29))
    guard.on_scan(scan_with(), 0.4)
    assert guard.fault(0.4) is None


@pytest.mark.parametrize(
    "change",
    [
        {"ranges": np.full(360, math.nan)},
        {"ranges": np.zeros(360)},
        {"ranges": np.full(360, math.inf)},
        {"ranges": np.where(np.arange(360) < 30, 0.2, math.inf)},
        {"ranges": np.array([])},
        {"ranges": np.ones((2, 180))},
        {"angle_step_rad": 0.0},
        {"angle_step_rad": math.nan},
        {"angle_step_rad": 0.05},
        {"angle_step_rad": 0.5, "ranges": np.ones(12)},
        {"angle_min_rad": math.inf},
        {"range_max_m": 0.0},
        {"range_min_m": math.nan},
    ],
    ids=lambda change: str(change)[:36],
)
def test_malformed_scan_is_a_fault_until_a_good_one_comes(change):
    guard = guard_seeing(scan_with())
    guard.on_scan(replace(scan_with(), **change), 0.1)
    assert "scan" in str(guard.fault(0.1))
    assert guard.limit(FORWARD).blocked
    guard.on_scan(scan_with(), 0.2)
    assert guard.fault(0.2) is None


@pytest.mark.parametrize("odometry", [(Pose(math.nan), STILL), (Pose(), Velocity(0, math.inf))])
def test_non_finite_odometry_is_a_fault(odometry):
    guard = guard_seeing(scan_with())
    guard.on_odometry(*odometry)
    assert guard.odometry_fault
    assert guard.limit(FORWARD).blocked


@pytest.mark.parametrize("asked", [Velocity(math.nan), Velocity(0, math.inf), Velocity(1e12, 1e12)])
def test_non_finite_or_absurd_command_is_refused(asked):
    assert guard_among(wall_at_x(3.0)).limit(asked).velocity == STILL


def test_one_beam_too_close_to_measure_is_an_obstacle():
    guard = guard_seeing(scan_with(-math.inf, 5, 6), unseen_speed_mps=0.2)
    assert guard.limit(FORWARD).blocked
    assert not guard.limit(BACK).slowed


@pytest.mark.parametrize("value", [math.nan, math.inf, 0.0, -1.0, 0.05, 13.0, 0.2])
def test_blind_sector_is_not_clear(value):
    guard = guard_seeing(scan_with(value, -10, 10))
    assert guard.fault(0.0) is None
    assert guard.limit(FORWARD).blocked
    assert not guard.has_room(FORWARD, 1.0)
    assert not guard.limit(BACK).slowed


def test_few_lost_beams_do_not_stop_the_chair():
    assert not guard_seeing(scan_with(math.nan, -2, 2)).limit(FORWARD).slowed


def test_lidar_that_looks_ahead_only_lets_the_chair_creep_elsewhere_only_if_told():
    chair = Chair(lidar_x_m=0.55)
    half = Scan(np.full(181, 5.0), -math.pi / 2, math.radians(1), 0.1, 12.0)
    guard = guard_seeing(half, chair)
    assert not guard.limit(FORWARD).slowed
    assert guard.limit(BACK).blocked
    assert not guard.has_room(LEFT, 1.0)
    guard = guard_seeing(half, chair, unseen_speed_mps=0.1)
    assert guard.limit(BACK).velocity.linear_mps == pytest.approx(-0.1)


def test_rider_in_the_beam_hides_a_sector_and_is_no_obstacle():
    guard = guard_seeing(scan_with(0.2, 150, 180), unseen_speed_mps=0.1)
    assert abs(nearest(guard)) > 4
    assert not guard.limit(FORWARD).slowed
    assert guard.limit(BACK).velocity.linear_mps == pytest.approx(-0.1)


@given(
    st.lists(st.floats(0, 3) | st.floats(), min_size=72, max_size=72),
    *[st.builds(Velocity, st.floats(-1, 1), st.floats(-1, 1))] * 2,
)
def test_guard_never_speeds_up_or_steers(ranges, asked, moving):
    guard = guard_seeing(Scan(np.array(ranges), 0.0, math.radians(5), 0.1, 12.0))
    guard.on_odometry(Pose(), moving)
    given_ = guard.limit(asked).velocity
    assert 0 <= given_.linear_mps * asked.linear_mps <= asked.linear_mps**2
    assert 0 <= given_.angular_radps * asked.angular_radps <= asked.angular_radps**2
    assert given_.linear_mps * asked.angular_radps == pytest.approx(
        given_.angular_radps * asked.linear_mps
    )


def test_person_stepping_in_30_cm_ahead_is_not_hit():
    rig = rig_of()
    hold(rig, FORWARD, 2)
    rig.world.set_visitors([post(rig.world.pose.x_m + CHAIR.front_m + 0.3, 0.1)])
    assert hold(rig, FORWARD, 2)[-1].blocked
    assert rig.world.gap_m() > 0.05


@pytest.mark.parametrize(("speed_mps", "hours", "seed"), [(0.3, 0.15, 1), (1.0, 0.05, 7)])
def test_random_commands_in_clutter_hit_nothing(speed_mps, hours, seed):
    tally = cluttered_rooms.drive(hours, speed_mps, seed)
    assert tally.collisions == 0
    assert tally.distance_m > 200 * hours
    assert tally.interventions > 20
    assert tally.people > 0


def test_same_commands_collide_without_the_guard():
    assert cluttered_rooms.drive(0.05, 0.3, 1, cluttered_rooms.NoGuard).collisions > 3


@pytest.mark.long
def test_ten_hours_in_clutter_hit_nothing():
    tally = cluttered_rooms.drive(10, 0.3, 1000)
    assert tally.collisions == 0
    assert tally.distance_m >= 3000
    assert tally.interventions >= 500
