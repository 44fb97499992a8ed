"""How far the footprint can move along an arc. Points are in the base frame, as x + iy."""

import math

import numpy as np

from mi_bci_nodes.drive.chair import Chair
from mi_bci_nodes.drive.motion import Velocity

_STEP_M = 0.015
_ROUNDING_M = 1e-4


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
    """How long `velocity` keeps the margin to every point. Infinite if past the horizon.

    A point that is within the margin already may stay there, but must come no closer.
    """
    path_m = swept_mps(chair, velocity) * horizon_s
    if not path_m or not len(points):
        return math.inf
    reachable_m = reach_m(chair) + abs(velocity.linear_mps) * horizon_s + margin_m
    points = points[abs(points) <= reachable_m]
    gaps = gaps_m(chair, points)
    near = gaps <= path_m + margin_m
    if not near.any():
        return math.inf
    steps = math.ceil(path_m / _STEP_M)
    times = np.arange(1, steps + 1)[:, None] * (horizon_s / steps)
    half_turns = velocity.angular_radps * times / 2
    half_back = np.exp(-1j * half_turns)
    chords = velocity.linear_mps * times
    if velocity.angular_radps:
        chords = chords * np.sinc(half_turns / math.pi)
    later = points[near] * half_back**2 - chords * half_back
    closing = (gaps_m(chair, later) < np.minimum(gaps[near], margin_m) - _ROUNDING_M).any(axis=1)
    return float(closing.argmax()) * horizon_s / steps if closing.any() else math.inf
