"""How far the footprint can move along a path. Points are in the base frame, as x + iy."""

import math
from functools import lru_cache

import numpy as np

from mi_bci_nodes.motors.chair import Chair
from mi_bci_nodes.motors.motion import Velocity

STEP_M = 0.02
"""The farthest that a corner moves between two checked places."""
_OUTLINE_STEP_M = 0.03
_ROUNDING_M = 1e-4
_NARROW_SPARE_M = 0.09
_EXIT_RAD = math.radians(3)


def reach_m(chair: Chair) -> float:
    """From the middle of the axle to the farthest corner."""
    return math.hypot(max(chair.front_m, chair.rear_m), chair.width_m / 2)


def swept_mps(chair: Chair, velocity: Velocity) -> float:
    """The speed of the fastest corner."""
    turn_radps = abs(velocity.angular_radps)
    return math.hypot(
        abs(velocity.linear_mps) + turn_radps * chair.width_m / 2,
        turn_radps * max(chair.front_m, chair.rear_m),
    )


def gaps_m(chair: Chair, points: np.ndarray) -> np.ndarray:
    """Each point's distance from the footprint, negative inside it."""
    along, across = _beyond_sides_m(chair, points)
    outside, beside = np.maximum(along, 0), np.maximum(across, 0)
    inside = np.minimum(np.maximum(along, across), 0)
    return np.asarray(np.sqrt(outside * outside + beside * beside) + inside)


def _beyond_sides_m(chair: Chair, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    centre_m, half_m = (chair.front_m - chair.rear_m) / 2, (chair.front_m + chair.rear_m) / 2
    return abs(points.real - centre_m) - half_m, abs(points.imag) - chair.width_m / 2


def free_s(
    chair: Chair, points: np.ndarray, velocity: Velocity, margin_m: float, horizon_s: float
) -> float:
    """How long `velocity` keeps the margin to every point. Infinite if past the horizon."""
    steps = math.ceil(swept_mps(chair, velocity) * horizon_s / STEP_M)
    if not steps or not len(points):
        return math.inf
    clear = _clear_places(chair, points, *_arc(velocity, horizon_s, steps), margin_m)
    return math.inf if clear == steps else clear * horizon_s / steps


def clear_steps(
    chair: Chair, points: np.ndarray, moves_m: np.ndarray, turns_rad: np.ndarray, margin_m: float
) -> int:
    """How many of a path's short steps keep the margin to every point.

    A point that is within the margin already may stay there, but must come no closer.
    """
    return _clear_places(chair, points, *_path(moves_m, turns_rad), margin_m)


@lru_cache(maxsize=16)
def new_floor(
    chair: Chair, velocity: Velocity, margin_m: float, horizon_s: float
) -> tuple[np.ndarray, np.ndarray]:
    """Points of the floor onto which the footprint and its margin move, earliest first.

    With them comes the last checked time before each is reached.
    """
    steps = max(1, math.ceil(swept_mps(chair, velocity) * horizon_s / _OUTLINE_STEP_M))
    places, backs = _arc(velocity, horizon_s, steps)
    points = places + outline(chair, margin_m) * backs.conjugate()
    along = np.maximum(points.real - chair.front_m, -points.real - chair.rear_m)
    new = np.maximum(along, abs(points.imag) - chair.width_m / 2) > margin_m + _ROUNDING_M
    return points[new], new.nonzero()[0] * (horizon_s / steps)


@lru_cache(maxsize=4)
def outline(chair: Chair, margin_m: float) -> np.ndarray:
    front, rear, side = (
        size + margin_m for size in (chair.front_m, chair.rear_m, chair.width_m / 2)
    )
    corners = [front + 1j * side, -rear + 1j * side, -rear - 1j * side, front - 1j * side]
    return np.concatenate(
        [
            np.linspace(start, end, math.ceil(abs(end - start) / _OUTLINE_STEP_M), endpoint=False)
            for start, end in zip(corners, corners[1:] + corners[:1], strict=True)
        ]
    )


@lru_cache(maxsize=16)
def _arc(velocity: Velocity, seconds: float, steps: int) -> tuple[np.ndarray, np.ndarray]:
    step_s = np.full(steps, seconds / steps)
    return _path(velocity.linear_mps * step_s, velocity.angular_radps * step_s)


def _path(moves_m: np.ndarray, turns_rad: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Columns of the place after each step, and of the rotation into the chair's frame there."""
    yaws = turns_rad.cumsum()
    places = (moves_m * np.exp(1j * (yaws - turns_rad / 2))).cumsum()
    return places[:, None], np.exp(-1j * yaws)[:, None]


def _clear_places(
    chair: Chair, points: np.ndarray, places: np.ndarray, backs: np.ndarray, margin_m: float
) -> int:
    moved = (points - places) * backs
    # Few points ever come into the rectangle round the margin, and only those need measuring.
    steps, near = (np.maximum(*_beyond_sides_m(chair, moved)) < margin_m).nonzero()
    if not len(steps):
        return len(places)
    now_m, then_m = gaps_m(chair, np.array((points[near], moved[steps, near])))
    closing = steps[then_m < np.minimum(now_m, margin_m) - _ROUNDING_M]
    return int(closing[0]) if len(closing) else len(places)


def runs_m(
    points: np.ndarray,
    headings_rad: np.ndarray,
    half_width_m: float,
    most_m: float,
    from_m: float = 0.0,
) -> np.ndarray:
    """How far a straight strip from the axle reaches along each heading, up to `most_m`."""
    turned = points[abs(points) < most_m + half_width_m] * np.exp(-1j * headings_rad)[:, None]
    in_strip = (turned.real > from_m) & (abs(turned.imag) < half_width_m)
    return np.asarray(np.min(turned.real, axis=1, where=in_strip, initial=most_m))


def narrow_gap_m(chair: Chair, points: np.ndarray) -> float:
    """The width of an opening just ahead that is too narrow for the chair. Zero if none is."""
    ahead = points[(points.real > 0) & (abs(points - chair.front_m) < chair.width_m)]
    left, right = ahead[ahead.imag > 0], ahead[ahead.imag <= 0]
    width_m = float(abs(left[:, None] - right).min(initial=np.inf))
    return width_m if chair.width_m / 2 < width_m < chair.width_m + _NARROW_SPARE_M else 0.0


def exits(
    chair: Chair, points: np.ndarray, margin_m: float, most_m: float
) -> tuple[np.ndarray, np.ndarray]:
    """The turns on the spot that there is room for, and how far the chair can drive after each."""
    near = points[abs(points) <= reach_m(chair) + margin_m]
    left, right = (
        int(min(free_s(chair, near, Velocity(0.0, side), margin_m, math.pi), math.pi) / _EXIT_RAD)
        for side in (1.0, -1.0)
    )
    turns_rad = np.arange(-right, left + 1) * _EXIT_RAD
    nose_m = chair.front_m + margin_m
    # What lies beside the chair already is not in its way.
    runs = runs_m(points, turns_rad, chair.width_m / 2 + margin_m, most_m + nose_m, chair.front_m)
    return turns_rad, runs - nose_m
