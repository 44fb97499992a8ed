"""Follows a way, clear of what the lidar shows now, by model predictive control.

It plans the speeds of the next seconds by Gauss-Newton, as near the way as the footprint's gaps
allow, and asks for the first of them. Points are x + iy, in the chair's frame.
"""

import numpy as np

from mi_bci_nodes.motors.chair import Chair
from mi_bci_nodes.motors.motion import Pose, Velocity
from mi_bci_nodes.safety.settings import DriveSettings
from mi_bci_nodes.steering.ways.way import TICK_S, Way, moves_along
from mi_bci_nodes.surroundings.sweep import gaps_m, reach_m

_STEPS, _TICKS = 9, 4
_STEP_S = _TICKS * TICK_S
_EARLIER = np.tril(np.ones((_STEPS, _STEPS)))
_CHECKED = np.vstack((np.outer([0.2, 0.55], _EARLIER[0]), _EARLIER))
"""How much of each step has been made at each pose that is checked. Two are within the first."""
_IS_TURN = np.arange(2 * _STEPS) >= _STEPS
_CHANGES = np.eye(_STEPS) - np.eye(_STEPS, k=-1)
_LEVER_M = 0.6
"""A turn counts as the travel of a point this far away."""
_LATER_M = 0.004
"""Of poses that are about as near, the later counts. Else it would stay where a way turns round."""
_COMFORT_M, _LEAST_M = 0.2, 0.055
_W_HEADING, _W_COMFORT, _W_LEAST, _W_CHANGE, _DAMPING = 0.6, 1.0, 10.0, 0.5, 0.3
_SMOOTHING = _W_CHANGE * np.kron(np.diag([1.0, _LEVER_M]), _CHANGES) / _STEP_S


