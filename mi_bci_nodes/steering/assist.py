"""Shared control: shapes a motion that the rider has commanded, and never starts one.

The rider's commands give a line that they aim along. The chair keeps clear of what it would only
brush, and lines up with a door on that line. It never looks for an opening elsewhere, because a
stairhead is one, and it never goes round what the rider drives straight at. Points are x + iy.
"""

import cmath
import math
from collections.abc import Iterator

import numpy as np

from mi_bci_nodes.motors.chair import Chair
from mi_bci_nodes.motors.motion import Velocity, wrap_angle
from mi_bci_nodes.safety.guard import Guard
from mi_bci_nodes.steering.doors import Door, find_doors
from mi_bci_nodes.surroundings.sweep import reach_m, runs_m

_SIGHT_M = 2.6
_ROOMY_M = 0.1
"""A heading is open for as far as it leaves this much on each side."""
_MIDDLE_M = 1.1
"""Walls that are farther away than this no longer push the chair toward the middle."""
_STRAY_COST = 1.5
"""Metres of room that a heading must gain for each radian that it strays."""
_AIMED_M, _AIMED_RAD = 0.65, math.radians(50)
"""The rider aims at a door whose middle is this near their line, and which leads their way."""
_TURNED_FOR_M, _TURNED_FOR_RAD = 1.0, math.radians(65)
"""These apply instead on the side to which they have just turned, since turns come in steps."""
_UNDOES_RAD = math.radians(20)
"""A door that leads this far back against the turn just made is not the one meant."""
_FACING_M = 0.25
"""A surface faces the rider if it spans this much to each side of their line, and is no deeper."""
_OPENS_M = 0.3
_ON_AXIS_M = 0.15
_SAME_DOOR_M = 0.25
_ROLLING_MPS = 0.05
_TURN_GAIN = 2.0
_PIVOT_RAD = math.radians(45)
"""This far off its aim, the chair stops advancing and only turns."""

_OFFSETS = np.radians(np.arange(-36, 37, 3))
"""The headings that the chair may take, from the rider's."""
_ALONG_M = np.array([0.7, 1.1, 1.5])


class Assist:
    def __init__(self, chair: Chair, guard: Guard, turn_radps: float = 0.5) -> None:
        self._chair = chair
        self._guard = guard
        self._turn_radps = turn_radps
        # These three are in the odometry frame.
        self._aim: tuple[complex, float] | None = None
        """A place on the rider's line, and its heading."""
        self._heading_rad = 0.0
        self._door: Door | None = None
        self._planned_at = -1
        self._turned = 0
        """The side of the last command, if that was a turn."""

    def reset(self) -> None:
        """A new command begins, and the rider aims where the chair points."""
        if self._aim:  # The chair has gone forward since the turn.
            self._turned = 0
        self._planned_at, self._aim = -1, None

    def forget(self) -> None:
        """After a stop, the rider wants something else, and the chair may have been moved."""
        self._door, self._aim, self._turned = None, None, 0

    def turn_angle(self, direction: int, most_rad: float) -> float:
        """How far to turn, as a positive angle, to end facing open space."""
        guard = self._guard
        self.forget()
        self._turned = direction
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
            self._aim = (self._place, guard.pose.yaw_rad + direction * angle)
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
        start, aim_rad = self._aim = self._aim or (self._place, yaw_rad)
        mind_rad = wrap_angle(aim_rad - yaw_rad)
        doors = find_doors(points, self._chair)
        if self._door:
            self._follow(self._local(self._door), doors)
            return
        line = Door((start - self._place) * cmath.exp(-1j * yaw_rad), cmath.exp(1j * mind_rad))
        if aimed := [door for door in doors if self._is_aimed_at(door, line, points)]:
            self._choose(min(aimed, key=lambda door: abs(door.centre)))
            return
        headings = mind_rad + _OFFSETS
        open_m = self._open_m(points, headings)
        facing_m = _facing_m(points, mind_rad)
        if math.isfinite(facing_m):  # No heading gains by leading past it.
            merits = np.minimum(open_m, facing_m - self._chair.width_m)
        else:
            merits = open_m + self._middle_m(points, headings)
        best = np.argmax(merits - _STRAY_COST * abs(_OFFSETS))
        self._heading_rad = yaw_rad + float(headings[best])

    def _follow(self, chosen: Door, doors: list[Door]) -> None:
        """Refine the chosen door while it is ahead, and keep to it while it is passed."""
        for door in doors:
            if abs(door.centre - chosen.centre) < _SAME_DOOR_M and door.chair_at.real < -0.3:
                through = door.through + chosen.through
                self._choose(Door((door.centre + chosen.centre) / 2, through / abs(through)))

    def _choose(self, door: Door) -> None:
        turn = cmath.exp(1j * self._guard.pose.yaw_rad)
        self._door = Door(self._place + door.centre * turn, door.through * turn)

    def _open_m(self, points: np.ndarray, headings: np.ndarray) -> np.ndarray:
        return runs_m(points, headings, self._chair.width_m / 2 + _ROOMY_M, _SIGHT_M)

    def _middle_m(self, points: np.ndarray, headings: np.ndarray) -> np.ndarray:
        """The mean distance from the walls along each heading, counted twice."""
        near = points[abs(points) < _ALONG_M[-1] + _MIDDLE_M][::2]
        places = np.exp(1j * headings)[:, None] * _ALONG_M
        return np.asarray(
            2 * abs(places[..., None] - near).min(axis=2, initial=_MIDDLE_M).mean(axis=1)
        )

    def _is_aimed_at(self, door: Door, line: Door, points: np.ndarray) -> bool:
        """`line` holds a place on the rider's line and its direction."""
        if abs(door.centre) > _SIGHT_M or door.chair_at.real > -0.3:
            return False
        aside_m = ((door.centre - line.centre) / line.through).imag
        askew_rad = cmath.phase(door.through / line.through)
        if abs(aside_m) > (_TURNED_FOR_M if self._turned * aside_m > 0 else _AIMED_M):
            return False
        if abs(askew_rad) > (_TURNED_FOR_RAD if self._turned * askew_rad > 0 else _AIMED_RAD):
            return False
        if self._turned * askew_rad < -_UNDOES_RAD:
            return False
        porch = door.centre - door.through * self._porch_m
        run_m = runs_m(points, np.angle([porch]), self._chair.width_m / 2, _SIGHT_M)[0]
        return bool(abs(porch) <= max(0.4, run_m))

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


def _facing_m(points: np.ndarray, heading_rad: float) -> float:
    """How far it is to a surface that this heading meets squarely. Infinite if there is none."""
    turned = points * cmath.exp(-1j * heading_rad)
    ahead = turned[
        (turned.real > 0) & (turned.real < _SIGHT_M + 1) & (abs(turned.imag) < _FACING_M)
    ]
    left_m, right_m = (
        float(ahead.real[side * ahead.imag > 0].min(initial=math.inf)) for side in (1, -1)
    )
    return min(left_m, right_m) if abs(left_m - right_m) < _FACING_M else math.inf
