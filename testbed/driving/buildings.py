"""Random commands in the maps of real buildings, with each kind of lidar, in virtual time."""

import math
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path

import numpy as np

from mi_bci_nodes.motors.chair import Chair
from mi_bci_nodes.motors.motion import STILL, Pose
from mi_bci_nodes.safety.guard import Guard
from mi_bci_nodes.safety.settings import DriveSettings, GuardSettings
from mi_bci_nodes.sim.worlds.floorplan import Floorplan
from mi_bci_nodes.sim.worlds.lidar import LIDARS
from mi_bci_nodes.sim.worlds.world import Obstacles, World, footprint
from testbed.driving.cluttered_rooms import TICK_S, LaggingChair, random_command
from testbed.driving.maps import map_routes

DRIVE_S = 180.0
REAL_LIDARS = [name for name in LIDARS if name != "ideal"]
PARKED_GAP_M = 0.15


@dataclass(frozen=True)
class Drive:
    seed: int
    building: str
    lidar: str
    distance_m: float
    commands: int
    interventions: int
    closest_m: float
    collisions: int


def parked_somewhere(plan: Floorplan, chair: Chair, random: np.random.Generator) -> Floorplan:
    """Near the route, facing any way."""
    legs = list(pairwise([(plan.start.x_m, plan.start.y_m), *plan.route]))
    obstacles = Obstacles(plan.boxes, plan.map)
    while True:
        start, end = np.array(legs[random.integers(len(legs))])
        x_m, y_m = start + random.random() * (end - start) + random.normal(0, 0.3, 2)
        pose = Pose(float(x_m), float(y_m), random.uniform(-math.pi, math.pi))
        if obstacles.gap_m(footprint(chair, pose)) > PARKED_GAP_M:
            return replace(plan, start=pose)


def drive(seed: int, data: Path, guard_type: type[Guard] = Guard) -> Drive:
    random, chair, routes = np.random.default_rng(seed), Chair(), map_routes(data)
    lidar = REAL_LIDARS[seed % len(REAL_LIDARS)]
    plan = parked_somewhere(routes[random.integers(len(routes))].floorplan, chair, random)
    world = World(plan, chair)
    rig = LaggingChair(world, guard_type(chair, GuardSettings()), random, LIDARS[lidar])
    asked, until_s, stepped_in, blocked_s = STILL, 0.0, False, 0.0
    commands, interventions, closest_m = 0, 0, math.inf
    for _ in range(round(DRIVE_S / TICK_S)):
        if rig.now_s >= until_s or blocked_s > 0.5:
            asked, seconds = random_command(DriveSettings.speed_mps, random)
            until_s, stepped_in, blocked_s = rig.now_s + seconds, False, 0.0
            commands += 1
        verdict = rig.tick(asked)
        blocked_s += TICK_S * verdict.blocked
        interventions += verdict.slowed and not stepped_in
        stepped_in |= verdict.slowed
        if verdict.slowed and world.velocity != STILL:
            closest_m = min(closest_m, world.gap_m())
    return Drive(
        seed, plan.name, lidar, rig.distance_m, commands, interventions, closest_m, world.collisions
    )
