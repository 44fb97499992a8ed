"""Keeps the local map, and finds ways on it, where that cannot delay a stop (safety rule 2)."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from mi_bci_nodes.motors.chair import Chair
from mi_bci_nodes.motors.motion import Pose
from mi_bci_nodes.safety.settings import DriveSettings
from mi_bci_nodes.steering.ways.way import Way
from mi_bci_nodes.surroundings.local_map import LocalMap
from mi_bci_nodes.surroundings.sight import Sight


@dataclass(frozen=True)
class Errand:
    chair: Chair
    settings: DriveSettings
    sight: Sight
    swept_at: Pose
    """By odometry."""
    afresh: bool
    """Nothing need be where it was seen before."""
    wants_ways: bool
    start: Pose | None
    """Where they begin on the local map, if not where the chair is."""
    suspected: np.ndarray | None
    """By the guard, if the chair is stuck."""
    driving: tuple[Way, Way] | None
    """The way that the chair is on as it was shown, and what is left of its path, to be checked."""


@dataclass(frozen=True)
class Findings:
    origin: Pose
    """Of the odometry, on the local map."""
    ways: list[Way] | None
    mended: Way | None


class Scouting(Protocol):
    """One errand at a time."""

    def send(self, errand: Errand, /) -> None: ...

    def poll(self) -> Findings | None:
        """It never waits."""


class Scout:
    """By itself it works at once, as virtual time needs. The node gives it a process."""

    def __init__(self) -> None:
        self._map: LocalMap | None = None
        self._findings: Findings | None = None

    def run(self, errand: Errand) -> Findings:
        from mi_bci_nodes.steering.ways.finder import find_ways, mended  # It loads SciPy.

        if errand.afresh or not self._map:
            self._map = LocalMap(errand.chair)
        self._map.add(errand.sight, errand.swept_at)
        here, settings = self._map.origin.then(errand.swept_at), errand.settings
        start, suspected = errand.start or here, errand.suspected
        ways = find_ways(self._map, start, settings, suspected) if errand.wants_ways else None
        better = mended(self._map, here, *errand.driving, settings) if errand.driving else None
        return Findings(self._map.origin, ways, better)

    def send(self, errand: Errand) -> None:
        self._findings = self.run(errand)

    def poll(self) -> Findings | None:
        findings, self._findings = self._findings, None
        return findings
