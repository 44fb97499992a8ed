"""A floorplan as a Gazebo world. It needs no download."""

import math
import re
from collections.abc import Iterator, Sequence
from itertools import pairwise, product
from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined

from mi_bci_nodes.sim.worlds.floorplan import Box, Floorplan

STEP_S = 0.01
"""Gazebo publishes its clock and joints at every step, and Python nodes have to take each."""
_VIEW_RAD = 1.35
_APRON_M, _SLAB_M = 20.0, 0.2
"""How far the floor reaches beyond all else, and how thick it is under the deepest drop."""


def world_sdf(
    floorplan: Floorplan, chair_urdf: Path | None = None, map_meshes: Sequence[Path] = ()
) -> str:
    """`chair_urdf` stands at the start. `map_meshes` take the place of the map's boxes."""
    boxes = [*(floorplan.boxes if map_meshes else floorplan.solids())]
    boxes += _slabs(floorplan) if floorplan.drops else ()
    templates = Environment(
        loader=PackageLoader(__package__),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
    )
    return templates.get_template("world.sdf").render(
        plan=floorplan,
        step_s=STEP_S,
        camera=_camera_pose(floorplan),
        # Gazebo makes topics of the names.
        boxes=[(re.sub("[^A-Za-z0-9]", "_", box.name), box) for box in boxes],
        meshes=map_meshes,
        chair=chair_urdf,
    )


def _camera_pose(floorplan: Floorplan) -> tuple[float, ...]:
    """It looks down on the whole route. From Gazebo's own viewpoint, a wall hides the chair."""
    xs, ys = zip((floorplan.start.x_m, floorplan.start.y_m), *floorplan.route, strict=True)
    height_m = 5 + max(0.5 * (max(xs) - min(xs)), 0.8 * (max(ys) - min(ys)))
    x_m, y_m = (min(xs) + max(xs)) / 2, (min(ys) + max(ys)) / 2 - height_m / math.tan(_VIEW_RAD)
    return x_m, y_m, height_m, 0, _VIEW_RAD, math.pi / 2


def _slabs(floorplan: Floorplan) -> Iterator[Box]:
    """The floor, cut along the sides of the drops. Where drops overlap, the deepest holds."""
    drops, start = floorplan.drops, floorplan.start
    edges = [corner for drop in drops for corner in drop.corners()]
    places = [(start.x_m, start.y_m), *floorplan.route, *edges]
    places += [corner for box in floorplan.solids() for corner in box.corners()]
    cuts = []
    for axis in (0, 1):
        along = [place[axis] for place in places]
        inner = {round(edge[axis], 6) for edge in edges}
        cuts.append(pairwise([min(along) - _APRON_M, *sorted(inner), max(along) + _APRON_M]))
    thickest_m = _SLAB_M + max((drop.height_m for drop in drops), default=0.0)
    for (west, east), (south, north) in product(*cuts):
        x_m, y_m = (west + east) / 2, (south + north) / 2
        depths_m = (
            drop.height_m
            for drop in drops
            if abs(x_m - drop.x_m) < drop.length_m / 2 and abs(y_m - drop.y_m) < drop.width_m / 2
        )
        height_m = thickest_m - max(depths_m, default=0.0)
        yield Box("floor", x_m, y_m, east - west, north - south, height_m, bottom_m=-thickest_m)
