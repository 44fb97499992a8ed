"""Scans that disagree with the odometry (safety rule 7), and those that only seem to."""

import math
from dataclasses import replace

import numpy as np
import pytest

from mi_bci_nodes.causes import Cause, Code
from mi_bci_nodes.motors.chair import Chair
from mi_bci_nodes.motors.motion import STILL, Pose, Velocity
from mi_bci_nodes.safety.guard import Guard
from mi_bci_nodes.safety.settings import GuardSettings
from mi_bci_nodes.sim.worlds.floorplan import Box, Floorplan
from mi_bci_nodes.sim.worlds.lidar import LIDARS, SimulatedLidar
from testbed.driving import scan_faults
from testbed.driving.cluttered_rooms import LaggingChair
from testbed.driving.lidar_logs import ROBOTS, faults_in, read_log

from .bench import SupervisorBench
from .scenes import CHAIR, FORWARD, hold, wall_at_x, wall_at_y, world_of


def room(ahead_m):
    return wall_at_x(CHAIR.front_m + ahead_m), wall_at_x(-2.0), wall_at_y(1.6), wall_at_y(-1.3)


def plan_of(*boxes):
    return Floorplan("scene", boxes, Pose(), ((9.0, 0.0),), 0.5)


@pytest.mark.parametrize("fault", ["frozen", "half frozen", "backwards", "spinning wheels"])
@pytest.mark.parametrize("lidar", ["ideal", "slamtec", "lds01"])
@pytest.mark.parametrize("ahead_m", [0.8, 2.0])
def test_a_lidar_that_misleads_is_a_fault_before_contact(fault, lidar, ahead_m):
    trial = scan_faults.deceive(plan_of(*room(ahead_m)), lidar, fault, seed=1, after_m=0.2)
    assert trial.noticed
    assert not trial.collided
    assert trial.travel_m < 0.55


def test_a_lidar_that_faces_backwards_is_found_within_a_hand_of_the_wall():
    trial = scan_faults.deceive(plan_of(*room(0.22)), "ideal", "backwards", seed=1)
    assert trial.noticed
    assert not trial.collided


@pytest.mark.parametrize(
    ("boxes", "lidar_x_m", "yaw_deg", "turn_radps", "within_m"),
    [
        pytest.param([wall_at_y(1.6)], 0.0, 180, 0.3, 0.33, id="a bend is no proof"),
        pytest.param([wall_at_y(1.6)], 0.5, 180, 0.3, 0.1, id="the lidar swings backwards"),
        pytest.param([wall_at_y(1.6)], 0.5, 90, 0.3, 0.25, id="the lidar swings sideways"),
        pytest.param(room(2.0), 0.0, 180, 0.3, 0.1, id="changing speed is no excuse"),
        pytest.param(room(2.0), 0.0, 90, 0.0, 0.15, id="walls that seem to stand are no slip"),
    ],
)
def test_a_wrong_mounting_is_named_soon(boxes, lidar_x_m, yaw_deg, turn_radps, within_m):
    told = Chair(lidar_x_m=lidar_x_m)
    world = world_of(*boxes, chair=replace(told, lidar_yaw_rad=math.radians(yaw_deg)))
    rig = LaggingChair(world, Guard(told, GuardSettings()), np.random.default_rng(0))
    while rig.now_s < 4 and not rig.guard.fault(rig.now_s):
        rig.tick(Velocity(0.12, turn_radps))
    assert rig.guard.fault(rig.now_s) == Cause(Code.SCAN_MISDIRECTED)
    assert rig.distance_m < within_m


def test_a_hall_beyond_the_lidars_reach_is_an_empty_scan_and_no_disagreement():
    rig, causes = rig_in(wall_at_x(-3.0), lidar="lds01"), set()
    for _ in range(100):
        rig.tick(FORWARD)
        causes.add(rig.guard.fault(rig.now_s))
    assert causes == {None, Cause(Code.SCAN_EMPTY)}


CORRIDOR = wall_at_y(1.1, -60, 60), wall_at_y(-1.1, -60, 60)


def test_a_frozen_sweep_is_found_in_a_bare_corridor_by_its_noise():
    assert scan_faults.deceive(plan_of(*CORRIDOR), "slamtec", "frozen", seed=1).noticed


@pytest.mark.parametrize("lidar", ["ideal", "slamtec"])
def test_a_bare_corridor_with_people_in_it_is_no_fault(lidar):
    assert not scan_faults.deceive(plan_of(*CORRIDOR), lidar, "", seed=1).noticed
    drive = scan_faults.drive_among_people(plan_of(*CORRIDOR), lidar, 1, 60.0)
    assert drive.distance_m > 2
    assert not drive.faults


@pytest.mark.parametrize("lidar", ["lds01", "hokuyo", "slamtec"])
def test_a_sweep_that_was_frozen_from_the_start_is_found_in_a_bare_corridor(lidar):
    rig = rig_in(*CORRIDOR, lidar=lidar)
    sweep = rig.lidar.sweep()
    rig.lidar.sweep, rig.guard = lambda: sweep, Guard(CHAIR, GuardSettings())
    hold(rig, STILL, 3)
    hold(rig, FORWARD, 3)
    assert rig.guard.fault(rig.now_s) == Cause(Code.SCAN_FROZEN)
    assert rig.distance_m < 0.35


