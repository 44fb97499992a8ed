"""The guard with lidars as their drivers word them: blind sectors, memory and timing."""

import cmath
import math
from dataclasses import replace

import numpy as np
import pytest

from mi_bci_nodes.launching.config import read_config
from mi_bci_nodes.motors.chair import Chair
from mi_bci_nodes.motors.motion import STILL, Pose, Velocity
from mi_bci_nodes.safety.guard import Guard
from mi_bci_nodes.safety.settings import DriveSettings, GuardSettings
from mi_bci_nodes.sim.worlds.floorplan import Box
from mi_bci_nodes.sim.worlds.lidar import LIDARS, SimulatedLidar
from mi_bci_nodes.steering.command import Command
from mi_bci_nodes.surroundings.laser_scan import Scan
from mi_bci_nodes.surroundings.scan_memory import ScanMemory
from mi_bci_nodes.surroundings.scan_timing import OLDEST_SCAN_S, ScanClock, ScanWatchdog
from mi_bci_nodes.surroundings.sight import SightReader
from mi_bci_nodes.system.resources import share_path
from mi_bci_nodes.validation.errors import InputError
from testbed.driving import buildings
from testbed.driving.cluttered_rooms import TICK_S, LaggingChair, NoGuard, Steps
from testbed.driving.lidar_logs import read_log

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

ROOM = wall_at_x(4.0), wall_at_x(-2.0), wall_at_y(2.0), wall_at_y(-2.0)
BURGER = read_config(share_path("config", "turtlebot3_burger.yaml")).chair
NO_LEGS = {name: replace(model, sees_legs=False) for name, model in LIDARS.items()}


def spoil(rig, where):
    """From now on, the beams for which `where(degrees, ranges)` holds give no return."""
    lidar, sweep = rig.lidar, rig.lidar.sweep

    def spoiled():
        scan = sweep()
        angles = scan.angle_min_rad + scan.angle_step_rad * np.arange(len(scan.ranges))
        lost = where(np.degrees(np.angle(np.exp(1j * angles))), scan.ranges)
        return replace(scan, ranges=np.where(lost, lidar.model.no_return, scan.ranges))

    lidar.sweep = spoiled
    hold(rig, STILL, 0.5)


def spoiled_from_the_start(rig, where):
    spoil(rig, where)
    rig.guard = Guard(rig.world.chair, GuardSettings())
    hold(rig, STILL, 0.5)
    return rig


def go_forward(rig, pilot=None):
    pilot = pilot or Steps(rig)
    pilot.begin(Command.FORWARD, rig.now_s)
    while pilot.active:
        velocity = pilot.tick()
        assert velocity.linear_mps >= 0
    hold(rig, STILL, 0.6)
    return rig.world


@pytest.mark.parametrize("name", buildings.REAL_LIDARS)
def test_covered_lidar_is_a_fault_however_its_driver_words_it(name):
    rig = rig_of(*ROOM, lidar=LIDARS[name])
    assert rig.guard.fault(rig.now_s) is None
    spoil(rig, lambda degrees, ranges: ranges > 0.5)  # The shins may still show.
    assert "covered" in str(rig.guard.fault(rig.now_s))
    assert rig.guard.limit(FORWARD).blocked


@pytest.mark.parametrize(("name", "from_the_start"), [("slamtec", True), ("lds01", False)])
def test_half_covered_lidar_does_not_show_open_floor(name, from_the_start):
    rig = rig_of(wall_at_x(1.8), wall_at_x(-1.5), wall_at_y(1), wall_at_y(-1), lidar=NO_LEGS[name])
    (spoiled_from_the_start if from_the_start else spoil)(rig, lambda deg, _: abs(deg) < 80)
    hold(rig, FORWARD, 8)
    assert rig.world.collisions == 0
    assert rig.world.pose.x_m == pytest.approx(0 if from_the_start else 1.0, abs=0.1)


@pytest.mark.parametrize("name", ["ldlidar", "slamtec", "ydlidar"])
def test_dark_patch_ahead_is_bridged_and_forward_goes_forward(name):
    rig = rig_of(*ROOM, lidar=NO_LEGS[name])
    assert go_forward(spoiled_from_the_start(rig, lambda deg, _: abs(deg) < 3.5)).pose.x_m > 1.9
    assert not rig.guard.blind[np.arange(-3, 4)].any()


