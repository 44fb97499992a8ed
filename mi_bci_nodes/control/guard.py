"""Slows the chair, then stops it, short of whatever its footprint would sweep."""

import cmath
import math
from dataclasses import dataclass

import numpy as np

from mi_bci_nodes.control.scan import Scan, Surroundings, surroundings
from mi_bci_nodes.control.settings import GuardSettings
from mi_bci_nodes.control.sweep import STEP_M, clear_steps, exits, free_s, swept_mps
from mi_bci_nodes.drive.chair import Chair
from mi_bci_nodes.drive.motion import STILL, Pose, Velocity

_GENTLE = 0.5
"""The share of the braking that an approach plans with. The rest is for surprises."""
_CRAWL_MPS = 0.03
"""A chair held below this is as good as blocked, and is stopped."""
_JITTER_MPS = 0.01
"""Odometry may report this much of a chair that stands still."""
_ABSURD_MPS = 5.0
"""No chair moves so, and checking such a path would take unbounded time."""
_USEFUL_DRIVE_M = 0.1
_WAY_OUT_M = 0.4


@dataclass(frozen=True)
class Verdict:
    velocity: Velocity
    """What was asked for, or less along the same arc."""
    slowed: bool = False
    """Less than was asked for, a stop included."""
    blocked: bool = False
    """There is no room for this motion at all."""


_BLOCKED = Verdict(STILL, slowed=True, blocked=True)


