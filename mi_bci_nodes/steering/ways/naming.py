"""What a way is called: its kind and its direction. Points are x + iy."""

import cmath
import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from mi_bci_nodes.motors.motion import Pose
from mi_bci_nodes.steering.command import Command
from mi_bci_nodes.steering.ways.path import PosePath
from mi_bci_nodes.steering.ways.way import (
    Kind,
    Way,
)
from mi_bci_nodes.surroundings.local_map import LocalMap
from mi_bci_nodes.surroundings.sweep import narrow_gap_m

_AHEAD_RAD, _BEHIND_RAD = math.radians(25), math.radians(135)
_REVERSES_M = 0.05
_DOOR_M, _CORRIDOR_M = 1.3, 2.6
"""The widest of each."""


def direction_of(path: PosePath, aim: complex) -> Command:
    """`aim` is in the frame of the chair at its start."""
    bearing_rad = cmath.phase(aim)
    if np.minimum(path.moves_m, 0).sum() < -_REVERSES_M or abs(bearing_rad) > _BEHIND_RAD:
        return Command.BACK
    if abs(bearing_rad) < _AHEAD_RAD:
        return Command.FORWARD
    return Command.LEFT if bearing_rad > 0 else Command.RIGHT


def one_ahead(ways: list[Way], start: Pose) -> Iterator[Way]:
    """Only the straightest is called ahead, so that the voice and imagery tell them apart."""
    ahead = {
        way: cmath.phase(start.to_own(way.aim)) for way in ways if way.direction is Command.FORWARD
    }
    middle_rad = min(ahead.values(), key=abs, default=0.0)
    for way in ways:
        aside_rad = ahead.get(way, middle_rad) - middle_rad
        side = Command.LEFT if aside_rad > 0 else Command.RIGHT
        yield replace(way, direction=side) if aside_rad else way


def kind_of(path: PosePath, local_map: LocalMap) -> Kind:
    """By the width of the floor beside it, from where it has left the chair's present place."""
    every = path[5::5]
    every = PosePath(
        *(one[abs(every.places - path.places[0]) > 0.4] for one in (every.places, every.yaws_rad))
    )
    beside = every.from_poses(local_map.obstacles)
    abreast = abs(beside.real) < abs(beside.imag)
    left_m, right_m = (
        np.min(abs(beside), 1, where=abreast & (side * beside.imag > 0), initial=9.0)
        for side in (1, -1)
    )
    widths_m = left_m + right_m
    if not len(widths_m):
        return Kind.ROOM
    if widths_m.min() < _DOOR_M and widths_m[widths_m.argmin() :].max() > widths_m.min() + 0.8:
        return Kind.DOOR
    return Kind.CORRIDOR if np.median(widths_m) < _CORRIDOR_M else Kind.ROOM


def faces_a_narrow_gap(path: PosePath, local_map: LocalMap) -> bool:
    points = path[-1:].from_poses(local_map.obstacles)[0]
    return any(narrow_gap_m(local_map.chair, points - on_m) for on_m in (0.0, 0.4))


def are_behind(start: Pose, *ways: Way) -> bool:
    return all(abs(cmath.phase(start.to_own(way.aim))) > _BEHIND_RAD for way in ways)
