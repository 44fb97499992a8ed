"""How far a chair has to go between places, as somebody who knows the building would judge it."""

import numpy as np
from scipy import ndimage
from scipy.sparse import coo_array
from scipy.sparse.csgraph import dijkstra

from mi_bci_nodes.sim.worlds.floorplan import Floorplan

_CELL_M = 0.05
_AROUND_M = 6.0
"""It covers this much around the route."""
_ROOMY_M = 0.75
_NEIGHBOURS = ((1, 0), (0, 1), (1, 1), (1, -1), (2, 1), (1, 2), (2, -1), (1, -2))
_EVERY = 2


class Floor:
    """Places are x + iy. Nothing passes where there is less than `least_m` to either side."""

    def __init__(self, floorplan: Floorplan, least_m: float, around_m: float = _AROUND_M) -> None:
        corners = np.array([(floorplan.start.x_m, floorplan.start.y_m), *floorplan.route])
        low, high = corners.min(axis=0) - around_m, corners.max(axis=0) + around_m
        east, north = (np.arange(*ends, _CELL_M) for ends in zip(low, high, strict=True))
        self._corner, grid = complex(*low), east[:, None] + 1j * north
        room_m = (ndimage.distance_transform_edt(~_solid(floorplan, grid)) - 0.5) * _CELL_M
        self.places = grid[::_EVERY, ::_EVERY]
        self.room_m = ndimage.maximum_filter(room_m, _EVERY)[::_EVERY, ::_EVERY]
        free = self.room_m >= least_m
        prices = 1 + 2 * np.clip(1 - self.room_m / _ROOMY_M, 0, 1)
        number = np.arange(free.size).reshape(free.shape)
        edges = []
        for rows, columns in _NEIGHBOURS:
            here = number[: -rows or None, 2:-2].ravel()
            there = here + rows * free.shape[1] + columns
            here, there = (one[free.flat[here] & free.flat[there]] for one in (here, there))
            length_m = _EVERY * _CELL_M * np.hypot(rows, columns)
            edges.append((length_m * (prices.flat[here] + prices.flat[there]) / 2, here, there))
        lengths_m, here, there = map(np.concatenate, zip(*edges, strict=True))
        self._graph = coo_array((lengths_m, (here, there)), (free.size, free.size)).tocsr()
        # Anywhere else counts as the nearest place that can be passed.
        self._nearest = number[tuple(ndimage.distance_transform_edt(~free, None, False, True))]

    def cells(self, places: np.ndarray) -> np.ndarray:
        """Their indices in the flattened grids."""
        steps = (places - self._corner) / (_EVERY * _CELL_M)
        rows, columns = (np.rint(one).astype(int) for one in (steps.real, steps.imag))
        return np.asarray(
            self._nearest.flat[np.ravel_multi_index((rows, columns), self.places.shape, "clip")]
        )

    def towards(self, goal: complex) -> tuple[np.ndarray, np.ndarray]:
        """For each cell, how far the goal is, with tight places as farther, and the next cell."""
        lengths_m, following = dijkstra(
            self._graph, False, int(self.cells(np.array(goal))), return_predecessors=True
        )
        return lengths_m, following


def _solid(floorplan: Floorplan, grid: np.ndarray) -> np.ndarray:
    solid = np.zeros(grid.shape, bool)
    solid[0, 0] = True
    if plan := floorplan.map:
        cells = plan.origin.to_own(grid) / plan.cell_m + (1 + 1j)
        walls = np.pad(plan.walls, 1, constant_values=True)
        at = (cells.real.astype(int), cells.imag.astype(int))
        solid |= walls.flat[np.ravel_multi_index(at, walls.shape, "clip")]
    for box in (*floorplan.boxes, *floorplan.drops):
        own = (grid - complex(box.x_m, box.y_m)) * np.exp(-1j * box.yaw_rad)
        along_m, across_m = (max(size, _CELL_M) / 2 for size in (box.length_m, box.width_m))
        solid |= (abs(own.real) <= along_m) & (abs(own.imag) <= across_m)
    return solid
