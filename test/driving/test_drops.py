"""Downward range sensors, at the stairhead of the world `landing` and by themselves."""

import math
from dataclasses import replace

import pytest

from mi_bci_nodes.causes import sentence
from mi_bci_nodes.launching.config import read_config
from mi_bci_nodes.motors.chair import Chair
from mi_bci_nodes.motors.motion import STILL, Pose, Velocity
from mi_bci_nodes.safety.drops import DropGuard, RangeReading
from mi_bci_nodes.safety.settings import GuardSettings
from mi_bci_nodes.sim.worlds.drop_sensors import SimulatedDropSensors
from mi_bci_nodes.sim.worlds.floorplan import Box, load_floorplan
from mi_bci_nodes.sim.worlds.world import World
from mi_bci_nodes.steering.command import Command
from mi_bci_nodes.system.resources import share_path
from mi_bci_nodes.validation.errors import InputError

from .bench import RoomBench, SupervisorBench

FITTED = read_config(share_path("config", "drop_sensors.yaml")).chair
LANDING = load_floorplan("landing")
EDGE_M = 5.0
BEFORE_THE_STAIRS = Pose(3.4, 1.2)


class LandingBench(SupervisorBench):
    def __init__(self, chair=FITTED, start=BEFORE_THE_STAIRS, plan=LANDING, **settings):
        self.world = World(replace(plan, start=start), chair)
        self.sensors = SimulatedDropSensors(self.world)
        super().__init__(chair=chair, **settings)

    def step(self, *gestures):
        self.world.step(*self.output.velocity.wheels_mps(self.world.chair.track_m), 0.05)
        self.ranges = self.world.scan().ranges
        for sensor, reading in self.sensors.poll(self.now_s):
            if sensor.name not in self.silent:
                self.supervisor.guards.drops.on_range(sensor.name, reading, self.now_s)
        super().step(*gestures)

    def go_forward(self):
        self.blink()
        while self.status.moving:
            self.step()
        return self.world


def test_level_lidar_misses_the_stairs_and_the_table_top():
    assert LandingBench(Chair()).arm().go_forward().collisions == 1
    world = LandingBench(start=Pose(3.0, 3.6, math.pi)).arm().go_forward()
    assert world.collisions == 1
    assert world.pose.x_m == pytest.approx(2.0, abs=0.03)


@pytest.mark.parametrize("use_lidar", [True, False])
def test_rider_stops_before_the_stairhead_and_backs_away(use_lidar):
    bench = LandingBench(use_lidar=use_lidar).arm()
    assert bench.go_forward().pose.x_m + FITTED.front_m < EDGE_M - 0.2
    assert str(bench.status.reason).startswith("Halted: the floor drops away (range/front")
    assert RoomBench.offered(bench) == {"forward", "back"}
    halted = bench.world.pose
    RoomBench.choose(bench, Command.FORWARD)
    assert bench.world.pose == halted
    RoomBench.choose(bench, Command.BACK)
    assert bench.world.pose.x_m == pytest.approx(halted.x_m - 0.3, abs=0.03)


@pytest.mark.parametrize("yaw_deg", [-80, 45])
def test_edge_that_is_met_at_a_slant_stops_the_chair_too(yaw_deg):
    platform = replace(LANDING, boxes=(), drops=(Box("edge", EDGE_M + 5, 0, 10, 99, 0.15),))
    start = Pose(EDGE_M - (0.7 if yaw_deg < 0 else 1.5), 0, math.radians(yaw_deg))
    bench = LandingBench(start=start, plan=platform, use_lidar=False).arm()
    assert bench.go_forward().gap_m() > 0.15
    assert "drops away" in str(bench.status.reason)


def test_attendant_stops_before_the_stairhead_too():
    bench = LandingBench()
    bench.attendant = Velocity(0.5)
    bench.run(8.0)
    assert bench.stopped
    assert bench.world.pose.x_m + FITTED.front_m < EDGE_M - 0.2
    assert "drops away" in str(bench.status.reason)


def test_silent_drop_sensor_disarms_the_rider_and_stops_the_attendant_once():
    bench = LandingBench().drive()
    bench.silent = {"front"}
    bench.run(0.35)
    assert bench.stopped
    assert str(bench.arm().status.fault) == "A drop sensor is silent (range/front)."
    assert bench.stopped
    bench.attendant = Velocity(-0.1)
    bench.run(0.5)
    assert bench.output.velocity != STILL


def objection(range_m, velocity, mount="x=0.55 z=0.3", max_m=2.0):
    guard = DropGuard(Chair(drop_sensors=(f"one {mount}",)), GuardSettings())
    guard.on_range("one", RangeReading(range_m, 0.02, max_m), 0.0)
    return sentence(guard.objection(velocity, 0.0))


def test_no_floor_is_found_however_a_driver_words_it():
    forward = Velocity(0.3)
    for range_m in (0.39, math.inf, math.nan, 8.19):
        assert "drops away" in objection(range_m, forward)
    assert "drops away" in objection(0.35, forward, max_m=0.35)
    for range_m in (-math.inf, 0.0, -1.0, 0.05):
        assert "covered" in objection(range_m, forward)
    assert [objection(range_m, forward) for range_m in (0.2, 0.3, 0.37)] == [""] * 3


def test_corner_over_a_drop_may_swing_back_but_not_out():
    def barred(mount):
        motions = Velocity(0.1), Velocity(-0.1), Velocity(0, 0.5), Velocity(0, -0.5)
        return [bool(objection(math.inf, velocity, mount)) for velocity in motions]

    assert barred("x=0.5 y=0.3 z=0.2") == [True, False, True, False]
    assert barred("x=-0.4 y=0.3 z=0.2") == [False, True, False, True]
    assert barred("x=0.55 z=0.25 pitch=40") == [True, False, False, False]


@pytest.mark.parametrize(
    ("texts", "cause"),
    [
        (["x=1 z=1"], "begin with a name"),
        (["a x=1"], "x and z"),
        (["a x=1 z=0.2 tilt=3"], "only x, y, z, pitch, yaw"),
        (["a x=1 z=0,2"], "z must be a number"),
        (["a x=1 z=0.2 pitch=0"], "pitch must be a number from 15 to 90"),
        (["a x=1 z=0.2", "a x=0 z=0.2"], "another sensor"),
    ],
)
def test_a_wrong_mount_is_refused_with_its_cause(texts, cause):
    with pytest.raises(InputError, match=cause):
        Chair(drop_sensors=texts)


@pytest.mark.parametrize(
    ("range_m", "set_m", "finding"),
    [
        (-math.inf, 0.45, ""),
        (math.inf, 0.45, "drops away"),
        (math.nan, 0.45, "drops away"),
        (-math.inf, 0.8, "set too far"),
    ],
)
def test_a_sensor_of_fixed_distance_finds_the_floor_by_minus_infinity(range_m, set_m, finding):
    guard = DropGuard(
        Chair(drop_sensors=("front x=0.55 y=0 z=0.25 pitch=40 yaw=0",)), GuardSettings()
    )
    guard.on_range("front", RangeReading(range_m, set_m, set_m), 0.0)
    objection = sentence(guard.objection(Velocity(0.3), 0.0))
    assert finding in objection
    assert bool(objection) == bool(finding)
