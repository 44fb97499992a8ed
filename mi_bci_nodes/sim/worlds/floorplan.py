"""The one description of a world, from which the 2-D simulation and Gazebo are both made."""

import math
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

from mi_bci_nodes.motors.motion import Pose
from mi_bci_nodes.sim.worlds.occupancy_map import OccupancyMap, read_occupancy_map
from mi_bci_nodes.system.resources import share_path
from mi_bci_nodes.validation.errors import InputError
from mi_bci_nodes.validation.printable import printable
from mi_bci_nodes.validation.schema import Fields, check_version, checked_file

VERSION = 1
WALL = "wall"
WALL_THICKNESS_M = 0.1
WALL_HEIGHT_M = 2.0
_FIELDS = (
    "version",
    "name",
    "start",
    "route",
    "goal_radius_m",
    "walls",
    "map",
    "furniture",
    "drops",
)
_PIECE_FIELDS = ("name", "at", "size", "yaw_deg", "above_floor_m")
_PLACES_M, _SIZES_M = (-1e5, 1e5), (0.001, 1e5)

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
    bottom_m: float = 0.0
    """The height of its underside, if it is held above the floor as a table top is."""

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
    map: OccupancyMap | None = None
    """Walls besides those among the boxes."""
    drops: tuple[Box, ...] = ()
    """Where the floor is lower by `height_m`, as at a stairhead. Their sides run along x and y."""

    def solids(self) -> tuple[Box, ...]:
        """The boxes, and the map's walls as boxes too."""
        if not (grid := self.map):
            return self.boxes
        walls = (
            Box(
                WALL,
                *grid.from_cells((west + east) / 2, (south + north) / 2),
                (east - west) * grid.cell_m,
                (north - south) * grid.cell_m,
                WALL_HEIGHT_M,
                grid.origin.yaw_rad,
            )
            for west, south, east, north in grid.faces()
        )
        return (*walls, *self.boxes)


def load_floorplan(name_or_path: str | Path) -> Floorplan:
    """A built-in world by its name, or the user's own from a YAML file."""
    built_in = {path.stem: path for path in sorted(share_path("worlds").glob("*.yaml"))}
    path = built_in.get(str(name_or_path), Path(name_or_path))
    if not path.is_file():
        raise InputError(
            f"There is no world {name_or_path}. Give a YAML file, or one of: {', '.join(built_in)}."
        )
    with checked_file(path) as content:
        check_version(content, "version", VERSION)
        top = Fields(content, _FIELDS)
        grid = read_occupancy_map(path.parent / top.text("map")) if "map" in top else None
        return _floorplan(top, grid)


def _floorplan(top: Fields, grid: OccupancyMap | None) -> Floorplan:
    lines = top.items("walls", top.get("walls", [] if grid else None), 0 if grid else 1)
    walls = (
        Box.wall(*ends)
        for number, line in enumerate(lines, 1)
        for ends in pairwise(_points(top, f"wall {number}", line, 2))
    )
    pieces = (
        _furniture(Fields(piece, _PIECE_FIELDS, f"furniture {number}."))
        for number, piece in enumerate(top.optional_items("furniture"), 1)
    )
    holes = (
        _furniture(Fields(drop, ("name", "at", "size"), f"drop {number}."))
        for number, drop in enumerate(top.optional_items("drops"), 1)
    )
    start = Fields(top.get("start"), ("at", "yaw_deg"), "start.")
    return Floorplan(
        printable(top.text("name"), 100),
        (*walls, *pieces),
        Pose(*start.pair("at", *_PLACES_M), _yaw_rad(start)),
        _points(top, "route", top.get("route"), 1),
        top.number("goal_radius_m", *_SIZES_M),
        grid,
        tuple(holes),
    )


def _furniture(piece: Fields) -> Box:
    length_m, width_m, height_m = piece.numbers("size", piece.get("size"), 3, *_SIZES_M)
    x_m, y_m = piece.pair("at", *_PLACES_M)
    bottom_m = piece.number("above_floor_m", 0.0, _SIZES_M[1], 0.0)
    return Box(piece.text("name"), x_m, y_m, length_m, width_m, height_m, _yaw_rad(piece), bottom_m)


def _points(top: Fields, name: str, line: object, fewest: int) -> tuple[Point, ...]:
    points = top.items(name, line, fewest)
    pairs = (top.numbers(f"Each point of {name}", point, 2, *_PLACES_M) for point in points)
    return tuple((x_m, y_m) for x_m, y_m in pairs)


def _yaw_rad(item: Fields) -> float:
    return math.radians(item.number("yaw_deg", -3600, 3600, 0))
