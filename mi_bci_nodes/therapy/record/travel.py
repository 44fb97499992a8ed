"""Watches the joints all the time, since a limb goes on moving after it has been told to stop."""

import math

from mi_bci_nodes.causes import Code
from mi_bci_nodes.therapy.actuation.following import Following
from mi_bci_nodes.therapy.device import DeviceReport, JointAngles, astray
from mi_bci_nodes.therapy.record.events import Angles, Found, Spans, Travelled

SETTLE_S = 0.3
"""After a halt, until the device has said where it stopped."""
_STILL_S = 0.25
"""An angle that comes this long after a movement shows where that ended."""
_NEWS_DEG = 0.25
_GAP_S = 0.075
"""Between two angles, which come at 20 Hz or more."""


class Travel:
    def __init__(self, rest: JointAngles) -> None:
        self._rest = rest
        self._movement, self._moved_s = 0, -math.inf
        self._is_lost, self._unseen = True, False
        self._heard_s = -math.inf
        self._pose: Angles = {}
        self._bound_for: Angles = {}
        self._reached: Spans = {}
        self._sent: Spans = {}
        self._error_deg: JointAngles = {}
        self._told: Travelled | None = None

    def begin(self) -> Angles:
        """A movement starts. Returns from where."""
        self._movement, self._unseen = self._movement + 1, False
        self._reached, self._sent, self._error_deg, self._told = {}, {}, {}, None
        return self._pose

    def observe(self, report: DeviceReport, following: Following | None, now_s: float) -> None:
        self._pose = self._own(report.pose)
        lost_power = report.fault and report.fault.code is Code.SERVOS_LOST_POWER
        self._is_lost = bool(lost_power or report.doubts) or not self._pose
        before_s, self._heard_s = self._heard_s, min(report.heard_s.values(), default=now_s)
        self._unseen |= max(self._heard_s - before_s, now_s - self._heard_s) > _GAP_S
        _widen(self._reached, self._pose)
        if following:
            self._moved_s, self._error_deg = now_s, following.error_deg
            self._bound_for = self._own(following.motion.pose(now_s + report.ahead_s))
            _widen(self._sent, self._own(following.motion.pose(now_s)))
        elif self._heard_s >= self._moved_s + _STILL_S:
            self._bound_for = {}
            _widen(self._sent, self._own(report.commanded))

    def event(self, now_s: float) -> Travelled:
        is_out = astray(self._pose, self._rest) or astray(self._bound_for, self._rest)
        return Travelled(
            round(now_s, 3),
            self._movement,
            self._pose,
            None if self._is_lost else not is_out,
            dict(self._reached),
            dict(self._sent),
            self._own(self._error_deg),
            self._bound_for,
            self._unseen,
        )

    def news(self, now_s: float) -> Travelled | None:
        """The event, if it tells more than the last of these did."""
        told, now = self._told, self.event(now_s)
        if told and (told.at_rest, told.unseen) == (now.at_rest, now.unseen):
            pairs = ((told.pose, now.pose), (told.bound_for, now.bound_for))
            if all(a.keys() == b.keys() and not astray(a, b, _NEWS_DEG) for a, b in pairs):
                return None
        self._told = now
        return now

    def _own(self, angles: JointAngles) -> Angles:
        return {name: round(angles[name], 2) for name in self._rest if name in angles}


def found(pose: JointAngles, rest: JointAngles, now_s: float) -> Found:
    own = {name: round(at, 2) for name, at in pose.items() if name in rest and math.isfinite(at)}
    return Found(round(now_s, 3), own, not astray(own, rest))


def _widen(spans: Spans, pose: Angles) -> None:
    for name, angle_deg in pose.items():
        low, high = spans.get(name, (angle_deg, angle_deg))
        spans[name] = min(low, angle_deg), max(high, angle_deg)
