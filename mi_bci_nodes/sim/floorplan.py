"""The one description of a world, from which the 2-D simulation and Gazebo are both made."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Any

from mi_bci_nodes.drive.motion import Pose
from mi_bci_nodes.errors import InputError
from mi_bci_nodes.resources import share_path
from mi_bci_nodes.yaml_file import read_yaml

VERSION = 1
WALL = "wall"
WALL_THICKNESS_M = 0.1
WALL_HEIGHT_M = 2.0

Point = tuple[float, float]


@dataclass(frozen=True)
class Box:
    """A block that stands on the floor, about its centre. Its length lies along its own x."""

    name: str
    x_m: float
    y_m: float
    length_m: float
    width_m: float
    height_m: float
    yaw_rad: float = 0.0

    @classmethod
    def wall(cls, start: Point, end: Point) -> "Box":
        """A wall along a line, half its thickness longer at each end so that corners close."""
        east, north = end[0] - start[0], end[1] - start[1]
        return cls(
            WALL,
            start[0] + east / 2,
            start[1] + north / 2,
            math.hypot(east, north) + WALL_THICKNESS_M,
            WALL_THICKNESS_M,
            WALL_HEIGHT_M,
            math.atan2(north, east),
        )

    def corners(self) -> list[Point]:
        cos, sin = math.cos(self.yaw_rad), math.sin(self.yaw_rad)
        along, across = self.length_m / 2, self.width_m / 2
        return [
            (self.x_m + x * cos - y * sin, self.y_m + x * sin + y * cos)
            for x, y in ((along, across), (-along, across), (-along, -across), (along, -across))
        ]


@dataclass(frozen=True)
class Floorplan:
    name: str
    boxes: tuple[Box, ...]
    start: Pose
    route: tuple[Point, ...]
    """The waypoints that a rider has in mind, after the start. The last is the goal."""
    goal_radius_m: float


def load_floorplan(name_or_path: str | Path) -> Floorplan:
    """A built-in world by its name, or the user's own from a YAML file."""
    built_in = {path.stem: path for path in sorted(share_path("worlds").glob("*.yaml"))}
    path = built_in.get(str(name_or_path), Path(name_or_path))
    if not path.is_file():
        raise InputError(
            f"There is no world {name_or_path}. Give a YAML file, or one of: {', '.join(built_in)}."
        )
    document = read_yaml(path)
    try:
        return _floorplan(document)
    except (ValueError, OverflowError) as error:
        raise InputError(
            f"The world {path} cannot be used: {error}. docs/obstacles.md describes the format."
        ) from error


def _floorplan(document: dict[str, Any]) -> Floorplan:
    if document.get("version", VERSION) != VERSION:
        raise ValueError(f"it has version {document['version']!r}; this release reads {VERSION}")
    needed = ("version", "name", "start", "route", "goal_radius_m", "walls")
    top = _mapping(document, "the file", needed, "furniture")
    start = _mapping(top["start"], "start", ("at",), "yaw_deg")
    route = tuple(_point(point, "route") for point in _list(top["route"], "route", 1))
    furniture = _list(top.get("furniture") or [], "furniture", 0)
    return Floorplan(
        _name(top["name"], "name"),
        (*_walls(top["walls"]), *(_furniture(item, n) for n, item in enumerate(furniture, 1))),
        Pose(*_point(start["at"], "start"), _yaw_rad(start, "start")),
        route,
        _size(top["goal_radius_m"], "goal_radius_m"),
    )


def _walls(lines: object) -> Iterator[Box]:
    for number, line in enumerate(_list(lines, "walls", 1), 1):
        where = f"wall {number}"
        for start, end in pairwise(_point(point, where) for point in _list(line, where, 2)):
            yield Box.wall(start, end)


def _furniture(item: object, number: int) -> Box:
    where = f"furniture {number}"
    piece = _mapping(item, where, ("name", "at", "size"), "yaw_deg")
    if not isinstance(piece["size"], list) or len(piece["size"]) != 3:
        raise ValueError(f"the size of {where} must be [length, width, height]")
    length, width, height = (_size(side, f"the size of {where}") for side in piece["size"])
    x, y = _point(piece["at"], where)
    name = _name(piece["name"], f"the name of {where}")
    return Box(name, x, y, length, width, height, _yaw_rad(piece, where))


def _mapping(value: object, where: str, needed: tuple[str, ...], optional: str) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise ValueError(f"{where} must be a mapping with {', '.join(needed)}")
    if unknown := [str(key) for key in value if key not in (*needed, optional)]:
        raise ValueError(f"{where} has the unknown key {', '.join(unknown)}")
    if missing := [key for key in needed if key not in value]:
        raise ValueError(f"{where} lacks {', '.join(missing)}")
    return value


def _list(value: object, where: str, fewest: int) -> list[Any]:
    if not isinstance(value, list) or len(value) < fewest:
        raise ValueError(f"{where} must be a list" + (f" of {fewest} or more" if fewest else ""))
    return value


def _name(value: object, where: str) -> str:
    if not isinstance(value, str) or not value.strip():
        raise ValueError(f"{where} is {value!r}, but must be text, in quotes")
    return value


def _number(value: object, where: str) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float) or not math.isfinite(value):
        raise ValueError(f"{where} holds {value!r}, which is no number")
    return float(value)


def _size(value: object, where: str) -> float:
    if (size := _number(value, where)) <= 0:
        raise ValueError(f"{where} must be above zero")
    return size


def _point(value: object, where: str) -> Point:
    if not isinstance(value, list) or len(value) != 2:
        raise ValueError(f"{where} holds {value!r}, which is no point [x, y]")
    return _number(value[0], where), _number(value[1], where)


def _yaw_rad(item: dict[str, Any], where: str) -> float:
    return math.radians(_number(item.get("yaw_deg", 0), f"yaw_deg of {where}"))