def test_black_box_that_never_returns_a_beam_is_not_hit():
    box = Box("black", 2.2, 0.0, 0.3, 0.3, 0.5)
    rig = rig_of(*ROOM, box, lidar=NO_LEGS["ldlidar"])
    spoiled_from_the_start(rig, lambda deg, m: (abs(deg) < 45) & (m < 2.4 - rig.world.pose.x_m))
    hold(rig, FORWARD, 10)
    assert rig.world.collisions == 0
    assert rig.world.pose.x_m > 0.3


def shade(rig, radius_m, *places):
    """From the start, round parts of the chair or its rider stand at these places in the scan."""
    sweep = rig.lidar.sweep

    def shaded():
        scan = sweep()
        angles = scan.angle_min_rad + scan.angle_step_rad * np.arange(len(scan.ranges))
        for place in places:
            by_beam = place * np.exp(-1j * angles)
            scan.ranges[(by_beam.real > 0) & (abs(by_beam.imag) < radius_m)] = abs(place)
        return scan

    rig.lidar.sweep = shaded
    return spoiled_from_the_start(rig, lambda degrees, _: degrees > 180)


SHADOWS = {
    "seat posts and shins": (0.04, *(0.25 * np.exp(1j * np.radians([45, 135, -45, -135]))), 0.4),
    "close shins": (0.06, 0.3 + 0.1j, 0.3 - 0.1j),
    "legs together": (0.06, 0.4 + 0.05j, 0.4 - 0.05j),
    "blanket": (0.17, 0.4),
}


@pytest.mark.parametrize("kind", SHADOWS)
def test_chair_sets_off_whatever_shades_its_lidar_and_keeps_its_heading(kind):
    world = go_forward(shade(rig_of(*ROOM, lidar=NO_LEGS["slamtec"]), *SHADOWS[kind]))
    assert world.pose.x_m > 0.6
    assert abs(world.pose.yaw_rad) < math.radians(3)


@pytest.mark.parametrize("reaction_s", [0.3, 0.5, 1.0])
@pytest.mark.parametrize("name", ["slamtec", "lds01"])
def test_chair_that_reacts_sooner_than_its_settings_say_still_sees_past_the_shins(name, reaction_s):
    world = go_forward(rig_of(*ROOM, lidar=LIDARS[name], reaction_s=reaction_s))
    assert world.pose.x_m > 0.6
    assert abs(world.pose.yaw_rad) < 0.2


def go_on_from_the_middle_of_a_glance(meanwhile):
    rig = rig_of(*ROOM, lidar=LIDARS["slamtec"])
    pilot = Steps(rig)
    pilot.begin(Command.FORWARD, rig.now_s)
    while rig.world.pose.yaw_rad < 0.2:
        pilot.tick()
    meanwhile(rig, pilot)
    return go_forward(rig, pilot).pose


@pytest.mark.parametrize("wait_s", [0, DriveSettings.forward_s], ids=["renewed", "ran out"])
def test_next_forward_finishes_a_glance_and_so_keeps_the_riders_heading(wait_s):
    pose = go_on_from_the_middle_of_a_glance(lambda rig, _: hold(rig, STILL, wait_s))
    assert pose.x_m > 1
    assert abs(pose.y_m) < 0.1


@pytest.mark.parametrize(
    "meanwhile",
    [
        lambda _, pilot: pilot.cancel(),
        lambda rig, pilot: pilot.begin(Command.BACK, rig.now_s),
    ],
    ids=["stop", "another command"],
)
def test_glance_is_forgotten_after_a_stop_or_another_command(meanwhile):
    assert go_on_from_the_middle_of_a_glance(meanwhile).yaw_rad > 0.15


@pytest.mark.parametrize("kind", ["legs together", "blanket"])
def test_post_that_is_hidden_from_the_start_is_found_by_the_glance(kind):
    rig = rig_of(*ROOM, post(0.9, 0.0), lidar=NO_LEGS["slamtec"])
    assert go_forward(shade(rig, *SHADOWS[kind])).gap_m() > 0.1