class Follower:
    def __init__(self, way: Way, chair: Chair, settings: DriveSettings) -> None:
        self.way, self.tick = way, 0
        """How far along it the chair is."""
        self.is_hindered = False
        """Something keeps the chair from getting on as the way does."""
        self.onward = Velocity(settings.speed_mps)
        """How the way goes on from there."""
        self._chair, self._settings = chair, settings
        self._plan: np.ndarray | None = None
        """The travel of each step, and then the turn of each."""

    @property
    def rest(self) -> Way:
        return self.way.from_tick(self.tick)

    @property
    def left_s(self) -> float:
        return (len(self.way.places) - 1 - self.tick) * TICK_S

    def velocity(
        self, pose: Pose, last: Velocity, obstacles: np.ndarray, refusals: int
    ) -> Velocity:
        """`pose` is on the local map, and `last` was asked for after so many `refusals`."""
        places, yaws_rad = self._ahead(pose)
        moves_m = moves_along(places, yaws_rad)
        settings, reverses = self._settings, moves_m < -0.005
        turns = np.full(_STEPS, settings.turn_radps)
        lowest = _STEP_S * np.append(-settings.slow_mps * reverses, -turns)
        highest = _STEP_S * np.append(settings.speed_mps * ~reverses, turns)
        if refusals % 3:  # What the guard refuses as one motion, it may let through in parts.
            held = _STEPS * (refusals % 3 - 1)
            lowest[held] = highest[held] = 0.0
        plan = np.append(moves_m, np.diff(yaws_rad)) if self._plan is None else self._plan
        before = np.zeros(2 * _STEPS)
        before[::_STEPS] = last.linear_mps, _LEVER_M * last.angular_radps
        reach = reach_m(self._chair) + 2 * _COMFORT_M
        near = obstacles[abs(obstacles[:, None] - places[::3]).min(axis=1) < reach]
        for _ in range(4 if self._plan is None else 2):
            plan = plan.clip(lowest, highest)
            errors, slopes = self._errors(plan, places[1:], yaws_rad[1:], near)
            errors = np.append(errors, _SMOOTHING @ plan - _W_CHANGE * before)
            slopes = np.vstack((slopes, _SMOOTHING))
            downhill = -slopes.T @ errors
            free = ~((plan <= lowest) & (downhill < 0) | (plan >= highest) & (downhill > 0))
            slopes = slopes * free
            stiffness = slopes.T @ slopes + _DAMPING * np.eye(2 * _STEPS)
            plan = plan + np.linalg.solve(stiffness, downhill * free).clip(-0.06, 0.06)
        self._plan = plan = plan.clip(lowest, highest)
        self.onward = Velocity(moves_m[:2].mean(), yaws_rad[2] / 2).scaled(1 / _STEP_S)
        self.is_hindered = bool(abs(plan[:_STEPS]).sum() < 0.5 * abs(moves_m).sum() - 0.1)
        return Velocity(float(plan[0]), float(plan[_STEPS])).scaled(1 / _STEP_S)

    def _ahead(self, pose: Pose) -> tuple[np.ndarray, np.ndarray]:
        """The way's poses, from the one nearest to the chair."""
        way, soon = self.way, slice(self.tick, self.tick + 12)
        turns_rad = np.angle(np.exp(1j * (way.yaws_rad[soon] - pose.yaw_rad)))
        apart_m = abs(way.places[soon] - pose.place)
        later_m = _LATER_M * np.arange(len(apart_m))
        nearest = int((np.hypot(apart_m, _LEVER_M * turns_rad) - later_m).argmin())
        self.tick += nearest
        ticks = np.minimum(self.tick + _TICKS * np.arange(_STEPS + 1), len(way.places) - 1)
        yaws_rad = way.yaws_rad[ticks] - way.yaws_rad[self.tick] + turns_rad[nearest]
        return pose.to_own(way.places[ticks]), yaws_rad

    def _errors(
        self, plan: np.ndarray, places: np.ndarray, yaws_rad: np.ndarray, obstacles: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """What is wrong with where a plan leads, and how that changes with each of its numbers."""
        moves_m, turns_rad = plan[:_STEPS], plan[_STEPS:]
        along = np.exp(1j * (turns_rad.cumsum() - turns_rad / 2))
        at, yaws = _CHECKED @ (moves_m * along), _CHECKED @ turns_rad
        pivots = (_CHECKED / 2 - (_CHECKED > 0)) * moves_m * along + (moves_m * along).cumsum()
        ends = np.arange(len(at) - _STEPS, len(at))

        def slopes_of(poses: np.ndarray, points: np.ndarray) -> np.ndarray:
            """How points that are fixed to the chair at these poses move."""
            made = _CHECKED[poses]
            return np.hstack((made * along, made * 1j * (points[:, None] - pivots[poses])))

        off, of_place = at[ends] - places, slopes_of(ends, at[ends])
        of_yaw = np.hstack((np.zeros_like(_EARLIER), _EARLIER))
        errors = [off.real, off.imag, _W_HEADING * (yaws[ends] - yaws_rad)]
        slopes = [of_place.real, of_place.imag, _W_HEADING * of_yaw]
        if len(obstacles):
            turns = np.exp(1j * yaws)
            steps, points, gaps, outward = self._nearest((obstacles - at[:, None]) / turns[:, None])
            moves = slopes_of(steps, obstacles[points])
            nearing = (moves * (outward * turns[steps]).conj()[:, None]).real
            is_tight = gaps < _LEAST_M
            errors += [_W_LEAST * (_LEAST_M - gaps[is_tight]), _W_COMFORT * (_COMFORT_M - gaps)]
            # For comfort it only steers, or it would rather wait before a door than pass it.
            slopes += [_W_LEAST * nearing[is_tight], _W_COMFORT * nearing * _IS_TURN]
        return np.concatenate(errors), np.vstack(slopes)

    def _nearest(self, seen: np.ndarray) -> tuple[np.ndarray, ...]:
        """At each step, the obstacle nearest to each corner: its gap, and which way it lies."""
        chair, gaps = self._chair, gaps_m(self._chair, seen)
        corner = 2 * (seen.real > 0) + (seen.imag > 0)
        by_corner = np.where(corner[:, None] == np.arange(4)[:, None], gaps[:, None], np.inf)
        steps, corners = (by_corner.min(axis=2) < _COMFORT_M).nonzero()
        points = by_corner[steps, corners].argmin(axis=1)
        near, side_m = seen[steps, points], chair.width_m / 2
        # Measured from a smaller rectangle, so that one which lies inside has a direction too.
        inset_m = np.maximum(0.01 - gaps[steps, points], 0)
        outward = near - near.real.clip(inset_m - chair.rear_m, chair.front_m - inset_m)
        outward -= 1j * near.imag.clip(inset_m - side_m, side_m - inset_m)
        return steps, points, gaps[steps, points], outward / np.maximum(abs(outward), 1e-9)
