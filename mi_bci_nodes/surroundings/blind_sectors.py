"""Puts the lidar's blind sectors into words, and notices a new one."""

import math

import numpy as np

from mi_bci_nodes.surroundings.sight import BEARINGS, WIDEST_BRIDGED_DEG, sectors

_LASTS_S = 1.0
"""A sector is named once it has been blind for this long, and forgotten as long after it sees."""


class BlindSectors:
    def __init__(self, lidar_yaw_rad: float) -> None:
        self._yaw_deg = math.degrees(lidar_yaw_rad)
        self._saw_s = np.full(BEARINGS, math.inf)
        self._blind_s = np.full(BEARINGS, -math.inf)
        self._named = np.zeros(BEARINGS, bool)
        self.description = ""
        """All that have been named and are still blind, as a sentence. Empty if none is."""

    def follow(self, blind: np.ndarray, now_s: float) -> str:
        """Take in one sweep. Returns a sentence if a sector has newly become blind."""
        self._saw_s = np.where(blind, np.minimum(self._saw_s, now_s), now_s)
        self._blind_s[blind] = now_s
        lasting = now_s - self._saw_s >= _LASTS_S
        named = self._named & (now_s - self._blind_s < _LASTS_S)
        new = sectors(lasting & ~named, WIDEST_BRIDGED_DEG // 2)
        for sector in new:
            named[sector] = True
        if (named != self._named).any():
            self._named, self.description = named, self._sentence(sectors(named))
        return self._sentence(new)

    def _sentence(self, found: list[np.ndarray]) -> str:
        spans = [f"from {self._side(one[0])} to {self._side(one[-1])}" for one in found]
        return f"The lidar is blind {', and '.join(spans)}." if spans else ""

    def _side(self, bearing: int) -> str:
        degrees = round(math.remainder(bearing + self._yaw_deg, 360))
        return f"{abs(degrees)}° {'right' if degrees < 0 else 'left'}"
