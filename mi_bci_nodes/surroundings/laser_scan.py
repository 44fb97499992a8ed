"""One sweep of a lidar, and what it says about the floor around the chair (REP 117)."""

import math
from dataclasses import dataclass

import numpy as np

from mi_bci_nodes.motors.chair import Chair

WIDEST_DROPOUT_RAD = math.radians(5.5)
"""The farthest apart that a scan's beams may be."""
NO_RETURN = "the scan holds no valid reading: the lidar is covered, or nothing is in its range"


@dataclass(frozen=True, eq=False)
class Scan:
    """As `sensor_msgs/LaserScan`: +Inf is nothing in range, -Inf too close, NaN no reading."""

    ranges: np.ndarray
    angle_min_rad: float
    angle_step_rad: float
    range_min_m: float
    range_max_m: float
    age_s: float = 0.0
    """How long before its arrival the middle of the sweep was measured."""

    def defect(self) -> str:
        """Why the scan cannot be trusted. Empty if it can."""
        if np.ndim(self.ranges) != 1 or len(self.ranges) < 2:
            return "the scan has no beams"
        step_rad = abs(self.angle_step_rad)
        if not (math.isfinite(self.angle_min_rad) and 0 < step_rad <= WIDEST_DROPOUT_RAD):
            return "the scan's angles are invalid, or its beams over 5.5° apart"
        if step_rad * (len(self.ranges) - 1) > 1.1 * math.tau:
            return "the scan's angles span more than a full turn"
        if not 0 <= self.range_min_m < self.range_max_m:
            return "the scan's range limits are invalid"
        if not np.isfinite(self.readings_m()).any():
            return NO_RETURN
        return ""

    def readings_m(self) -> np.ndarray:
        """The ranges, with those outside the limits as NaN.

        Drivers older than REP 117 mark a failed beam with zero, or with a value past the limit.
        """
        ranges = np.asarray(self.ranges, dtype=float)
        within = (ranges > 0) & (ranges >= self.range_min_m) & (ranges <= self.range_max_m)
        return np.where(within | np.isinf(ranges), ranges, np.nan)


@dataclass(frozen=True, eq=False)
class Surroundings:
    """Points in the base frame, each as x + iy."""

    seen: np.ndarray
    """Where beams ended."""
    too_close: np.ndarray
    """Where the outline may be touched: a beam ended too close to measure, or inside it."""
    unseen: np.ndarray
    """Where blind sectors begin, on the outline."""


def surroundings(scan: Scan, chair: Chair) -> Surroundings:
    """One scan by itself, with no defect, as the guard would read it."""
    from mi_bci_nodes.surroundings.sight import (  # It imports this module.
        BEARINGS,
        SightReader,
    )

    beams = np.exp(1j * (chair.lidar_yaw_rad + np.radians(np.arange(BEARINGS))))
    outline = complex(chair.lidar_x_m, chair.lidar_y_m) + through_footprint(beams, chair)[1] * beams
    if sight := SightReader(chair).read(scan):
        return Surroundings(sight.obstacles, sight.too_close, outline[sight.blind])
    return Surroundings(outline[:0], outline[:0], outline)


def through_footprint(beams: np.ndarray, chair: Chair) -> tuple[np.ndarray, np.ndarray]:
    """The ranges at which beams enter and leave the footprint. Zero for those that miss it."""
    with np.errstate(divide="ignore", invalid="ignore"):
        ends = (np.array([[-chair.rear_m], [chair.front_m]]) - chair.lidar_x_m) / beams.real
        sides = (np.array([[-0.5], [0.5]]) * chair.width_m - chair.lidar_y_m) / beams.imag
    enter = np.maximum(np.fmax(np.fmin(*ends), np.fmin(*sides)), 0)
    leave = np.fmin(np.fmax(*ends), np.fmax(*sides))
    crosses = enter < leave
    return np.where(crosses, enter, 0), np.where(crosses, leave, 0)
