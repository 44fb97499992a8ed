"""Small worlds for the guard and shared control. The chair starts at the origin, facing +x."""

import math

import numpy as np

from mi_bci_nodes.motors.chair import Chair
from mi_bci_nodes.motors.motion import Pose, Velocity
from mi_bci_nodes.safety.guard import Guard
from mi_bci_nodes.safety.settings import GuardSettings
from mi_bci_nodes.sim.worlds.floorplan import Box, Floorplan
from mi_bci_nodes.sim.worlds.world import World
from mi_bci_nodes.surroundings.laser_scan import Scan
from testbed.driving.cluttered_rooms import PLAIN_LIDAR, TICK_S, LaggingChair

CHAIR = Chair()
ORIGIN = Pose()


def wall_at_x(x_m, low_m=-9.0, high_m=9.0):
    """A wall across the way, whose face toward the origin is at `x_m`."""
    return Box("wall", x_m + np.sign(x_m) * 0.05, (low_m + high_m) / 2, 0.1, high_m - low_m, 2.0)


def wall_at_y(y_m, low_m=-20.0, high_m=20.0):
    return Box("wall", (low_m + high_m) / 2, y_m + np.sign(y_m) * 0.05, high_m - low_m, 0.1, 2.0)


def door_at(x_m, y_m=0.0, width_m=0.9):
    return wall_at_x(x_m, high_m=y_m - width_m / 2), wall_at_x(x_m, low_m=y_m + width_m / 2)


def post(x_m, y_m):
    return Box("post", x_m, y_m, 0.04, 0.04, 0.7)


def world_of(*boxes, start=ORIGIN, chair=CHAIR):
    return World(Floorplan("scene", boxes, start, ((5.0, 0.0),), 0.5), chair)


HALL = wall_at_x(9.0), wall_at_x(-6.0), wall_at_y(6.0), wall_at_y(-6.0)


def rig_of(*boxes, start=ORIGIN, chair=CHAIR, seed=0, lidar=PLAIN_LIDAR, **settings):
    """A guarded chair with lag and noise, in a hall whose walls the lidar reaches."""
    world = world_of(*boxes, *HALL, start=start, chair=chair)
    guard = Guard(chair, GuardSettings(**settings))
    return LaggingChair(world, guard, np.random.default_rng(seed), lidar)


def hold(rig, velocity, seconds):
    """Keep asking for one motion. Returns the verdicts."""
    return [rig.tick(velocity) for _ in range(round(seconds / TICK_S))]


FORWARD, BACK = Velocity(0.3), Velocity(-0.15)
LEFT, RIGHT = Velocity(0.0, 0.5), Velocity(0.0, -0.5)


def scan_with(value=5.0, low_deg=-180, high_deg=180):
    """A round room, but for `value` in one sector."""
    ranges = np.full(360, 5.0)
    ranges[low_deg + 180 : high_deg + 180] = value
    return Scan(ranges, -math.pi, math.radians(1), 0.1, 12.0)


def guard_seeing(scan, chair=CHAIR, **settings):
    guard = Guard(chair, GuardSettings(**settings))
    guard.on_scan(scan, 0.0)
    return guard


def nearest(guard):
    return min(guard.obstacles(), key=abs)
