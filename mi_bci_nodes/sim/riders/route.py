"""The way that a simulated rider has in mind, and what they see of it. Places are x + iy."""

import cmath
import math
from itertools import pairwise

import numpy as np

from mi_bci_nodes.motors.chair import Chair
from mi_bci_nodes.motors.motion import Pose, Velocity
from mi_bci_nodes.sim.worlds.floorplan import Floorplan
from mi_bci_nodes.sim.worlds.world import Obstacles
from mi_bci_nodes.surroundings.sweep import exits, free_s, runs_m

_SPACING_M = 0.05
_LOOK_AHEAD_M = 1.4
_PLAN_AHEAD_M = 2.5
_SIGHT_LINE_M = 0.08
_MARGIN_M = 0.05
_STOP_GAP_M = 0.2
_OFF_ROUTE_COST = 3.0
"""A metre beside the route is as bad as this many metres back along it."""
_TURN_COST_M = 0.25
_DRIVES_M = np.arange(0.15, 2.01, 0.05)


def place(pose: Pose) -> complex:
    return complex(pose.x_m, pose.y_m)


class Route:
    def __init__(self, floorplan: Floorplan, chair: Chair) -> None:
        self._chair = chair
        self._obstacles = Obstacles(floorplan.boxes, floorplan.map)
        corners = (place(floorplan.start), *(complex(*corner) for corner in floorplan.route))
        legs = [np.linspace(a, b, 2 + int(abs(b - a) / _SPACING_M)) for a, b in pairwise(corners)]
        self._spots = np.concatenate(legs)
        self._reached = 0
        self.seen_from = Pose(math.inf)
        self._view = np.empty(0, complex)

    @property
    def progress_m(self) -> float:
        return self._reached * _SPACING_M

    def look(self, pose: Pose) -> None:
        """Progress is the nearest spot of the route that is in sight."""
        if pose == self.seen_from:
            return
        self.seen_from, self._view = pose, self._obstacles.outline(pose)
        nearest = np.argsort(abs(self._spots - place(pose)))
        for candidates in (nearest[:1], nearest[::5]):
            if len(seen := self._in_sight(self._spots[candidates])):
                self._reached = int(candidates[seen[0]])
                return

    def aim(self) -> complex:
        """The farthest spot in sight, of those a little way ahead."""
        ahead = self._ahead(_LOOK_AHEAD_M)[::-3]
        seen = self._in_sight(ahead)
        return complex(ahead[seen[0]] if len(seen) else self._spots[self._reached])

    def coming(self) -> complex:
        """The spot a little way ahead, in sight or not."""
        return complex(self._ahead(_LOOK_AHEAD_M)[-1])

    def has_room(self, for_a_second: Velocity) -> bool:
        return math.isinf(free_s(self._chair, self._view, for_a_second, _MARGIN_M, 1.0))

    def worth_m(self, places: np.ndarray) -> np.ndarray:
        """How far along the route each place is, less a price for being beside it."""
        ahead = self._ahead(_PLAN_AHEAD_M)
        along_m = np.arange(len(ahead)) * _SPACING_M
        return np.asarray((along_m - _OFF_ROUTE_COST * abs(places[..., None] - ahead)).max(axis=-1))

    def best_turn_rad(self) -> float:
        """The turn after which a straight drive gains most. Zero if none is worth its trouble."""
        turns, runs = exits(self._chair, self._view, _MARGIN_M, _DRIVES_M[-1] + _STOP_GAP_M)
        # A turn will end a few degrees off, whereas the present heading is certain.
        sure = np.minimum(runs, np.minimum(np.roll(runs, 1), np.roll(runs, -1)))
        runs = np.where(turns == 0, runs, sure) - _STOP_GAP_M
        here = place(self.seen_from)
        ends = here + np.exp(1j * (self.seen_from.yaw_rad + turns))[:, None] * _DRIVES_M
        gains = self.worth_m(ends) - self.worth_m(np.array(here))
        gains = np.where(runs[:, None] >= _DRIVES_M, gains, -np.inf).max(axis=1)
        if gains[turns == 0] >= max(min(0.5 * gains.max(), 0.5), 0.05) or runs.max() < _DRIVES_M[0]:
            return 0.0
        # With nothing to gain from here, make for open floor and try again from there.
        merits = gains if gains.max() > 0.05 else np.minimum(runs, 0.8)
        return float(turns[np.argmax(merits - _TURN_COST_M * merits.max() * abs(turns))])

    def _ahead(self, distance_m: float) -> np.ndarray:
        return self._spots[self._reached : self._reached + round(distance_m / _SPACING_M)]

    def _in_sight(self, spots: np.ndarray) -> np.ndarray:
        local = (spots - place(self.seen_from)) * cmath.exp(-1j * self.seen_from.yaw_rad)
        runs = runs_m(self._view, np.angle(local), _SIGHT_LINE_M, abs(local).max() + 0.01)
        return np.flatnonzero(runs > abs(local))
