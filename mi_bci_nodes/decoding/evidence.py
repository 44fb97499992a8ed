"""Accumulates the decoder's probabilities into left and right commands. Safety rule 5."""

import math
from collections import deque
from typing import NamedTuple

DEFAULT_THRESHOLD = 0.5
"""For a model with no calibrated thresholds."""
SIDES = ("left", "right")

_MEMORY_S = 1.0
_REPEAT_S = 2.0
_STEP_S = 0.125
_KEPT_S = 5.0
"""How far back a spoiled span can reach. Older evidence has all but leaked away."""


class _Window(NamedTuple):
    start_s: float
    end_s: float
    gain: float
    supports: tuple[float, float]


class Evidence:
    """A leaky average of each side's lead over the other. Rest adds nothing, so it drains."""

    def __init__(
        self, threshold_left: float = DEFAULT_THRESHOLD, threshold_right: float = DEFAULT_THRESHOLD
    ) -> None:
        self._thresholds = (threshold_left, threshold_right)
        self._spoiled: deque[tuple[float, float]] = deque(maxlen=256)
        self._windows: deque[_Window] = deque()
        self._sums = (0.0, 0.0)
        self._now_s = self._fired_s = -math.inf

    @property
    def levels(self) -> tuple[float, float]:
        """How far left and right are on the way to a command, from 0 to 1."""
        left, right = (
            min(1.0, max(0.0, total / threshold))
            for total, threshold in zip(self._sums, self._thresholds, strict=True)
        )
        return left, right

    def reset(self) -> None:
        """Forget all evidence. Spoiled spans stay spoiled."""
        self._windows.clear()
        self._sums = (0.0, 0.0)
        self._now_s = self._fired_s = -math.inf

    def push(self, p_left: float, p_right: float, start_s: float, end_s: float) -> str | None:
        """Take one window's probabilities, and return the side if a command fires."""
        if not end_s > self._now_s:
            return None
        elapsed_s, self._now_s = end_s - self._now_s, end_s
        kept = math.exp(-elapsed_s / _MEMORY_S)
        self._sums = (self._sums[0] * kept, self._sums[1] * kept)
        while self._windows and self._windows[0].end_s < end_s - _KEPT_S:
            self._windows.popleft()
        while self._spoiled and self._spoiled[0][1] < start_s - _KEPT_S:
            self._spoiled.popleft()
        usable = 0 <= p_left <= 1 and 0 <= p_right <= 1 and start_s >= self._fired_s
        if not usable or any(a <= end_s and start_s <= b for a, b in self._spoiled):
            return None
        # A window after a pause counts as one window, not for all the time that went unseen.
        gain = 1 - math.exp(-min(elapsed_s, 1.5 * _STEP_S) / _MEMORY_S)
        window = _Window(start_s, end_s, gain, (p_left - p_right, p_right - p_left))
        self._windows.append(window)
        self._add(window, 1.0)
        return self._fire()

    def spoil(self, start_s: float, end_s: float) -> None:
        """Windows that overlap this span add nothing, and what they have added is withdrawn."""
        if self._spoiled and self._spoiled[-1][0] <= start_s <= self._spoiled[-1][1]:
            first_s, last_s = self._spoiled.pop()
            self._spoiled.append((first_s, max(last_s, end_s)))
        else:
            self._spoiled.append((start_s, end_s))
        for window in [w for w in self._windows if w.start_s <= end_s and start_s <= w.end_s]:
            self._windows.remove(window)
            self._add(window, -1.0)

    def _add(self, window: _Window, sign: float) -> None:
        weight = sign * window.gain * math.exp((window.end_s - self._now_s) / _MEMORY_S)
        left, right = window.supports
        self._sums = (self._sums[0] + weight * left, self._sums[1] + weight * right)

    def _fire(self) -> str | None:
        levels = self.levels
        if max(levels) < 1 or self._now_s - self._fired_s < _REPEAT_S:
            return None
        self._fired_s = self._now_s
        self._windows.clear()
        self._sums = (0.0, 0.0)
        return SIDES[levels.index(1.0)]
