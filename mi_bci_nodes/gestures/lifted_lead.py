"""Notices a lead that has come off the skin, which is as quiet as a relaxed jaw (safety rule 2).

Such a lead carries mains hum. Either that hum is new, or the lead has stopped following the others.
"""

import math
from collections import deque
from statistics import fmean, median_low

_MEMORY_BLOCKS = 40
_HUM_UV = 8.0
_HUM_JUMP = 2.5
_JUMP_BLOCKS = 2
_RECENT_BLOCKS = 12
_LEAST_USUAL_BLOCKS = 8
_USUAL_CORRELATION = 0.5
_LOST_SHARE, _REGAINED_SHARE = 0.3, 0.6


class LeadWatch:
    def __init__(self) -> None:
        self._hums_uv: deque[float] = deque(maxlen=_MEMORY_BLOCKS)
        self._usual: deque[float] = deque(maxlen=_MEMORY_BLOCKS)
        self._recent: deque[float] = deque(maxlen=_RECENT_BLOCKS)
        self._jumps = 0
        self._astray = False

    @property
    def lifted(self) -> bool:
        return self._jumps >= _JUMP_BLOCKS or self._astray

    def push(self, muscle_uv: float, hum_uv: float, following: float) -> None:
        """One block of rest."""
        humming = hum_uv > _HUM_UV and hum_uv > _HUM_JUMP * muscle_uv
        if humming or self._jumps:
            self._follow_hum(hum_uv, humming)
        else:
            self._hums_uv.append(hum_uv)
        self._follow_others(following, humming)

    def _follow_hum(self, hum_uv: float, humming: bool) -> None:
        usual_uv = median_low(self._hums_uv) if len(self._hums_uv) >= _JUMP_BLOCKS else math.inf
        if humming and hum_uv > _HUM_JUMP * usual_uv:
            self._jumps += 1
        elif self._jumps < _JUMP_BLOCKS or 1.5 * hum_uv < max(_HUM_UV, _HUM_JUMP * usual_uv):
            self._jumps = 0
            self._hums_uv.append(hum_uv)

    def _follow_others(self, correlation: float, humming: bool) -> None:
        """Leads on one scalp share its slow waves."""
        if len(self._recent) == _RECENT_BLOCKS and not self.lifted:
            self._usual.append(self._recent[0])
        self._recent.append(correlation)
        if len(self._usual) < _LEAST_USUAL_BLOCKS or not (humming or self._astray):
            return
        usual, recent = fmean(self._usual), fmean(self._recent)
        if self._astray:
            self._astray = recent < _REGAINED_SHARE * usual
        else:
            self._astray = usual > _USUAL_CORRELATION and recent < _LOST_SHARE * usual
