"""Simulated downward range sensors, like small time-of-flight ones."""

import cmath
import math

import numpy as np

from mi_bci_nodes.motors.drop_sensor import DropSensor
from mi_bci_nodes.safety.drops import RangeReading
from mi_bci_nodes.sim.worlds.world import World

MIN_M, MAX_M = 0.02, 2.0
_NOISE_M = 0.005
_PERIOD_S = 0.05
_STEP_M = 0.005


class SimulatedDropSensors:
    """They see the floor and its drops, and not what stands on it."""

    def __init__(self, world: World, seed: int = 0) -> None:
        self._world, self._sensors = world, world.chair.mounted_drop_sensors()
        self._random = np.random.default_rng(seed)
        self._due_s = -math.inf

    def poll(self, now_s: float) -> list[tuple[DropSensor, RangeReading]]:
        """Call it often. Returns a reading of each sensor when they are due."""
        if now_s < self._due_s - 1e-6:
            return []
        self._due_s = max(self._due_s, now_s - _PERIOD_S / 2) + _PERIOD_S
        noise = self._random.normal
        return [
            (sensor, RangeReading(self._range_m(sensor) + noise(0, _NOISE_M), MIN_M, MAX_M))
            for sensor in self._sensors
        ]

    def _range_m(self, sensor: DropSensor) -> float:
        """Follows the beam on from the floor's level, until it is no longer within a drop."""
        pose, range_m = self._world.pose, sensor.floor_m
        place, heading = complex(pose.x_m, pose.y_m), cmath.exp(1j * pose.yaw_rad)
        while range_m <= MAX_M:
            at = place + sensor.under_beam(range_m) * heading
            depth_m = (range_m - sensor.floor_m) * math.sin(sensor.pitch_rad)
            if not any(
                abs(at.real - drop.x_m) <= drop.length_m / 2
                and abs(at.imag - drop.y_m) <= drop.width_m / 2
                and depth_m < drop.height_m
                for drop in self._world.floorplan.drops
            ):
                return range_m
            range_m += _STEP_M
        return math.inf
