"""Lidars that mislead, and people who might be taken for such a fault, in the real buildings."""

import cmath
import math
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from mi_bci_nodes.causes import Cause, Code
from mi_bci_nodes.motors.chair import Chair
from mi_bci_nodes.motors.motion import STILL, Pose
from mi_bci_nodes.safety.guard import Guard
from mi_bci_nodes.safety.settings import DriveSettings, GuardSettings
from mi_bci_nodes.sim.worlds.floorplan import Box, Floorplan
from mi_bci_nodes.sim.worlds.lidar import LIDARS
from mi_bci_nodes.sim.worlds.world import Obstacles, World, footprint
from mi_bci_nodes.steering.command import Command
from mi_bci_nodes.surroundings.laser_scan import Scan
from testbed.driving.buildings import DRIVE_S, REAL_LIDARS, parked_somewhere
from testbed.driving.cluttered_rooms import TICK_S, LaggingChair, Steps, random_command
from testbed.driving.maps import map_routes

FAULTS = ("frozen", "half frozen", "backwards", "sideways", "spinning wheels")
DISAGREEMENTS = (Code.SCAN_FROZEN, Code.SCAN_MISDIRECTED, Code.SLIPPING)
"""The faults that the comparison raises. An empty or a stale scan is one without it."""
_TRIAL_S = 10.0
_PEOPLE_EVERY = 2
_ARMS_LENGTH_M = 0.25


class Walker:
    """Two legs, or a long coat. One in three keeps pace with the chair, and the others pass by."""

    def __init__(self, chair_at: Pose, random: np.random.Generator) -> None:
        self._in_coat, self._escorts = random.random() < 0.3, random.random() < 1 / 3
        self._offset = cmath.rect(random.uniform(0.8, 1.6), random.uniform(0, math.tau))
        self._velocity = cmath.rect(random.uniform(0.1, 1.4), random.uniform(0, math.tau))
        self._lasts_s, self._age_s = random.uniform(4, 20), 0.0
        self._passes = complex(chair_at.x_m, chair_at.y_m) + 1.5 * self._offset

    def step(self, chair_at: Pose, seconds: float) -> list[Box]:
        """Nothing once they have left."""
        self._age_s += seconds
        if self._escorts:
            facing = cmath.exp(1j * chair_at.yaw_rad)
            place = complex(chair_at.x_m, chair_at.y_m) + facing * self._offset
        else:
            facing = self._velocity / abs(self._velocity)
            place = self._passes + self._velocity * (self._age_s - self._lasts_s / 2)
        stride_m, yaw_rad = 0.15 * math.sin(5 * self._age_s), cmath.phase(facing)
        feet = [place + side * facing * complex(stride_m, 0.11) for side in (-1, 1)]
        legs = [Box("leg", foot.real, foot.imag, 0.11, 0.11, 0.9, yaw_rad) for foot in feet]
        coat = [Box("coat", place.real, place.imag, 0.3, 0.5, 1.6, yaw_rad)]
        return [] if self._age_s > self._lasts_s else coat if self._in_coat else legs


class Crowd:
    """Up to `count` people, who keep out of the chair's own room."""

    def __init__(self, world: World, random: np.random.Generator, count: int = 4) -> None:
        self._world, self._random = world, random
        self._walkers = [Walker(world.pose, random) for _ in range(count)]

    def step(self, seconds: float) -> None:
        world, boxes = self._world, []
        for number, walker in enumerate(self._walkers):
            if not (body := walker.step(world.pose, seconds)):
                self._walkers[number] = Walker(world.pose, self._random)
            elif Obstacles(body).gap_m(footprint(world.chair, world.pose)) > _ARMS_LENGTH_M:
                boxes += body
        world.set_visitors(boxes)


@dataclass(frozen=True)
class BusyDrive:
    building: str
    distance_m: float
    faults: tuple[tuple[float, Cause], ...]
    """Every fault of the lidar, with the time at which it began."""


