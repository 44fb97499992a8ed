"""How far the footprint can move along a path. Points are in the base frame, as x + iy."""

import math

import numpy as np

from mi_bci_nodes.drive.chair import Chair
from mi_bci_nodes.drive.motion import Velocity

STEP_M = 0.02
"""The farthest that a corner moves between two checked places."""
_ROUNDING_M = 1e-4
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
    centre_m, half_m = (chair.front_m - chair.rear_m) / 2, (chair.front_m + chair.rear_m) / 2
    along, across = abs(points.real - centre_m) - half_m, abs(points.imag) - chair.width_m / 2
    corner = (along > 0) & (across > 0)
    diagonal = np.sqrt(along * along + across * across)
    return np.asarray(np.where(corner, diagonal, np.maximum(along, across)))


def free_s(
    chair: Chair, points: np.ndarray, velocity: Velocity, margin_m: float, horizon_s: float
) -> float:
    """How long `velocity` keeps the margin to every point. Infinite if past the horizon."""
    steps = math.ceil(swept_mps(chair, velocity) * horizon_s / STEP_M)
    if not steps or not len(points):
        return math.inf
    step_s = horizon_s / steps
    moves = np.full(steps, velocity.linear_mps * step_s)
    clear = clear_steps(
        chair, points, moves, np.full(steps, velocity.angular_radps * step_s), margin_m
    )
    return math.inf if clear == steps else clear * step_s


def clear_steps(
    chair: Chair, points: np.ndarray, moves_m: np.ndarray, turns_rad: np.ndarray, margin_m: float
) -> int:
    """How many of a path's short steps keep the margin to every point.

    A point that is within the margin already may stay there, but must come no closer.
    """
    yaws = turns_rad.cumsum()
    places = (moves_m * np.exp(1j * (yaws - turns_rad / 2))).cumsum()
    # Of a scan's points, few lie where the footprint goes: leave out the rest.
    middle = places[-1] / 2
    points = points[abs(points - middle) <= abs(places - middle).max() + reach_m(chair) + margin_m]
    if not len(points):
        return len(moves_m)
    later = gaps_m(chair, (points - places[:, None]) * np.exp(-1j * yaws)[:, None])
    closing = (later < np.minimum(gaps_m(chair, points), margin_m) - _ROUNDING_M).any(axis=1)
    return int(closing.argmax()) if closing.any() else len(moves_m)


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


def exits(
    chair: Chair, points: np.ndarray, margin_m: float, most_m: float
) -> tuple[np.ndarray, np.ndarray]:
    """The turns on the spot that there is room for, and how far the chair can drive after each."""
    left, right = (
        int(min(free_s(chair, points, Velocity(0.0, side), margin_m, math.pi), math.pi) / _EXIT_RAD)
        for side in (1.0, -1.0)
    )
    turns_rad = np.arange(-right, left + 1) * _EXIT_RAD
    nose_m = chair.front_m + margin_m
    # What lies beside the chair already is not in its way.
    runs = runs_m(points, turns_rad, chair.width_m / 2 + margin_m, most_m + nose_m, chair.front_m)
    return turns_rad, runs - nose_m
