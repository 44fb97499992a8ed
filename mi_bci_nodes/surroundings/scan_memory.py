"""A small local map in the odometry frame, for where the lidar cannot see just now.

It holds two things: the floor that has been seen to be clear, and the obstacles that were last
seen where the present sweep says nothing. Points are x + iy.
"""

import cmath
import math
from collections import deque

import numpy as np

from mi_bci_nodes.motors.chair import Chair
from mi_bci_nodes.motors.motion import Pose
from mi_bci_nodes.surroundings.local_map import overlap
from mi_bci_nodes.surroundings.sight import BEARINGS, Sight, bearings_of
from mi_bci_nodes.surroundings.sweep import gaps_m

_CELL_M = 0.04
_HALF = 64
"""Cells from the lidar to the map's edge."""
_REACH_M = _HALF * _CELL_M
"""Obstacles are kept no farther out: one that stayed hidden for longer would be too far astray."""
_BLUR_DEG = 2
"""An obstacle is forgotten only if this much to each side of it is seen: odometry is not exact."""
_SHORT_CM = 2
"""A cell is clear if its middle is this far short of a return, which is half its width."""
_DEPTH_CM = 30
"""The floor this far behind a return is no longer clear, whatever was seen there before."""
_UNSEEN_CM = -1000
_PARKED_GAP_M = 0.14
"""When the map is begun, this much around the footprint is taken as clear."""
_BEYOND_CORNERS_M = 0.085
_MERGE_M = 0.02
_LATELY_M, _LEVER_M = 0.3, 0.3
_DRIFT, _MOST_DRIFT_M = 0.15, 0.3
"""A remembered obstacle may be misplaced by this share of the travel since it was seen."""
_DRIFT_RAD_PER_M, _MOST_ASIDE_M = 0.08, 0.35
"""How fast the heading may go wrong, which misplaces it sideways. Wheels 4% apart give 0.07."""
_WITHIN_MARGIN_M = 0.03
"""So much of that is left to the guard's margin, or no narrow corridor could be driven."""
_ASIDE = np.array([-1, -2 / 3, -1 / 3, 1 / 3, 2 / 3, 1])[:, None]

_STEPS = np.arange(-_HALF, _HALF + 1) * _CELL_M
_CELLS = _STEPS[:, None] + 1j * _STEPS
_CELL_BEARINGS = bearings_of(_CELLS) % BEARINGS
_CELL_RANGES_CM = np.rint(100 * abs(_CELLS)).astype(np.int16)
_NEIGHBOURS = (np.arange(BEARINGS) + np.arange(-_BLUR_DEG, _BLUR_DEG + 1)[:, None]) % BEARINGS


