"""A floorplan as a Gazebo world. It needs no download."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise, product
from pathlib import Path
from xml.sax.saxutils import escape

from mi_bci_nodes.sim.worlds.floorplan import WALL, Box, Floorplan

STEP_S = 0.01
"""Gazebo publishes its clock and joints at every step, and Python nodes have to take each."""
_SYSTEMS = {
    "physics": "Physics",
    "user-commands": "UserCommands",
    "scene-broadcaster": "SceneBroadcaster",
    "sensors": "Sensors",
}
_WALL, _FURNITURE, _FLOOR, _GOAL = "0.9 0.88 0.82", "0.6 0.42 0.28", "0.6 0.62 0.64", "0.2 0.7 0.3"
_VIEW_RAD = 1.35
_APRON_M, _SLAB_M = 20.0, 0.2
"""How far the floor reaches beyond all else, and how thick it is under the deepest drop."""


def world_sdf(
    floorplan: Floorplan, chair_urdf: Path | None = None, map_meshes: Sequence[Path] = ()
) -> str:
    """`chair_urdf` stands at the start. `map_meshes` take the place of the map's boxes."""
    systems = "".join(
        f'<plugin filename="gz-sim-{file}-system" name="gz::sim::systems::{name}"/>\n'
        for file, name in _SYSTEMS.items()
    )
    disc = f"<cylinder><radius>{floorplan.goal_radius_m}</radius><length>0.002</length></cylinder>"
    x_m, y_m = floorplan.route[-1]
    boxes = [*(floorplan.boxes if map_meshes else floorplan.solids())]
    models = [_model("goal", f"{x_m} {y_m} 0.001 0 0 0", disc, _GOAL, solid=False)]
    if floorplan.drops:
        boxes += _slabs(floorplan)
    else:  # A plane holds the chair up beyond where it is drawn.
        plane = "<plane><normal>0 0 1</normal><size>200 200</size></plane>"
        models.append(_model("floor", f"{x_m} {y_m} 0 0 0 0", plane, _FLOOR))
    models += (_box(box, number) for number, box in enumerate(boxes))
    for number, path in enumerate(map_meshes, len(boxes)):
        mesh = f"<mesh><uri>{escape(str(path))}</uri></mesh>"
        models.append(_model(f"map_{number}", "0 0 0 0 0 0", mesh, _WALL))
    if chair_urdf:
        start = floorplan.start
        models.append(
            f"<include><uri>{escape(str(chair_urdf))}</uri><name>chair</name>"
            f"<pose>{start.x_m} {start.y_m} 0 0 0 {start.yaw_rad}</pose></include>\n"
        )
    return f"""<?xml version="1.0"?>
<sdf version="1.7">
<world name="mi_bci">
<physics name="steps" type="ode">
<max_step_size>{STEP_S}</max_step_size>
<real_time_factor>1</real_time_factor>
<real_time_update_rate>{1 / STEP_S:g}</real_time_update_rate>
</physics>
{systems}{_window(floorplan)}<light name="sun" type="directional">
<direction>-0.4 0.2 -0.9</direction><diffuse>0.8 0.8 0.8 1</diffuse>
</light>
{"".join(models)}</world>
</sdf>
"""


def _window(floorplan: Floorplan) -> str:
    """It looks down on the whole route. From Gazebo's own viewpoint, a wall hides the chair."""
    xs, ys = zip((floorplan.start.x_m, floorplan.start.y_m), *floorplan.route, strict=True)
    height_m = 5 + max(0.5 * (max(xs) - min(xs)), 0.8 * (max(ys) - min(ys)))
    x_m, y_m = (min(xs) + max(xs)) / 2, (min(ys) + max(ys)) / 2 - height_m / math.tan(_VIEW_RAD)
    hidden = _floating(5, 5, "")
    plugins = {
        "MinimalScene": (
            "<gz-gui><title>3D Scene</title>"
            '<property type="bool" key="showTitleBar">false</property>'
            '<property type="string" key="state">docked</property></gz-gui>'
            "<engine>ogre2</engine><scene>scene</scene><ambient_light>0.4 0.4 0.4</ambient_light>"
            f"<camera_pose>{x_m} {y_m} {height_m} 0 {_VIEW_RAD} {math.pi / 2}</camera_pose>"
        ),
        "GzSceneManager": hidden,
        "InteractiveViewControl": hidden,
        "CameraTracking": hidden,
        "EntityContextMenuPlugin": hidden,
        "WorldControl": _floating(72, 72, "left")
        + "<play_pause>true</play_pause><start_paused>false</start_paused>",
        "WorldStats": _floating(290, 110, "right") + "<real_time_factor>true</real_time_factor>",
    }
    text = "".join(f'<plugin filename="{k}" name="{k}">{v}</plugin>\n' for k, v in plugins.items())
    return f"<gui>\n{text}</gui>\n"


def _floating(width: int, height: int, corner: str) -> str:
    """A panel over the scene, at the bottom left or right if `corner` names one."""
    lines = "".join(f'<line own="{side}" target="{side}"/>' for side in (corner, "bottom"))
    anchors = f'<anchors target="3D Scene">{lines}</anchors>' if corner else ""
    return (
        '<gz-gui><property type="string" key="state">floating</property>'
        '<property type="bool" key="showTitleBar">false</property>'
        '<property type="double" key="z">1</property>'
        f'<property type="double" key="width">{width}</property>'
        f'<property type="double" key="height">{height}</property>{anchors}</gz-gui>'
    )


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


def _box(box: Box, number: int) -> str:
    # Names must differ, and Gazebo makes topics of them.
    name = "".join(letter if letter.isascii() and letter.isalnum() else "_" for letter in box.name)
    pose = f"{box.x_m} {box.y_m} {box.bottom_m + box.height_m / 2} 0 0 {box.yaw_rad}"
    shape = f"<box><size>{box.length_m} {box.width_m} {box.height_m}</size></box>"
    colour = {WALL: _WALL, "floor": _FLOOR}.get(box.name, _FURNITURE)
    return _model(f"{name}_{number}", pose, shape, colour)


def _model(name: str, pose: str, shape: str, colour: str, *, solid: bool = True) -> str:
    geometry = f"<geometry>{shape}</geometry>"
    material = f"<material><ambient>{colour} 1</ambient><diffuse>{colour} 1</diffuse></material>"
    collision = f'<collision name="collision">{geometry}</collision>' if solid else ""
    return (
        f'<model name="{name}"><static>true</static><pose>{pose}</pose>'
        f'<link name="link">{collision}<visual name="visual">{geometry}{material}</visual></link>'
        "</model>\n"
    )
