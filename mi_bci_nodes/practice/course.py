"""A world as the page draws it."""

from collections.abc import Iterable

from mi_bci_nodes.sim.worlds.floorplan import WALL, Floorplan, Point


def course_section(floorplan: Floorplan) -> dict[str, object]:
    """In centimetres. Each solid is its four corners."""
    solids, start = floorplan.solids(), floorplan.start
    return {
        "walls": [_centimetres(box.corners()) for box in solids if box.name == WALL],
        "furniture": [_centimetres(box.corners()) for box in solids if box.name != WALL],
        "route": _centimetres([(start.x_m, start.y_m), *floorplan.route]),
        "goal_radius": round(100 * floorplan.goal_radius_m),
    }


def _centimetres(points: Iterable[Point]) -> list[tuple[int, int]]:
    return [(round(100 * x_m), round(100 * y_m)) for x_m, y_m in points]
