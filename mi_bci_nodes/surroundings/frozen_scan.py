"""Notices a relay that gives old ranges fresh stamps, since a lidar's noise never repeats."""

import math

import numpy as np

from mi_bci_nodes.surroundings.sight import BEARINGS, sectors

_FROZEN_S, _FROZEN_DEG, _MOVED_M = 0.45, 60, 0.08
_RESTLESS_S = 0.7
_NOISE_M = 0.002
"""Ranges that zigzag by this much are no bare wall seen by a simulated lidar with no noise."""


class FrozenScan:
    """A range should have changed if the chair has moved, or if it kept changing at rest."""

    def __init__(self) -> None:
        self.is_frozen = False
        self._ranges_m = np.full(BEARINGS, np.nan)
        self._changed_s, self._calm_s = np.full((2, BEARINGS), -math.inf)
        self._moved_m = np.zeros(BEARINGS)
        """Since each last changed."""
        self._accused = np.zeros(BEARINGS, bool)

    def accuse(self, bearings: np.ndarray) -> None:
        """These showed no motion when there was some. They are frozen unless they change."""
        self._accused[bearings] = True

    def on_sweep(self, ranges_m: np.ndarray, moved_m: float, now_s: float) -> None:
        """`ranges_m` has one for each bearing, which is finite where the beam returned."""
        changed = (ranges_m != self._ranges_m) & (
            np.isfinite(ranges_m) | np.isfinite(self._ranges_m)
        )
        paused = now_s - self._changed_s > _FROZEN_S / 2
        self._calm_s[changed & (paused | bool(moved_m))] = now_s
        self._ranges_m, self._changed_s[changed] = ranges_m, now_s
        self._moved_m = np.where(changed, 0.0, self._moved_m + moved_m)
        self._accused &= ~changed
        old = now_s - self._changed_s > _FROZEN_S
        self.is_frozen = 4 * int((old & self._accused).sum()) >= _FROZEN_DEG or any(
            self._should_have_changed(run[np.isfinite(ranges_m[run])])
            for run in sectors(old, _FROZEN_DEG)
        )

    def _should_have_changed(self, bearings: np.ndarray) -> bool:
        restless = self._changed_s[bearings] - self._calm_s[bearings] > _RESTLESS_S
        if 2 * (restless | (self._moved_m[bearings] > _MOVED_M)).sum() < _FROZEN_DEG:
            return False
        ranges_m = self._ranges_m[bearings]
        # The inverse of the range to a straight wall bends least.
        zigzags_m = abs(np.diff(1 / ranges_m, 2)) * ranges_m[1:-1] ** 2
        return bool(2 * (zigzags_m > _NOISE_M).sum() > len(bearings))