def test_dark_sector_beside_a_parked_chair_is_not_trusted_as_a_shadow_is():
    dark, shadow = (guard_seeing(scan_with(value, 35, 75)) for value in (math.nan, 0.2))
    assert shadow.has_room(LEFT, 1.0)
    assert not dark.has_room(LEFT, 1.0)


@pytest.mark.parametrize("name", ["slamtec", "lds01", "hokuyo"])
def test_forward_first_looks_behind_the_shins(name):
    world = go_forward(rig_of(*ROOM, lidar=LIDARS[name]))
    assert world.pose.x_m > 1.3
    assert abs(world.pose.yaw_rad) < 0.2
    world = go_forward(rig_of(*ROOM, post(1.0, 0.26), lidar=LIDARS[name]))
    assert world.collisions == 0
    assert 0.1 < world.pose.x_m < 0.4


def test_post_that_slips_into_a_shadow_is_remembered():
    guard = guard_seeing(scan_with(0.72, 15, 18))
    guard.on_scan(scan_with(0.3, 8, 24), 0.1)
    assert abs(nearest(guard)) == pytest.approx(0.72)
    assert guard.creep(FORWARD).velocity.linear_mps < 0.2


@pytest.mark.parametrize(("shows_nearby", "kept"), [(False, True), (True, False)])
def test_post_that_drifting_odometry_puts_beside_a_shadow_may_still_be_in_it(shows_nearby, kept):
    guard = guard_seeing(scan_with(2.0, 5, 6))
    for x_m in np.arange(0.1, 1.25, 0.1):
        guard.on_odometry(Pose(x_m), STILL)
        guard.on_scan(scan_with(0.3, 6, 24), 0.0)
    guard.on_odometry(Pose(1.2, 0.0, 0.2), STILL)
    scan = scan_with(0.3, 6, 24)
    scan.ranges[175] = 0.8 if shows_nearby else 5.0
    guard.on_scan(scan, 0.0)
    assert np.sum(abs(guard.obstacles()) < 1) == 1
    assert (nearest(guard).imag > 0) == kept


@pytest.mark.parametrize(
    ("kind", "x_m", "y_m", "bearing_deg", "turn_radps"),
    [
        ("wall", 2.28, 0.45, 9.9, 0.39),
        ("wall", 2.11, 0.25, 11.5, 0.34),
        ("wall", 2.42, 0.36, 9.9, 0.28),
        ("post", 2.05, 0.15, 14.75, 0.22),
        ("post", 2.38, 0.39, 16.0, 0.38),
        ("post", 2.37, 0.37, 15.9, 0.39),
    ],
)
def test_what_stays_behind_a_shin_is_not_clipped_though_odometry_drifts(
    kind, x_m, y_m, bearing_deg, turn_radps
):
    thing = post(x_m, y_m) if kind == "post" else wall_at_x(x_m, low_m=y_m)
    rig = rig_of(thing, lidar=LIDARS["slamtec"])
    for side, seconds in ((LEFT, 0.8), (RIGHT, 1.6), (LEFT, 0.8)):  # To see behind the shins.
        hold(rig, side, seconds)
    for _ in range(round(16 / TICK_S)):
        pose = rig.world.pose
        ahead = complex(x_m - pose.x_m, y_m - pose.y_m) * cmath.exp(-1j * pose.yaw_rad)
        turn = np.clip(2 * (cmath.phase(ahead) - math.radians(bearing_deg)), -0.4, 0.4)
        if rig.tick(Velocity(0.3, float(turn))).blocked and abs(ahead) < 1.2:
            break
    assert abs(ahead) < 1.2
    for _ in range(round(3 / TICK_S)):
        rig.tick(Velocity(0.3, -turn_radps))
        assert rig.world.gap_m() > 0.02


