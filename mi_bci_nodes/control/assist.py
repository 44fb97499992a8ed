"""Shared control: shapes a motion that the rider has commanded, and never starts one.

The rider's commands give a direction in mind. Of the open headings and the doors in sight, the
chair takes what best trades room against straying from it. Points are x + iy.
"""

import cmath
import math
from collections.abc import Iterator

import numpy as np

from mi_bci_nodes.control.doors import Door, find_doors
from mi_bci_nodes.control.guard import Guard
from mi_bci_nodes.control.sweep import reach_m, runs_m
from mi_bci_nodes.drive.chair import Chair
from mi_bci_nodes.drive.motion import Velocity, wrap_angle

_SIGHT_M = 2.6
_ROOMY_M = 0.1
"""A heading is open for as far as it leaves this much on each side."""
_MIDDLE_M = 1.1
"""Walls that are farther away than this no longer push the chair toward the middle."""
_STRAY_RAD = math.radians(50)
_STRAY_COST = 1.5
"""Metres of room that a heading must gain for each radian that it strays."""
_HINTED_STRAY_RAD = math.radians(100)
_HINTED_STRAY_COST = 0.35
"""Both apply instead on the side to which the rider has just turned."""
_HINT_M = 2.2
"""How far the chair carries the hint of a turn, looking for an opening on that side."""
_TAKEN_RAD = math.radians(15)
"""A hint has been taken up when the chair has turned this much farther than the command."""
_SETTLED_RAD = math.radians(12)
_OPENS_M = 0.3
_DOOR_BONUS_M = 0.5
"""A door is worth this much more than a heading that is open as far as can be seen."""
_ON_AXIS_M = 0.15
_DETOUR_COST = 0.8
_SAME_DOOR_M = 0.25
_ROLLING_MPS = 0.05
_TURN_GAIN = 2.0
_PIVOT_RAD = math.radians(45)
"""This far off its aim, the chair stops advancing and only turns."""

_OFFSETS = np.radians(np.arange(-90, 91, 3))
_ALONG_M = np.array([0.7, 1.1, 1.5])


