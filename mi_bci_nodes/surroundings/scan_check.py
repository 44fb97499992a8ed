"""Scans that disagree with the odometry are a fault (safety rule 7).

Either the lidar does not show what is there now, or the chair is not where its wheels say. Only
walls and furniture are asked, since people may walk along with the chair. Where those show no
motion either way, as along a bare corridor, there is no fault.
"""

import cmath
import math
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from mi_bci_nodes.causes import Cause, Code
from mi_bci_nodes.motors.chair import Chair
from mi_bci_nodes.motors.motion import Pose, Velocity
from mi_bci_nodes.surroundings.frozen_scan import FrozenScan
from mi_bci_nodes.surroundings.scan_matching import Walls
from mi_bci_nodes.surroundings.sight import BEARINGS

_KEPT_EVERY_M = 0.03
_BASELINES_M = (0.08, 0.24)
"""A sweep is compared with those from this far back: one finds a gross fault soon, and one any."""
_LEVER_M = 0.8
"""A turn counts as the travel of a point this far away."""
_PARKED_S, _JITTER_MPS = 2.0, 0.01
"""A chair that has stood for this long may have been pushed."""
_SLIP, _SLACK_M = 0.35, 0.02
"""The odometry may be out by this share of the motion, and by this much more."""
_DELAY_S, _TURN_DELAY_S = 0.15, 0.3
"""The scans may lag the odometry this much, which shows while the speed changes."""
_FITS_M, _FITS_SHARE = 0.025, 0.004
"""A point lies on a wall if it is this near, plus this share of its range."""
_MISSES_M = 0.02
"""It bears witness against a motion that leaves it this much farther off."""
_WITNESS_M, _MAJORITY = 0.6, 4.0
"""So much wall must bear witness, and so many times as much as for the other side."""
_GROUP_M = 1.3
"""Once the mounting is proven, it takes more wall than two people abreast or a trolley."""
_SWERVE_M = 1.0
"""Any other disagreement must last this far, since a caster or a cable makes a base swerve."""
_ASKEW_RAD = math.radians(30)
_SHOWN_S = 3.0


@dataclass(frozen=True, eq=False)
class _Sweep:
    ranges_m: np.ndarray
    pose: Pose
    velocity: Velocity
    chair: Chair

    @cached_property
    def walls(self) -> Walls:
        return Walls(self.ranges_m, self.chair)