@pytest.mark.parametrize(
    "walls",
    [(wall_at_y(0.43, 1.0, 4.0), wall_at_y(-0.43, 1.0, 4.0)), door_at(2.0, width_m=0.86)],
    ids=["corridor", "door"],
)
@pytest.mark.parametrize("outer_deg", [40, 50])
def test_wide_legs_do_not_close_a_narrow_way(walls, outer_deg):
    world, guard = world_of(*walls, *HALL), Guard(CHAIR, GuardSettings())
    lidar = SimulatedLidar(replace(LIDARS["ideal"], range_min_m=0.05), world)
    for step in range(120):
        scan = lidar.sweep()
        if step:
            scan.ranges[180 - outer_deg : 160] = scan.ranges[200 : 180 + outer_deg] = 0.3
        guard.on_odometry(world.pose, world.velocity)
        guard.on_scan(scan, 0.1 * step)
        world.step(*guard.limit(FORWARD).velocity.wheels_mps(CHAIR.track_m), 0.1)
    assert world.pose.x_m > 2.5


def test_person_who_has_left_is_forgotten():
    guard = guard_seeing(scan_with(0.72, -5, 5))
    assert guard.limit(FORWARD).blocked
    guard.on_scan(scan_with(), 0.1)
    assert not guard.limit(FORWARD).slowed


def test_wall_too_near_to_measure_is_remembered():
    sides = wall_at_y(0.6), wall_at_y(-0.6)
    rig = rig_of(Box("leg", 0.5, 0, 0.04, 0.04, 1), *sides, chair=BURGER, lidar=LIDARS["lds01"])
    for _ in range(round(8 / TICK_S)):
        rig.obey(rig.guard.creep(Velocity(0.15)))
    assert rig.world.collisions == 0
    assert rig.world.gap_m() < 0.05


def test_240_degree_lidar_turns_and_backs_where_it_has_seen_and_nowhere_else():
    rig = rig_of(*ROOM, post(-0.62, -0.1), lidar=NO_LEGS["hokuyo"])
    assert hold(rig, BACK, 3)[-1].blocked
    hold(rig, FORWARD, 4)
    assert not any(verdict.blocked for verdict in hold(rig, BACK, 2) + hold(rig, LEFT, 7))
    assert rig.world.collisions == 0


@pytest.mark.parametrize("side", [1, -1])
def test_240_degree_lidar_that_is_just_switched_on_turns_right_round(side):
    rig = rig_of(*ROOM, post(-0.6, 0.0), lidar=LIDARS["hokuyo"])
    assert not any(verdict.blocked for verdict in hold(rig, Velocity(0.0, side * 0.5), 4))
    assert side * rig.world.pose.yaw_rad > 1.2
    assert rig.world.collisions == 0


def test_chair_that_has_stood_for_long_trusts_only_the_way_that_it_came_in():
    rig = rig_of(*ROOM, lidar=NO_LEGS["hokuyo"], memory_s=5.0)
    hold(rig, FORWARD, 4)
    hold(rig, STILL, 6)
    assert rig.guard.has_room(BACK, 2.0)
    rig.guard.forget()
    hold(rig, STILL, 1)
    assert not rig.guard.has_room(BACK, 2.0)


@pytest.mark.parametrize(("name", "length_m"), [("lds01", 12), ("ld08", 12), ("slamtec", 40)])
def test_long_corridor_is_driven_though_its_end_is_out_of_range(name, length_m):
    sides = wall_at_y(1.2, high_m=50), wall_at_y(-1.2, high_m=50)
    world = world_of(*sides, wall_at_x(length_m), wall_at_x(-1), chair=BURGER)
    guard = Guard(BURGER, GuardSettings())
    rig = LaggingChair(world, guard, np.random.default_rng(0), LIDARS[name])
    assert not any(verdict.slowed for verdict in hold(rig, Velocity(0.2), 5))


def corridor_into_a_hall(name, length_m):
    """Nothing beyond the corridor's end is within range."""
    sides = (wall_at_y(y_m, -2, length_m) for y_m in (0.75, -0.75))
    world = world_of(*sides, wall_at_x(-1))
    return LaggingChair(
        world, Guard(CHAIR, GuardSettings()), np.random.default_rng(0), LIDARS[name]
    )