class Assist:
    def __init__(self, chair: Chair, guard: Guard, turn_radps: float = 0.5) -> None:
        self._chair = chair
        self._guard = guard
        self._turn_radps = turn_radps
        self._hint = 0
        self._hinted_at = 0j
        # These three are in the odometry frame.
        self._mind_rad: float | None = None
        self._heading_rad = 0.0
        self._door: Door | None = None
        self._planned_at = -1

    def reset(self) -> None:
        """A new command begins. The hint that a turn just gave stays."""
        self._planned_at = -1
        if not self._hint:
            self._mind_rad = None

    def forget(self) -> None:
        """After a stop, the rider wants something else, and the chair may have been moved."""
        self._hint, self._door, self._mind_rad = 0, None, None

    def turn_angle(self, direction: int, most_rad: float) -> float:
        """How far to turn, as a positive angle, to end facing open space."""
        guard = self._guard
        undoes = self._hint == -direction and guard.moving.linear_mps > _ROLLING_MPS
        self._hint, self._hinted_at, self._door = 0 if undoes else direction, self._place, None
        self._mind_rad = guard.pose.yaw_rad + direction * most_rad
        angles = np.linspace(most_rad, 0.0, 11)
        runs = self._open_m(guard.obstacles(), direction * angles)
        best = int(np.argmax(runs + _STRAY_COST * angles))
        # Only a turn toward open space ends early. One away from it is what the rider asked for.
        angle = float(angles[best]) if runs[best] > runs[-1] + _OPENS_M else most_rad
        # A bend with no room would end the forward lease. `steer` takes it up when there is room.
        bend = Velocity(guard.moving.linear_mps, direction * self._turn_radps)
        if bend.linear_mps > _ROLLING_MPS and not guard.has_room(
            bend, angle / self._turn_radps + 0.5
        ):
            return 0.0
        return angle

    def steer(self, velocity: Velocity) -> Velocity:
        """Bend a forward motion, and slow it where a bend is not enough. Never faster."""
        if velocity.linear_mps <= 0 or velocity.angular_radps:
            return velocity
        if self._planned_at < 0 or self._guard.scans >= self._planned_at + 2:
            self._planned_at = self._guard.scans
            self._plan()
        if self._door:
            error_rad = self._door_error_rad(self._local(self._door))
        else:
            error_rad = wrap_angle(self._heading_rad - self._guard.pose.yaw_rad)
        turn_radps = min(max(_TURN_GAIN * error_rad, -self._turn_radps), self._turn_radps)
        speed_mps = velocity.linear_mps * min(max(1.25 * (1 - abs(error_rad) / _PIVOT_RAD), 0), 1)
        for motion in self._compromises(velocity.linear_mps, Velocity(speed_mps, turn_radps)):
            if self._guard.has_room(motion, 0.4):
                return motion
        return velocity

    def _compromises(self, asked_mps: float, wanted: Velocity) -> Iterator[Velocity]:
        """The wanted motion, and then what to do in its place where there is no room for it."""
        yield wanted
        turn_radps = wanted.angular_radps
        pivot = Velocity(0.0, turn_radps)
        if abs(turn_radps) >= self._turn_radps:
            yield pivot
        for share in (0.25, 0.0, -0.25):
            yield Velocity(asked_mps / 2, turn_radps * share)
        if self._door and abs(askew_rad := cmath.phase(self._local(self._door).through)) > 0.03:
            yield Velocity(0.0, math.copysign(self._turn_radps / 3, askew_rad))
        if abs(turn_radps) > 0.1:
            yield pivot

    @property
    def _place(self) -> complex:
        return complex(self._guard.pose.x_m, self._guard.pose.y_m)

    def _local(self, door: Door) -> Door:
        return door.seen_from(self._place, self._guard.pose.yaw_rad)

    def _plan(self) -> None:
        yaw_rad, points = self._guard.pose.yaw_rad, self._guard.obstacles()
        if self._door and self._local(self._door).chair_at.real > 0.1:
            self.forget()
        if self._hint and abs(self._place - self._hinted_at) > _HINT_M:
            self._hint, self._mind_rad = 0, None
        if self._mind_rad is None:
            self._mind_rad = yaw_rad
        mind_rad = wrap_angle(self._mind_rad - yaw_rad)
        doors = find_doors(points, self._chair)
        if self._door:
            self._follow(self._local(self._door), doors)
            return
        headings = mind_rad + _OFFSETS
        merits = self._open_m(points, headings) - self._stray_cost(_OFFSETS)
        best = int(np.argmax(merits + self._middle_m(points, headings)))
        self._heading_rad = yaw_rad + float(headings[best])
        hint_pending = self._hint and -self._hint * mind_rad < _TAKEN_RAD
        door_merits = [self._door_merit(door, points, mind_rad) for door in doors]
        if doors and max(door_merits) > merits[best]:
            self._choose(doors[int(np.argmax(door_merits))])
        elif abs(headings[best]) < _SETTLED_RAD and not hint_pending:
            # The chair has come round to open space: that is the direction in mind from now on.
            self._hint, self._mind_rad = 0, yaw_rad

    def _follow(self, chosen: Door, doors: list[Door]) -> None:
        """Refine the chosen door while it is ahead, and keep to it while it is passed."""
        for door in doors:
            if abs(door.centre - chosen.centre) < _SAME_DOOR_M and door.chair_at.real < -0.3:
                through = door.through + chosen.through
                self._choose(Door((door.centre + chosen.centre) / 2, through / abs(through)))

    def _choose(self, door: Door) -> None:
        turn = cmath.exp(1j * self._guard.pose.yaw_rad)
        self._door = Door(self._place + door.centre * turn, door.through * turn)

    def _stray_cost(self, offsets_rad: np.ndarray) -> np.ndarray:
        hinted = offsets_rad * self._hint > 0
        most_rad = np.where(hinted, _HINTED_STRAY_RAD, _STRAY_RAD)
        costs = abs(offsets_rad) * np.where(hinted, _HINTED_STRAY_COST, _STRAY_COST)
        return np.where(abs(offsets_rad) <= most_rad, costs, np.inf)

    def _open_m(self, points: np.ndarray, headings: np.ndarray) -> np.ndarray:
        return runs_m(points, headings, self._chair.width_m / 2 + _ROOMY_M, _SIGHT_M)

    def _middle_m(self, points: np.ndarray, headings: np.ndarray) -> np.ndarray:
        """The mean distance from the walls along each heading, counted twice."""
        near = points[abs(points) < _ALONG_M[-1] + _MIDDLE_M][::2]
        places = np.exp(1j * headings)[:, None] * _ALONG_M
        return np.asarray(
            2 * abs(places[..., None] - near).min(axis=2, initial=_MIDDLE_M).mean(axis=1)
        )

    def _door_merit(self, door: Door, points: np.ndarray, mind_rad: float) -> float:
        if abs(door.centre) > _SIGHT_M or door.chair_at.real > -0.3:
            return -math.inf
        porch = door.centre - door.through * self._porch_m
        if abs(porch) > 0.4:
            run_m = runs_m(points, np.angle([porch]), self._chair.width_m / 2, _SIGHT_M)[0]
            if run_m < abs(porch):
                return -math.inf
        offsets = np.angle(np.array([door.centre, door.through]) * cmath.exp(-1j * mind_rad))
        # A door far off to one side is a detour, unless the rider has turned for it.
        turned_for = self._hint * offsets[1] > 0
        detour_m = 0.0 if turned_for else max(abs(door.chair_at.imag) - 0.4, 0.0)
        cost_m = float(self._stray_cost(offsets) @ (0.7, 0.3)) + _DETOUR_COST * detour_m
        return _SIGHT_M + _DOOR_BONUS_M - cost_m

    @property
    def _porch_m(self) -> float:
        """How far before a door the chair can still turn on the spot."""
        return reach_m(self._chair) + 0.14

    def _door_error_rad(self, door: Door) -> float:
        """Aim to be on the door's axis by its porch, and then along it."""
        at = door.chair_at
        to_porch_m, aside_m = -self._porch_m - at.real, abs(at.imag)
        if aside_m < _ON_AXIS_M:
            to_porch_m = max(to_porch_m, 0.0)
        # The nearer the axis, the farther along it the chair aims, until its nose is on it.
        lead_m = 0.7 * to_porch_m + self._chair.front_m * max(0.0, 1 - aside_m / (2 * _ON_AXIS_M))
        return cmath.phase(complex(lead_m, -at.imag) * door.through)
