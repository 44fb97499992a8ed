"""A map's walls as meshes. Gazebo crawls if each of their thousands of boxes is an object."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np

from mi_bci_nodes.sim.worlds.floorplan import Box

_TILE_M = 6.0
"""One mesh for each square of this size, so that what is out of sight is not drawn."""
_TRIANGLES = [
    *((side, (side + 1) % 4, (side + 1) % 4 + 4) for side in range(4)),
    *((side, (side + 1) % 4 + 4, side + 4) for side in range(4)),
    (4, 5, 6),
    (4, 6, 7),
]
"""Four sides and the top. Corners 0 to 3 run anticlockwise on the floor, and 4 to 7 above them."""
_FACET = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("unused", "<u2")])


def write_meshes(walls: Iterable[Box], folder: Path) -> list[Path]:
    tiles = defaultdict(list)
    for wall in walls:
        tiles[wall.x_m // _TILE_M, wall.y_m // _TILE_M].append(wall)
    paths = [folder / f"walls_{number}.stl" for number in range(len(tiles))]
    for path, boxes in zip(paths, tiles.values(), strict=True):
        path.write_bytes(_stl(boxes))
    return paths


def _stl(boxes: Sequence[Box]) -> bytes:
    points = [[(*at, z_m) for z_m in (0, box.height_m) for at in box.corners()] for box in boxes]
    corners = np.array(points)[:, _TRIANGLES].reshape(-1, 3, 3)
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    facets = np.zeros(len(corners), _FACET)
    facets["corners"] = corners
    facets["normal"] = normals / np.linalg.norm(normals, axis=1, keepdims=True)
    return bytes(80) + len(facets).to_bytes(4, "little") + facets.tobytes()
