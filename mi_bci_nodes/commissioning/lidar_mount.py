"""Finds how a lidar is mounted, from what it saw before and after known movements.

A view is one range for each degree, as `surroundings.sight.nearest_by_degree` gives it.
"""

import cmath
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import cKDTree

from mi_bci_nodes.motors.chair import Chair
from mi_bci_nodes.motors.motion import Pose
from mi_bci_nodes.surroundings.laser_scan import Scan
from mi_bci_nodes.surroundings.sight import BEARINGS, nearest_by_degree, sectors
from mi_bci_nodes.surroundings.sweep import reach_m

_UNMATCHED_M = 0.2
_FARTHEST_M = 6.0
_FEWEST_POINTS = 40
_SAME_RANGE_M = 0.03
_OTHER_YAW_DEG = 45
_ODOMETRY_SCALES = (1.0, 0.75, 1.35, 0.5, 2.0)
"""The odometry has not been checked yet, so it may be this far out."""
_CLEARLY_BETTER = 1.3
"""Every other mounting must fit this many times worse than the one that is taken."""


@dataclass(frozen=True, eq=False)
class View:
    ranges_m: np.ndarray
    pose: Pose

    @classmethod
    def of(cls, scans: Sequence[Scan], pose: Pose) -> "View":
        """The median of several scans at rest, which leaves out noise and lost beams."""
        each = np.sort([nearest_by_degree(scan) for scan in scans], axis=0)
        return cls(each[(len(each) - 1) // 2], pose)


def find_mount(views: Sequence[View], chair: Chair) -> Chair | None:
    """`chair` with its lidar's yaw, mirroring and shadows. None if the views leave them in doubt.

    The views are from before a straight move, after it, and after a turn on the spot.
    """
    for scale in _ODOMETRY_SCALES:
        if mount := _fit_mount(_rescaled(views, scale), chair):
            return mount
    return None


def _rescaled(views: Sequence[View], scale: float) -> list[View]:
    """As if the odometry had counted `scale` times as much. The first view is at the origin."""
    poses = [view.pose.relative_to(views[0].pose) for view in views]
    return [
        View(view.ranges_m, Pose(scale * pose.x_m, scale * pose.y_m, scale * pose.yaw_rad))
        for view, pose in zip(views, poses, strict=True)
    ]


def _fit_mount(views: Sequence[View], chair: Chair) -> Chair | None:
    ranges = np.array([view.ranges_m for view in views])
    with np.errstate(invalid="ignore"):
        stays = np.ptp(ranges, axis=0) < _SAME_RANGE_M
    on_chair = stays & (ranges[0] < 2 * reach_m(chair))
    outside = [replace(view, ranges_m=np.where(on_chair, np.nan, view.ranges_m)) for view in views]
    mounts = [
        [
            replace(chair, lidar_mirrored=mirrored, lidar_yaw_rad=math.radians(degrees))
            for degrees in range(-180, 180)
        ]
        for mirrored in (False, True)
    ]
    misfits = np.array(
        [[_misfit_m(outside[0], outside[1], mount) for mount in row] for row in mounts]
    ) + np.array([[_misfit_m(outside[1], outside[2], mount) for mount in row] for row in mounts])
    side, yaw = np.unravel_index(misfits.argmin(), misfits.shape)
    best_m = misfits[side, yaw]
    misfits[side, (yaw + np.arange(-_OTHER_YAW_DEG, _OTHER_YAW_DEG + 1)) % BEARINGS] = np.inf
    if misfits.min() <= _CLEARLY_BETTER * best_m:
        return None
    mount = mounts[side][yaw]
    hidden = on_chair | np.isinf(ranges).all(axis=0)
    if mount.lidar_mirrored:
        hidden = hidden[-np.arange(BEARINGS)]
    spans = [(int(one[0]) - 1, int(one[-1]) + 1) for one in sectors(hidden, 3)]
    shadows = (f"{_signed(first)} to {_signed(last)}" for first, last in spans)
    return replace(mount, lidar_shadows=tuple(shadows))


def travel_m(before: View, after: View, chair: Chair) -> float:
    """How far ahead the chair went between two views, by the lidar alone."""
    tried_m = np.arange(0.0, 1.2, 0.01)
    start = replace(before, pose=Pose())
    misfits = [_misfit_m(start, replace(after, pose=Pose(float(x_m))), chair) for x_m in tried_m]
    return float(tried_m[np.argmin(misfits)])


def _misfit_m(before: View, after: View, chair: Chair) -> float:
    """The mean distance from each point of one view to the nearest of the other."""
    known, seen = _points(before, chair), _points(after, chair)
    if min(len(known), len(seen)) < _FEWEST_POINTS:
        return _UNMATCHED_M
    distances_m = cKDTree(known).query(seen, distance_upper_bound=_UNMATCHED_M)[0]
    return float(np.minimum(distances_m, _UNMATCHED_M).mean())


def _points(view: View, chair: Chair) -> np.ndarray:
    bearings = np.flatnonzero((view.ranges_m > 0) & (view.ranges_m < _FARTHEST_M))
    angles = chair.lidar_yaw_rad + np.radians(-bearings if chair.lidar_mirrored else bearings)
    local = complex(chair.lidar_x_m, chair.lidar_y_m) + view.ranges_m[bearings] * np.exp(
        1j * angles
    )
    points = complex(view.pose.x_m, view.pose.y_m) + local * cmath.exp(1j * view.pose.yaw_rad)
    return np.column_stack((points.real, points.imag))


def _signed(degrees: int) -> int:
    return (degrees + 180) % BEARINGS - 180
