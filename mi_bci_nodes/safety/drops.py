"""Stops the chair where a downward range sensor finds no floor, as at a stairhead."""

import math
from dataclasses import dataclass

from mi_bci_nodes.causes import Cause, Code
from mi_bci_nodes.motors.chair import Chair
from mi_bci_nodes.motors.drop_sensor import DropSensor
from mi_bci_nodes.motors.motion import Velocity
from mi_bci_nodes.safety.settings import GuardSettings
from mi_bci_nodes.surroundings.scan_timing import ScanWatchdog
from mi_bci_nodes.surroundings.sweep import reach_m

_COVERED_SHARE = 0.25
"""A sensor that reads less than this share of the way to the floor cannot see the floor."""


@dataclass(frozen=True)
class RangeReading:
    """As `sensor_msgs/Range`: +Inf is nothing in range, and -Inf too close (REP 117)."""

    range_m: float
    min_m: float
    max_m: float


class DropGuard:
    """It acts on what the sensors read now, with or without a lidar."""

    def __init__(self, chair: Chair, settings: GuardSettings) -> None:
        self._sensors = {sensor.name: sensor for sensor in chair.mounted_drop_sensors()}
        self._drop_m = settings.drop_m
        self._turning_circle_m = reach_m(chair) + settings.margin_m
        self._timeout_s = settings.scan_timeout_s
        self._watchdogs: dict[str, ScanWatchdog] = {}
        self._findings: dict[str, Cause] = {}
        """For each sensor that finds no floor, why."""

    def on_range(self, name: str, reading: RangeReading, now_s: float) -> None:
        if name not in self._watchdogs:
            self._watchdogs[name] = ScanWatchdog(self._timeout_s)
        self._watchdogs[name].on_message(now_s)
        if finding := self._finding(self._sensors[name], reading):
            self._findings[name] = finding
        else:
            self._findings.pop(name, None)

    def fault(self, now_s: float) -> Cause | None:
        silent = (name for name in self._sensors if self._is_silent(name, now_s))
        return next((Cause(Code.DROP_SENSOR, name, "silent") for name in silent), None)

    def objection(self, velocity: Velocity, now_s: float) -> Cause | None:
        """Why this motion must not be made. Moving away always may."""
        for name, finding in self._findings.items():
            spot = self._sensors[name].spot
            onward = velocity.linear_mps and velocity.linear_mps * spot.real >= 0
            # No wheel can reach a spot beyond the turning circle by turning.
            swinging_out = (
                velocity.angular_radps
                and abs(spot) <= self._turning_circle_m
                and velocity.angular_radps * spot.real * spot.imag >= 0
            )
            if (onward or swinging_out) and not self._is_silent(name, now_s):
                return finding
        return None

    def _is_silent(self, name: str, now_s: float) -> bool:
        return name not in self._watchdogs or self._watchdogs[name].is_stale(now_s)

    def _finding(self, sensor: DropSensor, reading: RangeReading) -> Cause | None:
        range_m, drop = reading.range_m, Cause(Code.DROP, sensor.name)
        deepest_m = sensor.floor_m + self._drop_m / math.sin(sensor.pitch_rad)
        if reading.min_m == reading.max_m:  # A fixed distance, within which -Inf is the floor.
            if reading.max_m > deepest_m:
                too_far = f"set too far to find a step, at over {deepest_m:.2f} m"
                return Cause(Code.DROP_SENSOR, sensor.name, too_far)
            return None if range_m == -math.inf else drop
        if range_m < max(_COVERED_SHARE * sensor.floor_m, reading.min_m):
            return Cause(Code.DROP_SENSOR, sensor.name, "covered")
        # Some drivers give their limit for no echo, and NaN is no floor either.
        return None if range_m < min(deepest_m, reading.max_m) else drop
