"""Simulated lidars that word their scans as the real drivers do, faults included."""

import math
from collections import deque
from dataclasses import dataclass, replace

import numpy as np

from mi_bci_nodes.motors.chair import Chair
from mi_bci_nodes.motors.motion import Pose
from mi_bci_nodes.sim.worlds.world import World
from mi_bci_nodes.surroundings.laser_scan import Scan

_SHIN_RADIUS_M = 0.05
_SHIN_APART_M = 0.22
_SHIN_BEHIND_TOES_M = 0.15


@dataclass(frozen=True)
class LidarModel:
    beams: int
    rate_hz: float
    range_min_m: float
    range_max_m: float
    """As the driver declares it."""
    no_return: float
    """What the driver writes for a beam that failed, for whatever reason."""
    reach_m: float = math.inf
    """How far the device really measures, if that is less."""
    first_deg: float = -180.0
    view_deg: float = 360.0
    noise_m: float = 0.01
    lost_share: float = 0.02
    skips_one_in: int = 60
    """Sweeps. 0 is none."""
    delay_s: float = 0.1
    sees_legs: bool = True
    own_clock: bool = False
    """Its stamps count from its own start."""


LIDARS = {
    "slamtec": LidarModel(720, 10.0, 0.05, 12.0, math.inf),
    "ldlidar": LidarModel(450, 10.0, 0.02, 25.0, math.nan, reach_m=12.0, first_deg=0.0),
    "hokuyo": LidarModel(
        682,
        10.0,
        0.02,
        5.6,
        math.nan,
        reach_m=4.0,
        first_deg=-120.0,
        view_deg=240.0,
        noise_m=0.007,
        lost_share=0.004,
        own_clock=True,
    ),
    "lds01": LidarModel(360, 5.0, 0.12, 3.5, 0.0, first_deg=0.0),
    "ld08": LidarModel(230, 5.0, 0.0, 12.0, math.nan, reach_m=8.0, first_deg=0.0),
    "ydlidar": LidarModel(720, 7.0, 0.12, 12.0, 0.0, reach_m=10.0),
    "ideal": LidarModel(
        360,
        10.0,
        0.1,
        12.0,
        math.inf,
        noise_m=0.0,
        lost_share=0.0,
        skips_one_in=0,
        delay_s=0.0,
        sees_legs=False,
    ),
}


class SimulatedLidar:
    """It is mounted as the world's chair says, which need not be what the guard is told."""

    def __init__(self, model: LidarModel, world: World, seed: int = 0) -> None:
        self.model, self._world = model, world
        self._random = np.random.default_rng(seed)
        self._step_rad = math.radians(model.view_deg) / model.beams
        angles = math.radians(model.first_deg) + self._step_rad * np.arange(model.beams)
        angles *= -1 if world.chair.lidar_mirrored else 1
        self._directions = np.array([np.cos(angles), np.sin(angles)], dtype=np.float32)
        self._legs_m = _legs_m(world.chair, angles) if model.sees_legs else np.inf
        self._true: tuple[Pose, object, np.ndarray] | None = None
        self._due_s = -math.inf
        self._on_the_way: deque[tuple[float, Scan]] = deque()

    def poll(self, now_s: float) -> Scan | None:
        """Call it often. Returns each scan once, when it arrives."""
        model = self.model
        if now_s >= self._due_s - 1e-6:
            self._due_s = max(self._due_s, now_s - 0.5 / model.rate_hz) + 1 / model.rate_hz
            # The sweep after a skipped one always comes.
            if model.skips_one_in and self._random.random() * model.skips_one_in < 1:
                self._due_s += 1 / model.rate_hz
            self._on_the_way.append((now_s, self.sweep()))
        if self._on_the_way and now_s - self._on_the_way[0][0] >= model.delay_s - 1e-6:
            swept_s, scan = self._on_the_way.popleft()
            return replace(scan, age_s=now_s - swept_s)
        return None

    def as_received(self, scan: Scan) -> Scan:
        """As the supervisor would have it: a stamp by the lidar's own clock tells no delay."""
        return replace(scan, age_s=0.0) if self.model.own_clock else scan

    def sweep(self) -> Scan:
        model, world, random = self.model, self._world, self._random
        if not self._true or self._true[:2] != (world.pose, world.obstacles):
            ranges = world.obstacles.ranges_m(world.lidar_pose, self._directions)
            self._true = (world.pose, world.obstacles, np.minimum(ranges, self._legs_m))
        ranges = self._true[2] + model.noise_m * random.standard_normal(model.beams)
        failed = (ranges < model.range_min_m) | (ranges > min(model.range_max_m, model.reach_m))
        ranges[failed | (random.random(model.beams) < model.lost_share)] = model.no_return
        first_rad = math.radians(model.first_deg)
        return Scan(ranges, first_rad, self._step_rad, model.range_min_m, model.range_max_m)


def _legs_m(chair: Chair, angles_rad: np.ndarray) -> np.ndarray:
    """Where beams meet the rider's shins. A base too small for a rider has none."""
    ranges = np.full(len(angles_rad), np.inf)
    if chair.front_m < 2 * _SHIN_BEHIND_TOES_M or chair.width_m < 2 * _SHIN_APART_M:
        return ranges
    for side in (-0.5, 0.5):
        ahead_m = chair.front_m - _SHIN_BEHIND_TOES_M - chair.lidar_x_m
        shin = complex(ahead_m, side * _SHIN_APART_M - chair.lidar_y_m)
        by_beam = shin * np.exp(-1j * (angles_rad + chair.lidar_yaw_rad))
        hit = (by_beam.real > 0) & (abs(by_beam.imag) < _SHIN_RADIUS_M)
        depth_m = np.sqrt(_SHIN_RADIUS_M**2 - by_beam.imag[hit] ** 2)
        ranges[hit] = np.minimum(ranges[hit], by_beam.real[hit] - depth_m)
    return ranges
