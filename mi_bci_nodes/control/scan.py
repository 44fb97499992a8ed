"""One sweep of a lidar, and what it says about the floor around the chair (REP 117)."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from mi_bci_nodes.drive.chair import Chair

WIDEST_DROPOUT_RAD = math.radians(5.5)
"""Every lidar loses a beam here and there. A wider run of lost beams is a blind sector."""
_INSIDE_M = 0.05
"""A reading this far inside the outline is of the chair itself, not of something touching it."""
_BLIND_STEP_RAD = math.radians(2)


@dataclass(frozen=True, eq=False)
class Scan:
    """As `sensor_msgs/LaserScan`: +Inf is nothing in range, -Inf too close, NaN no reading."""

    ranges: np.ndarray
    angle_min_rad: float
    angle_step_rad: float
    range_min_m: float
    range_max_m: float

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
        if np.isnan(self.readings_m()).all():
            return "the scan holds no valid reading"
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
    """Read a scan that has no defect."""
    ranges = scan.readings_m()
    angles, beams, enter, leave = _fan(scan.angle_min_rad, scan.angle_step_rad, len(ranges), chair)
    lidar = complex(chair.lidar_x_m, chair.lidar_y_m)
    # A beam that ends on the chair or its rider says nothing of what lies beyond.
    shaded = (ranges >= enter) & (ranges < leave - _INSIDE_M)
    seen = np.isfinite(ranges) & ~shaded
    close = np.isneginf(ranges)
    blind = _blind_beams(angles[~np.isnan(ranges) & ~shaded], abs(scan.angle_step_rad))
    return Surroundings(
        lidar + ranges[seen] * beams[seen],
        lidar + leave[close] * beams[close],
        lidar + _through_footprint(blind, chair)[1] * blind if len(blind) else blind,
    )


@lru_cache(maxsize=4)
def _fan(first_rad: float, step_rad: float, count: int, chair: Chair) -> tuple[np.ndarray, ...]:
    """The beams' angles and directions in the base frame, and their way through the footprint."""
    angles = first_rad + chair.lidar_yaw_rad + step_rad * np.arange(count)
    beams = np.exp(1j * angles)
    return angles, beams, *_through_footprint(beams, chair)


def _through_footprint(beams: np.ndarray, chair: Chair) -> tuple[np.ndarray, np.ndarray]:
    """The ranges at which beams enter and leave the footprint. Zero for those that miss it."""
    with np.errstate(divide="ignore", invalid="ignore"):
        ends = (np.array([[-chair.rear_m], [chair.front_m]]) - chair.lidar_x_m) / beams.real
        sides = (np.array([[-0.5], [0.5]]) * chair.width_m - chair.lidar_y_m) / beams.imag
    enter = np.maximum(np.fmax(np.fmin(*ends), np.fmin(*sides)), 0)
    leave = np.fmin(np.fmax(*ends), np.fmax(*sides))
    crosses = enter < leave
    return np.where(crosses, enter, 0), np.where(crosses, leave, 0)


def _blind_beams(angles_rad: np.ndarray, step_rad: float) -> np.ndarray:
    """Directions that fill every wide gap between the beams that gave a reading."""
    if not len(angles_rad):
        return np.exp(1j * np.arange(0, math.tau, _BLIND_STEP_RAD))
    starts = np.sort(angles_rad % math.tau)
    ends = np.append(starts[1:], starts[0] + math.tau)
    wide = ends - starts > WIDEST_DROPOUT_RAD + step_rad
    sectors = [
        np.arange(start + step_rad, end, _BLIND_STEP_RAD)
        for start, end in zip(starts[wide], ends[wide], strict=True)
    ]
    return np.asarray(np.exp(1j * np.concatenate([[], *sectors])))