class Guard:
    def __init__(self, chair: Chair, settings: GuardSettings) -> None:
        self.chair = chair
        self.settings = settings
        self.pose = Pose()
        """By odometry."""
        self.scans = 0
        """How many usable scans have come."""
        self.moving = STILL
        self._odometry_defect = ""
        self._scan_defect = "no scan has come from the lidar"
        self._scan_s = math.inf
        self._scan_pose = self.pose
        self._around = Surroundings(*np.empty((3, 0), complex))

    def on_odometry(self, pose: Pose, velocity: Velocity) -> None:
        if self._plausible(velocity) and math.isfinite(pose.x_m + pose.y_m + pose.yaw_rad):
            self.pose, self.moving, self._odometry_defect = pose, velocity, ""
        else:
            self._odometry_defect = "the odometry is not finite, or absurdly fast"

    def on_scan(self, scan: Scan, now_s: float) -> None:
        self._scan_s, self._scan_defect = now_s, scan.defect()
        if not self._scan_defect:
            self._around, self._scan_pose = surroundings(scan, self.chair), self.pose
            self.scans += 1

    def fault(self, now_s: float) -> str:
        """Why the guard cannot protect the chair. Empty if it can."""
        if now_s - self._scan_s > self.settings.scan_timeout_s:
            return "the scan is stale"
        return self._scan_defect or self._odometry_defect

    def obstacles(self) -> np.ndarray:
        """The obstacles as x + iy: the last scan's, moved by the odometry since."""
        now, then = self.pose, self._scan_pose
        shift = complex(then.x_m - now.x_m, then.y_m - now.y_m) * cmath.exp(-1j * now.yaw_rad)
        seen = self._around.seen * cmath.exp(1j * (then.yaw_rad - now.yaw_rad)) + shift
        return np.concatenate([seen, self._around.too_close])

    def limit(self, velocity: Velocity) -> Verdict:
        """The most of `velocity` from which the chair can still stop in time."""
        if velocity == STILL:
            return Verdict(STILL)
        if self._scan_defect or self._odometry_defect or not self._plausible(velocity):
            return _BLOCKED
        obstacles = self.obstacles()
        share = min(self._share(velocity, obstacles), self._unseen_share(velocity))
        if share < 1 and share * swept_mps(self.chair, velocity) < _CRAWL_MPS:
            return _BLOCKED
        allowed = velocity.scaled(share)
        if self._carried_into(obstacles, allowed):
            return Verdict(STILL, slowed=True)
        return Verdict(allowed, slowed=share < 1)

    def has_room(self, velocity: Velocity, seconds: float) -> bool:
        """Whether a chair at rest would be let through `seconds` of this motion."""
        if self._scan_defect or self._odometry_defect or not self._unseen_share(velocity):
            return False
        return self._room_s(velocity, self.obstacles(), seconds) >= seconds

    def boxed_in(self) -> bool:
        """The chair cannot go forward, and no turn that it has room for would let it."""
        if self.has_room(Velocity(_USEFUL_DRIVE_M), 1.0):
            return False
        settings = self.settings
        wanted_m = _WAY_OUT_M + settings.stop_gap_m
        turns_rad, runs_m = exits(self.chair, self.obstacles(), settings.margin_m, 2 * wanted_m)
        ways_out = turns_rad[runs_m > wanted_m]
        return not any(
            np.any(side * ways_out > 0) and self._unseen_share(Velocity(0.0, side))
            for side in (1.0, -1.0)
        )

    def _plausible(self, velocity: Velocity) -> bool:
        return velocity.finite and swept_mps(self.chair, velocity) <= _ABSURD_MPS

    def _share(self, velocity: Velocity, obstacles: np.ndarray) -> float:
        # Distances are in seconds of travel at `velocity`. At a share k of it, the chair
        # covers k * reaction before it brakes, and k² * braking after.
        reaction_s = self.settings.scan_delay_s + self.settings.reaction_s
        wheel_mps = max(map(abs, velocity.wheels_mps(self.chair.track_m)))
        braking_s = wheel_mps / (2 * _GENTLE * self.settings.braking_mps2)
        room_s = self._room_s(velocity, obstacles, reaction_s + braking_s)
        if room_s >= reaction_s + braking_s:
            return 1.0
        return 2 * room_s / (reaction_s + math.sqrt(reaction_s**2 + 4 * braking_s * room_s))

    def _room_s(self, velocity: Velocity, obstacles: np.ndarray, horizon_s: float) -> float:
        swept = max(swept_mps(self.chair, velocity), 1e-6)
        # All of the stop gap when driving straight, and none of it when turning on the spot.
        gap_s = self.settings.stop_gap_m * abs(velocity.linear_mps) / swept**2
        free = free_s(self.chair, obstacles, velocity, self.settings.margin_m, horizon_s + gap_s)
        return max(free - gap_s, 0.0)

    def _unseen_share(self, velocity: Velocity) -> float:
        """A blind sector is not clear: the outline must not move out into one."""
        swept = max(swept_mps(self.chair, velocity), 1e-6)
        if math.isinf(free_s(self.chair, self._around.unseen, velocity, 0.0, 0.03 / swept)):
            return 1.0
        return min(self.settings.unseen_speed_mps / swept, 1.0)

    def _carried_into(self, obstacles: np.ndarray, wanted: Velocity) -> bool:
        """Whether one more period of `wanted` leaves no safe stop from the present motion.

        Wheels that each ramp by themselves keep the chair turning while it speeds up or brakes,
        so it leaves the arc that was checked.
        """
        if swept_mps(self.chair, self.moving) < _JITTER_MPS:
            return False
        track_m = self.chair.track_m
        wheels = np.array(self.moving.wheels_mps(track_m))
        gain_mps = self.settings.braking_mps2 * self.settings.reaction_s
        peaks = np.clip(wanted.wheels_mps(track_m), wheels - gain_mps, wheels + gain_mps)
        # Earlier commands are still on their way, so the wheels may also just hold their speed.
        outcomes = (peaks,) if abs(peaks - wheels).max() < 0.02 else (peaks, wheels)
        return not all(self._stops_clear(obstacles, wheels, peak) for peak in outcomes)

    def _stops_clear(self, obstacles: np.ndarray, wheels: np.ndarray, peaks: np.ndarray) -> bool:
        """Follow both wheels from their speeds now, through `peaks`, to rest."""
        chair, settings = self.chair, self.settings
        brakes_s = settings.scan_delay_s + settings.reaction_s
        stops_s = brakes_s + abs(peaks) / settings.braking_mps2
        peak_mps = swept_mps(chair, Velocity.from_wheels(peaks[0], peaks[1], chair.track_m))
        steps = 1 + int(stops_s.max() * max(swept_mps(chair, self.moving), peak_mps) / STEP_M)
        step_s = stops_s.max() / steps
        times = (np.arange(steps) + 0.5) * step_s
        left, right = (
            np.interp(times, (settings.scan_delay_s, brakes_s, stop_s), (now, peak, 0.0)) * step_s
            for now, peak, stop_s in zip(wheels, peaks, stops_s, strict=True)
        )
        moves_m, turns_rad = (left + right) / 2, (right - left) / chair.track_m
        return clear_steps(chair, obstacles, moves_m, turns_rad, settings.margin_m) == steps