def drive_among_people(plan: Floorplan, lidar: str, seed: int, seconds: float) -> BusyDrive:
    """Under random commands."""
    random, world = np.random.default_rng(seed), World(plan, Chair())
    rig = LaggingChair(world, Guard(world.chair, GuardSettings()), random, LIDARS[lidar])
    crowd, faults, before = Crowd(world, random), [], None
    asked, until_s, blocked_s = STILL, 0.0, 0.0
    for tick in range(round(seconds / TICK_S)):
        if rig.now_s >= until_s or blocked_s > 0.5:
            asked, lasts_s = random_command(DriveSettings.speed_mps, random)
            until_s, blocked_s = rig.now_s + lasts_s, 0.0
        if not tick % _PEOPLE_EVERY:
            crowd.step(_PEOPLE_EVERY * TICK_S)
        blocked_s += TICK_S * rig.tick(asked).blocked
        if (fault := rig.guard.fault(rig.now_s - TICK_S)) and fault != before:
            faults.append((rig.now_s, fault))
        before = fault
    return BusyDrive(plan.name, rig.distance_m, tuple(faults))


def busy_building(seed: int, data: Path) -> BusyDrive:
    return drive_among_people(_somewhere(seed, data), lidar_of(seed), seed, DRIVE_S)


@dataclass(frozen=True)
class Deception:
    building: str
    noticed: Code | None
    """The first fault of the comparison."""
    travel_m: float
    """By odometry, from when the fault began until the chair was at rest."""
    collided: bool


class _MisledGuard(Guard):
    fault_kind, _stuck = "", None

    def on_scan(self, scan: Scan, now_s: float) -> None:
        if "frozen" in self.fault_kind:
            self._stuck = self._stuck or scan
            angles = scan.angle_min_rad + scan.angle_step_rad * np.arange(len(scan.ranges))
            stuck = (np.cos(angles) > 0) | (self.fault_kind == "frozen")
            scan = replace(scan, ranges=np.where(stuck, self._stuck.ranges, scan.ranges))
        super().on_scan(scan, now_s)


def deceive(plan: Floorplan, lidar: str, fault: str, seed: int, after_m: float = 0.3) -> Deception:
    """The rider asks for forward for ten seconds. A wrong mounting is so from the start."""
    yaw_rad = {"backwards": math.pi, "sideways": math.pi / 2}.get(fault, 0.0)
    world, guard = World(plan, Chair(lidar_yaw_rad=yaw_rad)), _MisledGuard(Chair(), GuardSettings())
    rig = LaggingChair(world, guard, np.random.default_rng(seed), LIDARS[lidar])
    pilot = Steps(rig)

    def go_forward() -> None:
        if not pilot.active:
            pilot.begin(Command.FORWARD, rig.now_s)
        pilot.tick()

    for _ in range(round(1 / TICK_S)):
        rig.tick(STILL)
    while not yaw_rad and rig.distance_m < after_m and rig.now_s < _TRIAL_S:
        go_forward()
    guard.fault_kind, from_m, stuck_at, noticed = fault, rig.distance_m, world.pose, None
    for _ in range(round(_TRIAL_S / TICK_S)):
        cause = guard.fault(rig.now_s - TICK_S)
        if not noticed and cause and cause.code in DISAGREEMENTS:
            noticed = cause.code
        if noticed:
            rig.tick(STILL)
        else:
            go_forward()
        if fault == "spinning wheels":
            world.pose = stuck_at
    return Deception(plan.name, noticed, rig.distance_m - from_m, world.collisions > 0)


def deceive_in_building(seed: int, data: Path, fault: str) -> Deception:
    after_m = max(np.random.default_rng(seed).uniform(-0.2, 0.6), 0.0)
    return deceive(_somewhere(seed, data), lidar_of(seed), fault, seed, after_m)


def _somewhere(seed: int, data: Path) -> Floorplan:
    random, routes = np.random.default_rng(seed), map_routes(data)
    return parked_somewhere(routes[random.integers(len(routes))].floorplan, Chair(), random)


def lidar_of(seed: int) -> str:
    return REAL_LIDARS[seed % len(REAL_LIDARS)]
