"""A picture of where the chair went."""

import io
import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Circle, Polygon
from matplotlib.transforms import Affine2D

from mi_bci_nodes.motors.chair import Chair
from mi_bci_nodes.motors.motion import Pose, Velocity, wrap_angle
from mi_bci_nodes.sim.worlds.floorplan import WALL, Floorplan
from mi_bci_nodes.sim.worlds.world import footprint

_INK, _PATH, _GOAL, _FAINT = "#2b3440", "#1769c2", "#1d8a55", "#8b95a1"
_LONG_SIDE_IN = 9.0
_AROUND_M = 2.0
_LEAST_NAMED_M = 0.2


def draw_path(floorplan: Floorplan, chair: Chair, poses: Sequence[Pose], title: str) -> bytes:
    """The world from above, with the route, the path and the footprint along it, as a PNG."""
    poses = list(poses) or [floorplan.start]
    corners = [corner for box in (*floorplan.boxes, *floorplan.drops) for corner in box.corners()]
    extent = np.array([*corners, *floorplan.route, *((pose.x_m, pose.y_m) for pose in poses)])
    low, high = extent.min(axis=0) - 0.2, extent.max(axis=0) + 0.2
    if floorplan.map:  # A building is shown only around the journey.
        low, high = low - _AROUND_M, high + _AROUND_M
    width_in, height_in = (high - low) * _LONG_SIDE_IN / (high - low).max()
    figure = Figure(figsize=(width_in, height_in))
    axes = figure.add_axes((0, 0, 1, 1))
    axes.set(xlim=(low[0], high[0]), ylim=(low[1] - 0.3, high[1]), aspect="equal")
    axes.set_axis_off()
    axes.set_title(title, color=_INK, fontsize=13, parse_math=False)
    _draw_floorplan(axes, floorplan)
    _draw_chair(axes, chair, poses)
    left_m = low[0] + 0.2
    axes.axhspan(low[1] - 0.3, low[1] + 0.05, color="white", linewidth=0)
    axes.plot([left_m, left_m + 1], [low[1] - 0.1] * 2, color=_INK, solid_capstyle="butt")
    axes.text(left_m + 1.1, low[1] - 0.1, "1 m", color=_INK, va="center")
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, 0.02), ncols=3, frameon=False)
    png = io.BytesIO()
    figure.savefig(png, format="png", dpi=110, bbox_inches="tight", pad_inches=0.2)
    return png.getvalue()


def _draw_floorplan(axes: Axes, floorplan: Floorplan) -> None:
    if grid := floorplan.map:
        origin = grid.origin
        to_world = (
            Affine2D().scale(grid.cell_m).rotate(origin.yaw_rad).translate(origin.x_m, origin.y_m)
        )
        axes.imshow(
            grid.walls.T,
            cmap=ListedColormap(["white", _INK]),
            vmin=0,
            vmax=1,
            origin="lower",
            extent=(0, grid.walls.shape[0], 0, grid.walls.shape[1]),
            transform=to_world + axes.transData,
        )
    for box in (*floorplan.drops, *floorplan.boxes):
        if box.name == WALL:
            axes.add_patch(Polygon(box.corners(), color=_INK, linewidth=0))
            continue
        colour = "#f3c9c2" if box in floorplan.drops else "#eadfce"
        alpha = 0.5 if box.bottom_m else 1.0
        axes.add_patch(Polygon(box.corners(), facecolor=colour, edgecolor="#b9a68a", alpha=alpha))
        if max(box.length_m, box.width_m) < _LEAST_NAMED_M:
            continue
        axes.text(
            box.x_m,
            box.y_m,
            box.name.replace(" ", "\n") if box.width_m <= box.length_m else box.name,
            color="#6d5c42",
            fontsize=7,
            ha="center",
            va="center",
            rotation=math.degrees(box.yaw_rad) + (90 if box.width_m > box.length_m else 0),
            parse_math=False,
        )
    route = np.array([(floorplan.start.x_m, floorplan.start.y_m), *floorplan.route])
    axes.plot(*route.T, color=_FAINT, linestyle=(0, (3, 3)), linewidth=1, label="route in mind")
    axes.add_patch(
        Circle(floorplan.route[-1], floorplan.goal_radius_m, color=_GOAL, alpha=0.25, label="goal")
    )


def _draw_chair(axes: Axes, chair: Chair, poses: list[Pose]) -> None:
    drawn = poses[0]
    for pose in poses:
        if pose.distance_m(drawn) + abs(wrap_angle(pose.yaw_rad - drawn.yaw_rad)) > 0.3:
            axes.add_patch(Polygon(footprint(chair, pose).corners(), color=_PATH, alpha=0.05))
            drawn = pose
    axes.plot([p.x_m for p in poses], [p.y_m for p in poses], color=_PATH, lw=2.2, label="path")
    for pose, colour in ((poses[0], _FAINT), (poses[-1], _PATH)):
        outline = footprint(chair, pose).corners()
        axes.add_patch(Polygon(outline, fill=False, edgecolor=colour, linewidth=1.6))
        nose = pose.advanced(Velocity(chair.front_m * 0.8), 1.0)
        axes.annotate(
            "",
            (nose.x_m, nose.y_m),
            (pose.x_m, pose.y_m),
            arrowprops={"arrowstyle": "-|>", "color": colour},
        )
