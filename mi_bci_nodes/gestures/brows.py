"""Tells a clench from raised eyebrows, by where on the head the muscle is heard."""

import math
from collections.abc import Sequence

from mi_bci_nodes.gestures.frames import Frame

_MEMORY_S = 2.0
_LEAST_TEMPLE_SHARE = 0.5
"""A temple electrode with bad contact must not make every clench look like a raised brow."""


class Brows:
    def __init__(self, frame_s: float, most_share: float) -> None:
        self._gain = frame_s / _MEMORY_S
        self._most_share = most_share
        self._brow_rest_uv2 = self._temple_rest_uv2 = 0.0

    def rest(self, frame: Frame) -> None:
        """Learn each electrode's own noise, which is no muscle."""
        if not math.isnan(frame.brow_power_uv2):
            self._brow_rest_uv2 += self._gain * (frame.brow_power_uv2 - self._brow_rest_uv2)
        if not math.isnan(frame.temple_power_uv2):
            self._temple_rest_uv2 += self._gain * (frame.temple_power_uv2 - self._temple_rest_uv2)

    def raised(self, hold: Sequence[Frame]) -> bool:
        """Whether the forehead was too loud beside the quieter of stop channel and temple."""
        stop_uv2 = sum(frame.power_uv2 for frame in hold)
        brow_uv2 = sum(frame.brow_power_uv2 - self._brow_rest_uv2 for frame in hold)
        temple_uv2 = sum(frame.temple_power_uv2 - self._temple_rest_uv2 for frame in hold)
        jaw_uv2 = max(min(stop_uv2, temple_uv2), _LEAST_TEMPLE_SHARE**2 * stop_uv2)
        return brow_uv2 > self._most_share**2 * jaw_uv2
