"""Odometry that disagrees with the commands is a fault (safety rule 7)."""

import math

from mi_bci_nodes.causes import Cause, Code
from mi_bci_nodes.motors.motion import STILL, Pose, Velocity, wrap_angle
from mi_bci_nodes.motors.odometry import approach

_MOST_M, _MOST_RAD = 0.4, math.radians(16)
_SLOWEST_MPS2, _SLOWEST_RADPS2 = 0.4, 1.5
"""A base may follow a change of command at once, or as slowly as this."""
_SLIP = 0.25
"""The share of the measured motion by which it may differ from the commands for ever."""
_VEER_RAD_PER_M = math.radians(10)
_SHOWN_S = 3.0


class _Axis:
    """How far the measured travel, or turn, is behind a quick base's and a slow base's."""

    def __init__(self, most: float, slowest: float) -> None:
        self._most, self._slowest = most, slowest
        self._slow_speed = self._behind_quick = self._behind_slow = 0.0
        self._braked_speed = 0.0
        """Of a slow base that brakes at once. After a brief stop it lags both of the others."""

    def command(self, speed: float, seconds: float) -> None:
        self._slow_speed = approach(self._slow_speed, speed, self._slowest * seconds)
        braked = approach(self._braked_speed, speed, self._slowest * seconds)
        self._braked_speed = _between(0.0, speed, braked)
        lost = _between(speed, self._slow_speed, self._braked_speed) - self._braked_speed
        self._behind_quick += speed * seconds
        self._behind_slow += self._slow_speed * seconds
        self._move(_between(0.0, lost * seconds, self._error()))

    def measure(self, moved: float, allowance: float = 0.0) -> None:
        # Both are forgiven alike, so that they meet again when the speed is back where it was.
        error = self._error(moved)
        forgiven = error - approach(error, 0.0, _SLIP * abs(moved) + allowance)
        self._move(moved + forgiven)

    @property
    def disagrees(self) -> bool:
        return abs(self._error()) > self._most

    def _error(self, moved: float = 0.0) -> float:
        """Zero anywhere between the two."""
        return _between(self._behind_quick - moved, self._behind_slow - moved, 0.0)

    def _move(self, by: float) -> None:
        self._behind_quick -= by
        self._behind_slow -= by


def _between(one: float, other: float, value: float) -> float:
    return sorted((one, other, value))[1]


class OdometryCheck:
    def __init__(self) -> None:
        self._pose: Pose | None = None
        self._failed_s = -math.inf
        self._commanded, self._commanded_s = STILL, 0.0
        self._enabled = False
        self._restart()

    def on_command(self, velocity: Velocity, now_s: float, *, enabled: bool) -> None:
        """What the wheels are told from now on. A chair that is not enabled may be pushed."""
        if self._enabled and enabled:
            seconds = now_s - self._commanded_s
            self._travel.command(self._commanded.linear_mps, seconds)
            self._turn.command(self._commanded.angular_radps, seconds)
        elif self._enabled:
            self._restart()
        self._commanded, self._commanded_s, self._enabled = velocity, now_s, enabled

    def on_odometry(self, pose: Pose, now_s: float) -> None:
        before, self._pose = self._pose or pose, pose
        if not self._enabled:
            return
        east, north = pose.x_m - before.x_m, pose.y_m - before.y_m
        backwards = east * math.cos(before.yaw_rad) + north * math.sin(before.yaw_rad) < 0
        moved_m = math.hypot(east, north)
        self._travel.measure(-moved_m if backwards else moved_m)
        self._turn.measure(wrap_angle(pose.yaw_rad - before.yaw_rad), _VEER_RAD_PER_M * moved_m)
        if self._travel.disagrees or self._turn.disagrees:
            self._failed_s = now_s

    def fault(self, now_s: float) -> Cause | None:
        """It clears by itself, because only another movement can show whether the cause has."""
        return Cause(Code.WHEELS_DISAGREE) if now_s - self._failed_s < _SHOWN_S else None

    def _restart(self) -> None:
        self._travel, self._turn = _Axis(_MOST_M, _SLOWEST_MPS2), _Axis(_MOST_RAD, _SLOWEST_RADPS2)