class ScanCheck:
    def __init__(self, chair: Chair) -> None:
        self.has_travelled = False
        """Far enough for a first comparison. Until then the lidar may be mounted backwards."""
        self._chair = chair
        self._kept: deque[_Sweep] = deque(maxlen=10)
        self._frozen, self._pose = FrozenScan(), Pose()
        self._moved_s = self._disagreed_s = -math.inf
        self._astray_m = self._agreed_m = 0.0
        self._proven: set[bool] = set()
        """Whether travel (false) and turns (true) have been seen to go the right way."""
        self._misdirected: bool | None = None
        """The one of them that went the wrong way."""

    def fault(self, now_s: float) -> Cause | None:
        """Each lasts for as long as another try would be as blind as the last."""
        if self._frozen.is_frozen:
            return Cause(Code.SCAN_FROZEN)
        if self._misdirected is not None:
            return Cause(Code.SCAN_MISDIRECTED)
        return Cause(Code.SLIPPING) if now_s - self._disagreed_s < _SHOWN_S else None

    def forget(self) -> None:
        """The chair may have moved without the odometry knowing."""
        self._kept.clear()

    def on_sweep(self, ranges_m: np.ndarray, pose: Pose, velocity: Velocity, now_s: float) -> None:
        """`ranges_m` has one for each bearing, which is finite where the beam returned."""
        if math.hypot(velocity.linear_mps, _LEVER_M * velocity.angular_radps) > _JITTER_MPS:
            self._moved_s = now_s
        elif now_s - self._moved_s > _PARKED_S:
            self.forget()
        moved_m, self._pose = _size_m(pose.relative_to(self._pose)), pose
        self._frozen.on_sweep(ranges_m, moved_m * (self._moved_s == now_s), now_s)
        kept = list(self._kept)
        back_m = [_size_m(pose.relative_to(old.pose)) for old in kept]
        if kept and back_m[-1] < _KEPT_EVERY_M:
            return
        self._kept.append(new := _Sweep(ranges_m, pose, velocity, self._chair))
        far_enough = ([at for at, one in enumerate(back_m) if one >= m] for m in _BASELINES_M)
        astray = [
            self._is_astray(kept[at], new, [*kept[max(at - 2, 0) :], new], now_s)
            for at in {places[-1] for places in far_enough if places}
        ]
        if astray:
            step_m = min(back_m[-1], _BASELINES_M[-1])
            self._astray_m = max(self._astray_m + (step_m if any(astray) else -step_m), 0.0)
        if self._astray_m > _SWERVE_M:
            self._astray_m, self._disagreed_s = 0.0, now_s

    def _is_astray(self, old: _Sweep, new: _Sweep, during: Sequence[_Sweep], now_s: float) -> bool:
        """Whether the scans show another motion. None, or a misdirected one, is a fault at once."""
        counted, walls = new.pose.relative_to(old.pose), new.walls
        self.has_travelled |= math.hypot(counted.x_m, counted.y_m) >= _BASELINES_M[0]
        fits_m = _FITS_M + _FITS_SHARE * abs(walls.points)

        def misfits_m(motion: Pose) -> np.ndarray:
            return np.asarray(old.walls.misfits_m(walls.points, motion) - fits_m)

        counted_m, is_turn = misfits_m(counted), _is_turn(counted)
        is_proven = is_turn in self._proven
        if walls.lengths_m[counted_m > _MISSES_M].sum() < _WITNESS_M:
            rivals_m = map(misfits_m, _mismounted(counted, old, new))
            if not is_proven and all(_outvotes(walls, counted_m, one_m) for one_m in rivals_m):
                self._proven.add(is_turn)
            if self._misdirected is is_turn:
                self._agreed_m += _KEPT_EVERY_M / len(_BASELINES_M)
                if is_turn in self._proven or self._agreed_m > _SWERVE_M:
                    self._misdirected, self.has_travelled = None, is_turn in self._proven
            return False
        allowed = _Allowed(counted, [sweep.velocity for sweep in during])

        def blames_mounting(seen: Pose) -> bool:
            in_doubt = not is_proven and allowed.nearest(seen) != seen
            return in_doubt and _is_misdirected(seen, counted, self._chair)

        # Half way to a misdirected motion is no excuse for the odometry, and would hide witnesses.
        fitted = old.walls.fit(walls, counted)
        excuse = counted if blames_mounting(fitted) else allowed.nearest(fitted)
        best_m, still_m = np.fmin(counted_m, misfits_m(excuse)), misfits_m(Pose())
        least_m = _GROUP_M if is_proven else _WITNESS_M
        if _outvotes(walls, still_m, best_m):
            self._frozen.accuse(walls.bearings[_witnesses(still_m, best_m)])
        if stands := _outvotes(walls, still_m, best_m, least_m):
            self._disagreed_s = now_s
        for guess in (Pose(-counted.x_m, -counted.y_m, counted.yaw_rad), Pose()):
            seen_m = misfits_m(seen := old.walls.fit(walls, guess))
            if allowed.nearest(seen) != seen and _outvotes(walls, seen_m, best_m, least_m):
                if blames_mounting(seen) and (not stands or _outvotes(walls, seen_m, still_m)):
                    self._misdirected, self._agreed_m = is_turn, 0.0
                return True
        return stands