@pytest.mark.parametrize("name", ["slamtec", "ld08"])
def test_corridor_with_no_far_return_is_driven_as_far_as_its_walls_are_seen(name):
    rig = corridor_into_a_hall(name, 4.0)
    pilot = Steps(rig)
    for _ in range(3):
        world = go_forward(rig, pilot)
    assert 2.6 < world.pose.x_m < 4.0 - CHAIR.front_m  # The end may be a black door.


def test_slit_of_no_return_beside_a_shin_shows_the_near_floor_clear():
    scan, memory = scan_with(0.3, 8, 24), ScanMemory(CHAIR)
    scan.ranges[180:188] = math.inf
    memory.add(SightReader(CHAIR).read(scan), Pose())
    near_in_slit, far_in_slit, behind_shin = 1 + 0.06j, 2 + 0.12j, 1 + 0.3j
    assert list(memory.never_seen(np.array([near_in_slit, far_in_slit, behind_shin]))) == [1, 2]


def test_wide_gap_beside_a_far_return_is_open_floor():
    scan = scan_with(math.inf, -15, 15)
    assert guard_seeing(scan).limit(FORWARD).blocked
    scan.ranges[195:198] = 9.0
    assert not guard_seeing(scan).limit(FORWARD).slowed


def test_short_range_lidar_passes_a_door_into_a_hall():
    rig = rig_of(*door_at(1.2, width_m=1.1), lidar=NO_LEGS["lds01"])
    hold(rig, FORWARD, 6)
    assert rig.world.pose.x_m > 1.6


@pytest.mark.parametrize(("no_return", "blocked"), [("auto", 1), ("clear", 0), ("blind", 1)])
def test_user_may_say_what_no_return_means(no_return, blocked):
    guard = guard_seeing(scan_with(math.inf, -60, 60), no_return=no_return)
    assert guard.limit(FORWARD).blocked == blocked


def test_configured_shadow_is_blind_even_to_a_lidar_that_takes_no_return_for_clear():
    scan = replace(scan_with(0.0, -15, 15), range_max_m=5.5)
    assert not guard_seeing(scan).limit(FORWARD).slowed
    assert guard_seeing(scan, Chair(lidar_shadows=("-15 to 15",))).limit(FORWARD).blocked
    with pytest.raises(InputError, match=r"chair\.lidar_shadows"):
        Chair(lidar_shadows=("10-20",))


def test_upside_down_lidar_is_read_the_right_way_round_once_configured():
    chair = Chair(lidar_mirrored=True, lidar_yaw_rad=0.5)
    scan = world_of(post(1.0, 0.5), *HALL, chair=chair).scan()
    assert nearest(guard_seeing(scan, chair)) == pytest.approx(1 + 0.5j, abs=0.04)
    assert abs(nearest(guard_seeing(scan, Chair(lidar_yaw_rad=0.5))) - (1 + 0.5j)) > 0.05


def test_late_scan_is_placed_where_the_chair_was():
    guard = Guard(CHAIR, GuardSettings())
    guard.on_odometry(Pose(), Velocity(0.5))
    guard.on_scan(replace(scan_with(2.0, 0, 1), age_s=0.2), 0.0)
    assert nearest(guard) == pytest.approx(1.9)


def test_slow_lidar_may_skip_one_sweep_but_not_two():
    watchdog = ScanWatchdog(GuardSettings.scan_timeout_s)
    for sweep in (0, 1, 2, 4, 5):
        assert not watchdog.is_stale(0.2 * sweep + 0.02)
        watchdog.on_message(0.2 * sweep)
    assert watchdog.is_stale(1.0 + 0.55)


@pytest.mark.parametrize("offset_s", [1.7e9, 3.0, -37.0])
def test_scans_stamped_by_the_lidars_own_clock_are_fresh(offset_s):
    clock = ScanClock()
    now_s = 1.8e9 + np.arange(0, 600, 0.1)
    stamps_s = now_s - offset_s - 2e-4 * (now_s - now_s[0])
    stamps_s[3000:] -= 100  # The device restarts.
    assert max(map(clock.age_s, stamps_s, now_s)) < 0.01


