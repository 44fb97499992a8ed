"""What one sweep says about each degree around the lidar. Points are x + iy.

Drivers word a beam with no return as +Inf, NaN or zero, and use the same word whether the surface
was too far, too dark, or the lidar covered. So the word is ignored, and the beam is judged by the
beams beside it.
"""

import math
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np

from mi_bci_nodes.motors.chair import Chair
from mi_bci_nodes.surroundings.laser_scan import Scan, through_footprint

BEARINGS = 360
"""One for each degree, anticlockwise from the lidar's zero angle."""
WIDEST_BRIDGED_DEG = 10
"""Every lidar loses beams. The returns on either side stand in for a gap up to this wide."""
WIDEST_SHADOW_DEG = 60
"""The chair can look behind a part of itself or its rider that hides up to this much."""
_INSIDE_M = 0.02
"""A return this far inside the footprint is of the chair or its rider."""
_SHORT_RANGE_M = 6.0
"""A lidar that reaches no farther than this has no return across most rooms."""
_FAR_SHARE, _FAR_M = 0.6, 7.0
"""A return beyond this share of the lidar's range, or beyond this distance, is a far one."""
_BESIDE_DEG, _OPENING_DEG = 20, 90
"""A gap no wider than the second is open if a far return lies within the first of it."""
_ALONG_DEG, _RECEDES = 8, 1.15
"""A wall leads toward a gap if it is this many times as far at the gap as this far beside it."""
_BRIDGED_M = 1.2
"""The floor in a gap that is narrow enough to bridge is presumed clear no farther than this."""
_LOST_DEG = 2
_SLOPE_DEG, _ONE_SURFACE_M = 6, 0.6
"""A surface's direction is taken over this angle, if its two returns are no farther apart."""
_RUNS_ON_M = np.array([0.05, 0.1, 0.15, 0.2])
_IN_THE_WAY_M = 0.05
"""A surface is continued only from this near the chair's path, or door frames would close."""
_COVERED_DEG = 30
"""So many near returns do not vanish between two sweeps unless the lidar has been covered."""


@dataclass(frozen=True, eq=False)
class Sight:
    """The masks and ranges hold one value for each bearing."""

    ranges_m: np.ndarray
    """Finite where a beam returned from beyond the chair."""
    clear_m: np.ndarray
    """How far the floor was seen to be clear. NaN where the sweep says nothing."""
    unsure: np.ndarray
    """Where it could have missed an obstacle that was seen before."""
    blind: np.ndarray
    """Where it says nothing over a gap too wide to bridge."""
    shadowed: np.ndarray
    """The blind sectors that are shadows of legs or posts, and narrow enough to look behind."""
    obstacles: np.ndarray
    """Where beams ended, in the base frame."""
    too_close: np.ndarray
    """Where the outline may be touched, because a beam ended too close to measure."""
    range_min_m: float
    presumed_m: np.ndarray
    """How far the floor is taken to be clear where only the beams beside a gap vouch for it."""
    continued: np.ndarray = field(default_factory=lambda: np.empty(0, complex))
    """Where a surface that runs into a shadow would go on, in the base frame."""