class _Allowed:
    """The motions that the odometry can have counted as this one."""

    def __init__(self, counted: Pose, speeds: Sequence[Velocity]) -> None:
        spread_mps, spread_radps = np.ptp([(v.linear_mps, v.angular_radps) for v in speeds], axis=0)
        slack_m = _SLACK_M + _SLIP * _size_m(counted)
        self._counted = counted
        self._most_m = slack_m + _DELAY_S * float(spread_mps)
        self._most_rad = slack_m / _LEVER_M + _TURN_DELAY_S * float(spread_radps)

    def nearest(self, motion: Pose) -> Pose:
        counted = self._counted
        shift = complex(motion.x_m - counted.x_m, motion.y_m - counted.y_m)
        turn_rad = motion.yaw_rad - counted.yaw_rad
        if abs(shift) <= self._most_m and abs(turn_rad) <= self._most_rad:
            return motion
        shift *= self._most_m / max(abs(shift), self._most_m)
        turn_rad = min(max(turn_rad, -self._most_rad), self._most_rad)
        return Pose(counted.x_m + shift.real, counted.y_m + shift.imag, counted.yaw_rad + turn_rad)


def _size_m(motion: Pose) -> float:
    return math.hypot(motion.x_m, motion.y_m, _LEVER_M * motion.yaw_rad)


def _is_turn(motion: Pose) -> bool:
    return math.hypot(motion.x_m, motion.y_m) < _BASELINES_M[0] / 2


def _lidar_shift(motion: Pose, chair: Chair) -> complex:
    """A lidar that is off the axle also swings as the chair turns."""
    swing = complex(chair.lidar_x_m, chair.lidar_y_m) * (cmath.exp(1j * motion.yaw_rad) - 1)
    return complex(motion.x_m, motion.y_m) + swing


def _mismounted(counted: Pose, old: _Sweep, new: _Sweep) -> Iterator[Pose]:
    """What the scans would show of a turn if mirrored, or of travel if they faced another way."""
    if _is_turn(counted):
        yield Pose(counted.x_m, -counted.y_m, -counted.yaw_rad)
        return
    for facing in (-1, 1j, -1j):
        error = _lidar_shift(counted, new.chair) * (facing - 1)
        yield (wrong := Pose(counted.x_m + error.real, counted.y_m + error.imag, counted.yaw_rad))
        # At a far wall, a turn that the scans show late can make up for travel the wrong way.
        yield replace(wrong, yaw_rad=old.walls.fit(new.walls, wrong).yaw_rad)


def _is_misdirected(seen: Pose, counted: Pose, chair: Chair) -> bool:
    """About as large, and the other way or sideways. No wheel that slips does that."""
    if _is_turn(counted):
        return abs(seen.yaw_rad / counted.yaw_rad + 1) < 0.5
    shown, due = _lidar_shift(seen, chair), _lidar_shift(counted, chair)
    turns_alike = _LEVER_M * abs(seen.yaw_rad - counted.yaw_rad) < _SLIP * _size_m(counted)
    as_large = 0.65 * abs(due) < abs(shown) < 1.5 * abs(due)
    return turns_alike and as_large and abs(cmath.phase(shown / due)) > _ASKEW_RAD


def _witnesses(one_m: np.ndarray, other_m: np.ndarray) -> np.ndarray:
    """The points that fit one motion and not the other, by their misfits."""
    return np.asarray((one_m < 0) & (other_m > _MISSES_M))


def _outvotes(
    walls: Walls, one_m: np.ndarray, other_m: np.ndarray, least_m: float = _WITNESS_M
) -> bool:
    """Within any half of the sweep, since a relay may merge two lidars."""
    pro_m = _by_half(walls, _witnesses(one_m, other_m))
    contra_m = _by_half(walls, _witnesses(other_m, one_m))
    return bool(np.any((pro_m >= least_m) & (pro_m >= _MAJORITY * contra_m)))


def _by_half(walls: Walls, chosen: np.ndarray) -> np.ndarray:
    """The length of the chosen points in the half of the sweep that begins at each bearing."""
    lengths_m = np.bincount(walls.bearings[chosen], walls.lengths_m[chosen], BEARINGS)
    sums_m = np.concatenate((lengths_m, lengths_m)).cumsum()
    return np.asarray(sums_m[BEARINGS // 2 :][:BEARINGS] - sums_m[:BEARINGS])