def test_a_sweep_that_freezes_at_rest_is_found_at_rest():
    rig = rig_in(*room(2.0))
    hold(rig, STILL, 2)
    sweep = rig.lidar.sweep()
    rig.lidar.sweep = lambda: sweep
    hold(rig, STILL, 1)
    assert rig.guard.fault(rig.now_s) == Cause(Code.SCAN_FROZEN)


def test_a_lidar_that_rounds_a_near_wall_to_the_same_centimetres_is_no_fault():
    rig, random = rig_in(*room(2.0), wall_at_y(0.5), lidar="ideal"), np.random.default_rng(0)
    true = rig.lidar.sweep()
    noise_m = 0.00125 * true.ranges**2
    rig.lidar.sweep = lambda: replace(true, ranges=random.normal(true.ranges, noise_m).round(2))
    for _ in range(600):
        rig.tick(STILL)
        assert not rig.guard.fault(rig.now_s)


@pytest.mark.parametrize("speed_mps", [0.3, 0.6])
def test_following_two_people_abreast_from_a_room_along_a_bare_corridor_is_no_fault(speed_mps):
    rig = rig_in(*CORRIDOR)
    rig.world.set_visitors([wall_at_x(-2.0, -1.1, 1.1)])
    hold(rig, FORWARD, 3)
    for tick in range(200):
        rig.world.set_visitors([Box("pair", 2.5 + speed_mps * 0.05 * tick, 0, 0.3, 1.05, 1.6)])
        rig.tick(FORWARD)
        assert not rig.guard.fault(rig.now_s)
    assert rig.distance_m > 3


def rig_in(*boxes, lidar="slamtec"):
    model = replace(LIDARS[lidar], sees_legs=False, skips_one_in=0)
    guard = Guard(CHAIR, GuardSettings())
    return LaggingChair(world_of(*boxes), guard, np.random.default_rng(0), model)


@pytest.mark.parametrize(
    ("fault", "seed"),
    [
        pytest.param("backwards", 40138, id="a bend beside one wall"),
        pytest.param("backwards", 50036, id="a bend between far walls, with scans that lag"),
        pytest.param("sideways", 40020, id="in a flat"),
    ],
)
def test_a_wrong_mounting_is_found_before_contact_in_a_real_building(data, fault, seed):
    trial = scan_faults.deceive_in_building(seed, data, fault)
    assert trial.noticed
    assert not trial.collided


def test_a_busy_building_is_no_fault(data):
    assert not scan_faults.busy_building(0, data).faults


@pytest.mark.parametrize("name", ROBOTS)
def test_a_real_log_is_no_fault(data, name):
    assert faults_in(read_log(data / "lidar" / name), ROBOTS[name]) == []


@pytest.mark.parametrize("name", ["exp2.dat", "wean_1.log.gz"])
def test_a_real_log_is_one_if_its_lidar_is_said_to_face_backwards(data, name):
    robot = replace(ROBOTS[name], lidar_yaw_rad=math.pi)
    assert (
        Cause(Code.SCAN_MISDIRECTED)
        in dict(faults_in(read_log(data / "lidar" / name)[:300], robot)).values()
    )


class LidarBench(SupervisorBench):
    def __init__(self, mount=CHAIR, lidar="ideal"):
        self.world = world_of(*room(3.0), chair=mount)
        model = replace(LIDARS[lidar], beams=360, sees_legs=False)
        self._lidar, self.frozen, self.slipping = SimulatedLidar(model, self.world), False, False
        super().__init__()

    def step(self, *gestures):
        if not self.slipping:
            self.world.step(*self.output.velocity.wheels_mps(CHAIR.track_m), 0.05)
        if not self.frozen:
            self.ranges = self._lidar.sweep().ranges
        super().step(*gestures)


@pytest.mark.parametrize("lidar", ["ideal", "slamtec"])
def test_a_frozen_sweep_allows_no_second_try_until_it_thaws(lidar):
    bench = LidarBench(lidar=lidar).drive()
    bench.frozen = True
    bench.run(30)
    assert bench.status.fault == Cause(Code.SCAN_FROZEN)
    assert bench.arm().stopped
    bench.frozen = False
    bench.run(4)
    bench.drive()


def test_wheels_that_slipped_may_be_tried_again():
    bench = LidarBench(lidar="slamtec").drive()
    bench.slipping = True
    bench.run(2)
    assert bench.status.fault == Cause(Code.SLIPPING)
    assert bench.stopped
    bench.slipping = False
    bench.run(4)
    bench.drive()


@pytest.mark.parametrize(
    ("mount", "wrong", "right"),
    [
        (Chair(lidar_yaw_rad=math.pi), Velocity(0.15), Velocity(0.0, 0.4)),
        (Chair(lidar_mirrored=True), Velocity(0.0, 0.4), Velocity(0.15)),
    ],
)
def test_a_wrong_mounting_holds_the_rider_until_the_attendant_has_shown_it_mended(
    mount, wrong, right
):
    def attend(velocity):
        bench.attendant = velocity
        bench.run(2)
        bench.attendant = None
        bench.run(5)

    bench = LidarBench(mount)
    attend(wrong)
    before = bench.world.pose
    attend(right)
    assert bench.world.pose != before
    assert bench.status.fault == Cause(Code.SCAN_MISDIRECTED)
    assert bench.arm().stopped
    bench.world.chair = CHAIR
    bench._lidar = SimulatedLidar(LIDARS["ideal"], bench.world)
    attend(wrong)
    bench.drive()