class SightReader:
    """Reads one lidar's sweeps in order. `no_return` is the setting `guard.no_return`."""

    def __init__(self, chair: Chair, no_return: str = "auto") -> None:
        self._chair, self._no_return = chair, no_return
        self._place = complex(chair.lidar_x_m, chair.lidar_y_m)
        self._beams = np.exp(1j * (chair.lidar_yaw_rad + np.radians(np.arange(BEARINGS))))
        self._enter_m, self._leave_m = through_footprint(self._beams, chair)
        self._shadow = np.zeros(BEARINGS, bool)
        for first, last in chair.shadows_deg():
            self._shadow[np.arange(first, first + (last - first) % BEARINGS + 1) % BEARINGS] = True
        self._near_before = np.zeros(BEARINGS, bool)
        self._has_read = False
        self._covered = np.zeros(BEARINGS, bool)

    def read(self, scan: Scan) -> Sight | None:
        """For a scan with no defect. None if it shows nothing of the room."""
        ranges = nearest_by_degree(scan, mirrored=self._chair.lidar_mirrored)
        on_chair = (ranges >= self._enter_m) & (ranges < self._leave_m - _INSIDE_M)
        ranges[on_chair | (self._shadow & ~(np.isfinite(ranges) & (ranges > self._leave_m)))] = (
            np.nan
        )
        returned = np.isfinite(ranges)
        if not (returned.any() or self._is_in_a_hall(scan, on_chair)):
            return None
        near = returned & (ranges < min(_FAR_SHARE * scan.range_max_m, _FAR_M))
        close = ranges == -np.inf
        clear_m = np.where(returned, ranges, np.nan)
        unsure = ~returned
        self._covered &= unsure
        presumed_m = np.zeros(BEARINGS)
        for gap in sectors(ranges == np.inf, _LOST_DEG + 1):
            if np.count_nonzero(self._near_before[gap]) >= _COVERED_DEG:
                self._covered[gap] = True
            if self._is_open(gap, near, returned & ~near, scan.range_max_m):
                open_floor = gap[~self._covered[gap]]
                clear_m[open_floor] = scan.range_max_m
                unsure[open_floor] = len(gap) <= WIDEST_BRIDGED_DEG
            elif self._no_return == "auto":
                presumed_m[gap[~self._covered[gap]]] = _presumed_m(gap, ranges, returned)
        self._near_before, self._has_read = near, True
        blind, shadowed = np.zeros((2, BEARINGS), bool)
        own = on_chair | self._shadow
        for gap in sectors(np.isnan(clear_m) & ~close, WIDEST_BRIDGED_DEG + 1):
            blind[gap] = True
            shadowed[gap] = len(gap) <= min(WIDEST_SHADOW_DEG, 2 * int(own[gap].sum()))
        return Sight(
            ranges,
            clear_m,
            unsure,
            blind,
            shadowed,
            self._place + ranges[returned] * self._beams[returned],
            self._place + self._leave_m[close] * self._beams[close],
            scan.range_min_m,
            presumed_m,
            self._continued(ranges, returned, shadowed),
        )

    def _is_in_a_hall(self, scan: Scan, on_chair: np.ndarray) -> bool:
        """The walls have left a short range little by little, and the rider's legs still show."""
        had_few = self._has_read and int(self._near_before.sum()) < _COVERED_DEG
        return had_few and scan.range_max_m <= _SHORT_RANGE_M and bool(on_chair.any())

    def _continued(
        self, ranges: np.ndarray, returned: np.ndarray, shadowed: np.ndarray
    ) -> np.ndarray:
        """Odometry drifts, so memory cannot tell just where a wall ends behind the rider's leg."""
        seen, pieces = returned.nonzero()[0], [np.empty(0, complex)]
        for gap in sectors(shadowed) if len(seen) else ():
            after = int(np.searchsorted(seen, gap[0]))
            for edge, away in ((after - 1, -_SLOPE_DEG), (after, _SLOPE_DEG)):
                bearings = seen[np.array([edge, edge + away]) % len(seen)]
                last, earlier = ranges[bearings] * np.exp(1j * np.radians(bearings))
                beside_m = abs((self._place + self._beams[0] * last).imag) - self._chair.width_m / 2
                if beside_m < _IN_THE_WAY_M and 0 < abs(last - earlier) < _ONE_SURFACE_M:
                    pieces.append(last + _RUNS_ON_M * (last - earlier) / abs(last - earlier))
        points = np.concatenate(pieces)
        return np.asarray(self._place + self._beams[0] * points[shadowed[bearings_of(points)]])

    def _is_open(self, gap: np.ndarray, near: np.ndarray, far: np.ndarray, range_m: float) -> bool:
        """Whether a gap with no return is floor that reaches beyond the lidar's range."""
        if self._no_return != "auto":
            return self._no_return == "clear"
        if range_m <= _SHORT_RANGE_M:
            return True
        if len(gap) <= _OPENING_DEG:
            around = gap[0] + np.arange(-_BESIDE_DEG, len(gap) + _BESIDE_DEG)
            return bool(far[around % BEARINGS].any())
        edges = [gap[0] - 1, (gap[-1] + 1) % BEARINGS]
        return bool(far[edges].any() and not near[edges].any())


