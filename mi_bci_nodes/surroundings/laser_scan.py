"""One sweep of a lidar, and what it says about the floor around the chair (REP 117)."""

import math
from dataclasses import dataclass

import numpy as np

from mi_bci_nodes.causes import Cause, Code
from mi_bci_nodes.motors.chair import Chair

WIDEST_DROPOUT_RAD = math.radians(5.5)
"""The farthest apart that a scan's beams may be."""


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

    def defect(self) -> Cause | None:
        """Why the scan cannot be trusted."""
        step_rad = abs(self.angle_step_rad)
        if np.ndim(self.ranges) != 1 or len(self.ranges) < 2:
            flaw = "it has no beams"
        elif not (math.isfinite(self.angle_min_rad) and 0 < step_rad <= WIDEST_DROPOUT_RAD):
            flaw = "its angles are invalid, or its beams over 5.5° apart"
        elif step_rad * (len(self.ranges) - 1) > 1.1 * math.tau:
            flaw = "its angles span more than a full turn"
        elif not 0 <= self.range_min_m < self.range_max_m:
            flaw = "its range limits are invalid"
        else:
            return None if np.isfinite(self.readings_m()).any() else Cause(Code.SCAN_EMPTY)
        return Cause(Code.SCAN_INVALID, detail=flaw)

    def readings_m(self) -> np.ndarray:
        """The ranges, with those outside the limits as NaN.

        Drivers older than REP 117 mark a failed beam with zero, or with a value past the limit.
        """
        ranges = np.asarray(self.ranges, dtype=float)
        within = (ranges > 0) & (ranges >= self.range_min_m) & (ranges <= self.range_max_m)
        return np.where(within | np.isinf(ranges), ranges, np.nan)


def through_footprint(beams: np.ndarray, chair: Chair) -> tuple[np.ndarray, np.ndarray]:
    """The ranges at which beams enter and leave the footprint. Zero for those that miss it."""
    with np.errstate(divide="ignore", invalid="ignore"):
        ends = (np.array([[-chair.rear_m], [chair.front_m]]) - chair.lidar_x_m) / beams.real
        sides = (np.array([[-0.5], [0.5]]) * chair.width_m - chair.lidar_y_m) / beams.imag
    enter = np.maximum(np.fmax(np.fmin(*ends), np.fmin(*sides)), 0)
    leave = np.fmin(np.fmax(*ends), np.fmax(*sides))
    crosses = enter < leave
    return np.where(crosses, enter, 0), np.where(crosses, leave, 0)