class ScanMemory:
    def __init__(self, chair: Chair) -> None:
        self._chair = chair
        self.returns = np.empty(0, complex)
        """The obstacles of the last sweep."""
        self.remembered = np.empty(0, complex)
        """Those of earlier sweeps that it could not see."""
        self.suspected = np.empty(0, complex)
        """Where else in the blind sectors an obstacle may be, since odometry drifts."""
        self._drift_m = np.empty(0)
        self._lately: deque[tuple[complex, complex, np.ndarray]] = deque(maxlen=20)
        self._clear: np.ndarray | None = None
        self._middle = self._lidar = 0j
        self._lidar_turn = 1 + 0j
        self._blind = np.ones(BEARINGS, bool)

    def forget_floor(self) -> None:
        self._clear = None
        self._lately.clear()

    def add(self, sight: Sight, pose: Pose) -> None:
        """Take in a sweep that was made at `pose`."""
        chair, place, turn = self._chair, complex(pose.x_m, pose.y_m), cmath.exp(1j * pose.yaw_rad)
        lidar = place + turn * complex(chair.lidar_x_m, chair.lidar_y_m)
        moved = (lidar - self._lidar) * turn.conjugate()
        # Backing along its own track undoes the drift.
        self._lidar, moved_m = lidar, math.copysign(abs(moved), moved.real + abs(moved.imag))
        self._lidar_turn = turn * cmath.exp(1j * chair.lidar_yaw_rad)
        self._blind = sight.blind
        before = np.concatenate((self.returns, self.remembered))
        drift_m = np.concatenate((np.zeros(len(self.returns)), self._drift_m)) + _DRIFT * moved_m
        self.returns = place + turn * sight.obstacles
        kept = self._still_hidden(before, np.minimum(abs(drift_m), _MOST_DRIFT_M), sight)
        kept = kept[gaps_m(chair, (before[kept] - place) * turn.conjugate()) > 0]
        kept = kept[np.unique((before[kept] / _MERGE_M).round(), return_index=True)[1]]
        self.remembered, self._drift_m = before[kept], drift_m[kept]
        continued = self._not_lately_clear(place + turn * sight.continued, sight)
        suspected = np.concatenate((self._to_either_side(), continued))
        self.suspected = suspected[gaps_m(chair, (suspected - place) * turn.conjugate()) > 0]
        self._mark_floor(self._centred_map(place, turn, sight), sight)

    def never_seen(self, points: np.ndarray) -> np.ndarray:
        """The indices of the points that are in a blind sector, and were not seen clear before."""
        if self._clear is None:
            doubtful = np.arange(len(points))
        else:
            cells = (points - self._middle) * (1 / _CELL_M) + (_HALF + 0.5) * (1 + 1j)
            # The map's rim is never clear, so it stands for all that lies beyond.
            rows = cells.view(float).astype(int)
            flat = np.ravel_multi_index((rows[::2], rows[1::2]), self._clear.shape, mode="clip")
            doubtful = (~self._clear.take(flat)).nonzero()[0]
        if not len(doubtful):
            return doubtful
        return np.asarray(doubtful[self._blind[bearings_of(self._from_lidar(points[doubtful]))]])

    def _not_lately_clear(self, points: np.ndarray, sight: Sight) -> np.ndarray:
        """A wall does not run on into a doorway that was seen open a moment's travel ago."""
        lately, here = self._lately, (self._lidar, self._lidar_turn)

        def apart_m(lidar: complex, turn: complex) -> float:
            return abs(lidar - here[0]) + _LEVER_M * abs(turn - here[1])

        while lately and apart_m(*lately[0][:2]) > _LATELY_M:
            lately.popleft()
        if not lately or apart_m(*lately[-1][:2]) > _LATELY_M / 10:
            lately.append((*here, sight.clear_m))
        for lidar, turn, clear_m in lately:
            if len(points):
                spokes = (points - lidar) * turn.conjugate()
                points = points[~(clear_m[bearings_of(spokes)] > abs(spokes) + _DEPTH_CM / 100)]
        return points

    def _from_lidar(self, points: np.ndarray) -> np.ndarray:
        return np.asarray((points - self._lidar) * self._lidar_turn.conjugate())

    def _still_hidden(self, points: np.ndarray, drift_m: np.ndarray, sight: Sight) -> np.ndarray:
        """The indices of the earlier obstacles that this sweep cannot show to be gone."""
        local = self._from_lidar(points)
        ranges_m, bearings = abs(local), bearings_of(local)
        hidden = np.asarray(sight.unsure[_NEIGHBOURS].any(axis=0))[bearings]
        hidden |= ranges_m < sight.range_min_m + _MERGE_M
        # One that seems to have left a blind sector may be in it yet, unless it shows close by.
        doubt = (~hidden & (drift_m > math.radians(_BLUR_DEG) * ranges_m)).nonzero()[0]
        if len(doubt) and sight.blind.any():
            apart_deg = (bearings[doubt, None] - sight.blind.nonzero()[0] + 180) % BEARINGS - 180
            to_blind_m = np.radians(abs(apart_deg).min(axis=1)) * ranges_m[doubt]
            to_return_m = abs(points[doubt, None] - self.returns).min(axis=1)
            hidden[doubt] = (to_blind_m < drift_m[doubt]) & (to_return_m > drift_m[doubt])
        return np.asarray((hidden & (ranges_m < _REACH_M)).nonzero()[0])

    def _to_either_side(self) -> np.ndarray:
        """Where in the blind sectors each remembered obstacle is, if the heading has drifted."""
        spokes, travel_m = self.remembered - self._lidar, abs(self._drift_m) / _DRIFT
        ranges_m = abs(spokes)
        aside_m = _DRIFT_RAD_PER_M * travel_m * (ranges_m + travel_m / 2) - _WITHIN_MARGIN_M
        drifted = (aside_m > 0) & (ranges_m > 0)
        aside_rad = np.minimum(aside_m[drifted], _MOST_ASIDE_M) / ranges_m[drifted]
        points = (self._lidar + spokes[drifted] * np.exp(1j * aside_rad * _ASIDE)).ravel()
        return np.asarray(points[self._blind[bearings_of(self._from_lidar(points))]])

    def _centred_map(self, place: complex, turn: complex, sight: Sight) -> np.ndarray:
        """The map, scrolled by whole cells so that the lidar is in its middle."""
        shift = (self._lidar - self._middle) / _CELL_M
        east, north = round(shift.real), round(shift.imag)
        self._middle += complex(east, north) * _CELL_M
        if self._clear is None or max(abs(east), abs(north)) > _HALF:
            return self._first_map(place, turn, sight)
        moved = np.zeros_like(self._clear)
        moved[overlap(-east), overlap(-north)] = self._clear[overlap(east), overlap(north)]
        return moved

    def _first_map(self, place: complex, turn: complex, sight: Sight) -> np.ndarray:
        """What must be taken on trust, or a chair whose lidar has shadows could never move.

        That is a rim round the footprint, and the shadows of legs and posts as far as the corners
        swing. What they hide comes into view as soon as the chair turns. Where the corners swing
        within the rim, as behind a 240° lidar, their margin is trusted too.
        """
        cells = (self._middle + _CELLS - place) * turn.conjugate()
        shadowed = sight.shadowed[bearings_of(self._from_lidar(self._middle + _CELLS))]
        ends_m = np.where(cells.real > 0, self._chair.front_m, self._chair.rear_m)
        corners_m = np.hypot(ends_m, self._chair.width_m / 2)
        in_rim = gaps_m(self._chair, corners_m * np.exp(1j * np.angle(cells))) < _PARKED_GAP_M
        turning = (shadowed | in_rim) & (abs(cells) < corners_m + _BEYOND_CORNERS_M)
        return np.asarray((gaps_m(self._chair, cells) < _PARKED_GAP_M) | turning)

    def _mark_floor(self, before: np.ndarray, sight: Sight) -> None:
        beyond_cm = self._beyond_cm(sight.clear_m)
        self._clear = clear = (beyond_cm < -_SHORT_CM) | (before & (beyond_cm > _DEPTH_CM))
        if sight.presumed_m.any():
            clear |= self._beyond_cm(sight.presumed_m) < -_SHORT_CM
        clear[:: 2 * _HALF] = clear[:, :: 2 * _HALF] = False

    def _beyond_cm(self, ranges_m: np.ndarray) -> np.ndarray:
        """How far each cell lies beyond the range at its bearing."""
        ranges_cm = np.fmax(100 * np.minimum(ranges_m, 2 * _REACH_M), _UNSEEN_CM).astype(np.int16)
        first = -round(math.degrees(cmath.phase(self._lidar_turn))) % BEARINGS
        by_compass = np.concatenate((ranges_cm[first:], ranges_cm[:first]))
        return np.asarray(_CELL_RANGES_CM - by_compass.take(_CELL_BEARINGS))