def _presumed_m(gap: np.ndarray, ranges: np.ndarray, returned: np.ndarray) -> float:
    """How far the returns beside a gap vouch for its floor, with the rider's legs left out.

    A corridor that ends in a hall beyond the lidar's range shows no far return. Its floor is
    clear for as far as both of its walls are seen.
    """
    seen = returned.nonzero()[0]
    after = int(np.searchsorted(seen, gap[0]))
    edges = seen[[after - 1, after % len(seen)]]
    nearer_m, width_deg = float(ranges[edges].min()), (edges[1] - edges[0] - 1) % BEARINGS
    beside_m = ranges[(edges + np.array([-_ALONG_DEG, _ALONG_DEG])) % BEARINGS]
    if width_deg <= _OPENING_DEG and (ranges[edges] > _RECEDES * beside_m).all():
        return nearer_m * math.cos(math.radians(width_deg / 2))
    return min(nearer_m, _BRIDGED_M) if len(gap) <= WIDEST_BRIDGED_DEG else 0.0


def nearest_by_degree(scan: Scan, *, mirrored: bool = False) -> np.ndarray:
    """Each bearing's nearest reading: +Inf for no return, and NaN outside the field of view."""
    side = -1 if mirrored else 1
    beams, bearings = _bearings(
        side * scan.angle_min_rad, side * scan.angle_step_rad, len(scan.ranges)
    )
    readings = scan.readings_m()
    readings[np.isnan(readings)] = np.inf
    nearest = np.full(BEARINGS, np.nan)
    nearest[bearings] = np.inf
    with np.errstate(invalid="ignore"):
        np.minimum.at(nearest, bearings, readings[beams])
    return nearest


def sectors(mask: np.ndarray, narrowest_deg: int = 1) -> list[np.ndarray]:
    """The bearings of each unbroken run in `mask`, which wraps round."""
    others = (~mask).nonzero()[0]
    if len(others) in (0, BEARINGS):
        return [] if len(others) else [np.arange(BEARINGS)]
    ends = np.concatenate((others[1:], others[:1] + BEARINGS))
    wide = (ends - others > narrowest_deg).nonzero()[0]
    return [np.arange(others[run] + 1, ends[run]) % BEARINGS for run in wide]


def bearings_of(points: np.ndarray) -> np.ndarray:
    """For points in the lidar's frame. Negative ones index from the end."""
    return np.asarray(np.rint(np.arctan2(points.imag, points.real) * (180 / math.pi)).astype(int))


@lru_cache(maxsize=4)
def _bearings(first_rad: float, step_rad: float, count: int) -> tuple[np.ndarray, np.ndarray]:
    """Pairs of a beam and a bearing. A beam wider than a degree stands for several bearings."""
    step_deg = math.degrees(step_rad)
    parts = max(1, math.ceil(abs(step_deg) - 0.01))
    places = (np.arange(count * parts) - (parts - 1) / 2) / parts
    degrees = math.degrees(math.remainder(first_rad, math.tau)) + step_deg * places
    return np.arange(count).repeat(parts), np.floor(degrees + 0.501).astype(int) % BEARINGS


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
    beams = np.exp(1j * (chair.lidar_yaw_rad + np.radians(np.arange(BEARINGS))))
    outline = complex(chair.lidar_x_m, chair.lidar_y_m) + through_footprint(beams, chair)[1] * beams
    if sight := SightReader(chair).read(scan):
        return Surroundings(sight.obstacles, sight.too_close, outline[sight.blind])
    return Surroundings(outline[:0], outline[:0], outline)
