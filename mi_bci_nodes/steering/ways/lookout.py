"""Sends the scout each sweep that is worth mapping, and holds what it has found."""

import math

from mi_bci_nodes.motors.motion import Pose
from mi_bci_nodes.safety.guard import Guard
from mi_bci_nodes.safety.settings import DriveSettings
from mi_bci_nodes.steering.ways.scout import Errand, Scouting
from mi_bci_nodes.steering.ways.way import Way

_MAPPED_M, _MAPPED_S = 0.12, 1.0
"""A sweep is mapped when the chair has moved this much, or this long has passed."""
_CHECKED_S = 0.9


class Lookout:
    def __init__(self, guard: Guard, settings: DriveSettings, scout: Scouting) -> None:
        self.found: list[Way] | None = None
        """The answer to `look`, once it has come."""
        self._guard, self._settings, self._scout = guard, settings, scout
        self._origin = self._mapped_at = Pose()
        self._mapped_s = self._checked_s = -math.inf
        self._mapped_scans = self._forgettings = 0
        self._wants_ways = self._is_stuck = False
        self._start: Pose | None = None
        self._errand: Errand | None = None

    @property
    def pose(self) -> Pose:
        """The chair's, on the local map."""
        return self._origin.then(self._guard.pose)

    def look(self, start: Pose | None, *, is_stuck: bool) -> None:
        """For the ways from there, or else from where the chair is."""
        self.found, self._wants_ways, self._start, self._is_stuck = None, True, start, is_stuck

    def step(self, now_s: float, driving: tuple[Way, Way] | None) -> Way | None:
        """Returns a roomier path for the way that the chair is on, if one has been found."""
        guard, errand, mended = self._guard, self._errand, None
        if errand and (findings := self._scout.poll()):
            self._errand, self._origin = None, findings.origin
            if errand.wants_ways and not self._wants_ways:
                self.found = findings.ways
            if driving and errand.driving and errand.driving[0] is driving[0]:
                mended = findings.mended
        if self._errand or mended or not guard.sight:
            return mended
        moved = guard.swept_at.relative_to(self._mapped_at)
        is_due = (
            abs(moved.place) + abs(moved.yaw_rad) > _MAPPED_M or now_s - self._mapped_s > _MAPPED_S
        )
        if self._wants_ways or (is_due and guard.scans != self._mapped_scans):
            checked = driving if now_s - self._checked_s > _CHECKED_S else None
            afresh = self._forgettings != guard.forgettings
            self._errand = Errand(
                guard.chair,
                self._settings,
                guard.sight,
                guard.swept_at,
                afresh,
                self._wants_ways,
                self._start,
                guard.suspected() if self._is_stuck else None,
                checked,
            )
            self._scout.send(self._errand)
            self._wants_ways, self._forgettings = False, guard.forgettings
            self._mapped_at, self._mapped_s, self._mapped_scans = guard.swept_at, now_s, guard.scans
            self._checked_s = now_s if checked else self._checked_s
        return None
