"""One jaw channel: its resting level, its ceiling, and whether it could still hear a clench."""

import math
from collections import deque
from statistics import median_low

from mi_bci_nodes.gestures.blocks import Block
from mi_bci_nodes.gestures.lifted_lead import LeadWatch
from mi_bci_nodes.gestures.reading import SignalFault

STOP_SHARE_OF_CLENCH = 0.6
"""Safety rule 2: the threshold never adapts above this share of the arming clench."""
LEAST_MARGIN = 1.8
"""With less than this between rest and the highest threshold, the channel is too noisy."""

_HEARD_OVER_REST = 3.5
_HYSTERESIS = 1.1
_REST_BLOCKS = 40
_SETTLED_BLOCKS = 2


class JawChannel:
    """Safety rule 2."""

    def __init__(self, label: str, row: int, clench_uv: float) -> None:
        self.label, self.row = label, row
        self.clench_uv = self.arming_uv = clench_uv
        self._resting: deque[float] = deque(maxlen=_REST_BLOCKS)
        self._latest: deque[float] = deque(maxlen=_REST_BLOCKS // 4)
        self._lead = LeadWatch()
        self.broken = SignalFault.NONE
        self.sound_blocks = 0
        """How long it has been neither flat, railed nor non-finite."""
        self.rest_uv = 0.0
        self.has_margin = True

    @property
    def settled(self) -> bool:
        return len(self._resting) >= _SETTLED_BLOCKS

    @property
    def lifted(self) -> bool:
        return self._lead.lifted

    @property
    def ceiling_uv(self) -> float:
        return STOP_SHARE_OF_CLENCH * self.arming_uv

    @property
    def lately_uv(self) -> float:
        """The usual level of the last seconds, clench or not."""
        return median_low(self._latest or [0.0])

    @property
    def lately_has_margin(self) -> bool:
        """Whether that would leave a margin if it were rest."""
        return self.lately_uv * LEAST_MARGIN * _HYSTERESIS < self.ceiling_uv

    def expect(self, held_uv: float) -> None:
        """Take this as the arming clench, unless it is firmer than the calibrated one."""
        self.arming_uv = min(held_uv, self.clench_uv)
        self._set_rest()

    def take_latest_as_rest(self) -> None:
        if self._latest:
            self._resting = deque(self._latest, maxlen=_REST_BLOCKS)
            self._set_rest()

    def learn(self, block: Block, *, clenching: bool) -> None:
        """Follow the resting level. A clench is no part of it, however long it lasts."""
        muscle_uv = block.muscle_uv[self.row]
        if self.broken is not SignalFault.NONE or math.isnan(muscle_uv):
            return
        self.sound_blocks += 1
        self._latest.append(muscle_uv)
        if not clenching:
            self._lead.push(muscle_uv, block.hum_uv[self.row], block.following[self.row])
            self._resting.append(muscle_uv)
            self._set_rest()
        elif self.lifted and muscle_uv > min(_HEARD_OVER_REST * self.rest_uv, self.ceiling_uv):
            # It hears again. That has disarmed the chair, and arming will measure it anew.
            self._lead = LeadWatch()

    def _set_rest(self) -> None:
        if not self.settled:
            return
        self.rest_uv = median_low(self._resting)
        margin = LEAST_MARGIN * (1.0 if self.has_margin else _HYSTERESIS)
        self.has_margin = self.rest_uv * margin <= self.ceiling_uv