@pytest.mark.parametrize("offset_s", [0.0, 500.0])
def test_lidar_that_falls_behind_is_late_by_either_clock(offset_s):
    clock = ScanClock()
    assert clock.age_s(1000 - offset_s, 1000.05) <= 0.051
    assert clock.age_s(1000.1 - offset_s, 1001.0) > OLDEST_SCAN_S
    assert clock.age_s(1001.0 - offset_s, 1001.05) <= 0.051


@pytest.mark.parametrize("change", ["drifts", "is set back"])
def test_lidar_whose_clock_parts_from_the_computers_is_not_ignored_for_good(change):
    now_s = 1000 + np.arange(0, 6000, 0.2)
    lags_s = 1e-4 * (now_s - 1000) if change == "drifts" else 60.0 * (now_s > 2000)
    late = np.array(list(map(ScanClock().age_s, now_s - 0.05 - lags_s, now_s))) > OLDEST_SCAN_S
    assert late.sum() in ((0, 1) if change == "drifts" else (15, 16))


def test_repeated_stamp_is_no_scan_but_a_driver_may_leave_stamps_out():
    clock = ScanClock()
    assert [clock.age_s(stamp_s, 5.0) for stamp_s in (5.0, 5.0, 0.0, 0.0)] == [0, math.inf, 0, 0]


@pytest.mark.parametrize("name", ["exp1.dat", "exp2.dat"])
def test_real_hokuyo_log_is_no_fault_and_the_way_that_it_drove_is_open(data, name):
    guard, allowed = Guard(BURGER, GuardSettings()), []
    for entry in read_log(data / "lidar" / name):
        assert not guard.scans or guard.fault(entry.time_s) is None
        guard.on_odometry(entry.pose, STILL)
        guard.on_scan(entry.scan, entry.time_s)
        if entry.velocity.linear_mps > 0.1:
            allowed.append(not guard.limit(Velocity(0.2)).blocked)
    assert len(allowed) > 300
    assert np.mean(allowed) > 0.97


def test_simulated_hokuyo_is_as_noisy_as_the_real_one(data):
    def noise_and_lost_share(ranges):
        bends = (ranges[:, :-2] + ranges[:, 2:]) / 2 - ranges[:, 1:-1]
        flanked = np.isfinite(ranges[:, :-2] + ranges[:, 2:])
        return bends[abs(bends) < 0.05].std(), np.isnan(bends[flanked]).mean()

    real = [entry.scan.ranges for entry in read_log(data / "lidar" / "exp2.dat")]
    lidar = rig_of(*ROOM, wall_at_x(3.0), lidar=LIDARS["hokuyo"]).lidar
    simulated = [lidar.sweep().ranges for _ in range(100)]
    expected = noise_and_lost_share(np.array(real))
    assert noise_and_lost_share(np.array(simulated)) == pytest.approx(expected, rel=0.25)


@pytest.mark.parametrize("name", ["intel.gfs.log", "csail.corrected.log"])
def test_real_sick_scans_block_forward_just_where_something_is_ahead(data, name):
    chair, blocked, open_ = Chair(lidar_x_m=0.55), [], []
    lines = (data / "lidar" / name).read_text().splitlines()
    for words in [line.split() for line in lines if line.startswith("FLASER")][::2]:
        ranges = np.array(words[2 : 2 + int(words[1])], float)
        angles = np.linspace(-math.pi / 2, math.pi / 2, len(ranges))
        ahead_m = (ranges * np.cos(angles))[abs(ranges * np.sin(angles)) < 0.33].min(initial=9)
        scan = Scan(ranges, angles[0], angles[1] - angles[0], 0.02, 80.0)
        verdict = guard_seeing(scan, chair).limit(Velocity(1.0))
        (blocked if ahead_m < 1.0 else open_ if ahead_m > 2.5 else []).append(verdict.slowed)
    assert len(blocked) > 3
    assert all(blocked)
    assert np.mean(open_) < 0.3


@pytest.mark.parametrize("seed", [0, 2])
def test_random_commands_in_a_real_building_hit_nothing(data, seed):
    drive = buildings.drive(seed, data)
    assert drive.collisions == 0
    assert drive.distance_m > 5
    assert drive.interventions > 20


def test_same_commands_in_that_building_collide_without_the_guard(data):
    assert buildings.drive(0, data, NoGuard).collisions > 0
