"""How old a scan is, and when the next one is overdue (safety rule 7)."""

import math
from collections import deque

OLDEST_SCAN_S = 0.5
_PROMPT_S = 0.25
"""A scan whose stamp is no older than this was stamped by the computer's clock."""
_CLOCK_TICK_S = 0.05
"""A simulator's clock may arrive this much later than its scan."""
_SET_BACK_S = 3.0
"""Stamps that jump back are taken for old scans this long, and then for a clock that was set."""
_MISSED_PERIODS = 2.5
"""One skipped sweep is no fault, and two in a row are."""
_LONGEST_SILENCE_S = 0.6
_CLOCK_DRIFT = 0.001
"""How much slower than the computer's a lidar's own clock may run."""


class ScanWatchdog:
    """Judges by arrival, against the lidar's own period."""

    def __init__(self, timeout_s: float) -> None:
        self._least_s = self._timeout_s = timeout_s
        self._heard_s = math.inf
        self._intervals_s: deque[float] = deque(maxlen=9)

    def on_message(self, now_s: float) -> None:
        if 0 < now_s - self._heard_s < _LONGEST_SILENCE_S:
            self._intervals_s.append(now_s - self._heard_s)
            period_s = sorted(self._intervals_s)[(len(self._intervals_s) - 1) // 2]
            allowed_s = min(_MISSED_PERIODS * period_s, _LONGEST_SILENCE_S)
            self._timeout_s = max(self._least_s, allowed_s)
        self._heard_s = now_s

    @property
    def stale_at_s(self) -> float:
        return self._heard_s + self._timeout_s

    def is_stale(self, now_s: float) -> bool:
        return now_s > self.stale_at_s


class ScanClock:
    """Reads the age of scans from their stamps, whichever clock the lidar stamps them by."""

    def __init__(self) -> None:
        self.offset_s = 0.0
        """How far the lidar's clock is behind the computer's. Zero if they are one clock."""
        self._stamp_s: float | None = None
        self._set_back_s = math.inf

    def age_s(self, stamp_s: float, now_s: float) -> float:
        """Infinite for a repeated stamp, because a stuck driver repeats its last sweep."""
        if not stamp_s:
            return 0.0
        before_s, self._stamp_s = self._stamp_s, stamp_s
        lag_s = now_s - stamp_s
        if stamp_s == before_s:
            return math.inf
        if lag_s - self.offset_s <= OLDEST_SCAN_S:
            self._set_back_s = math.inf
        elif before_s is not None and stamp_s < before_s:  # No queue makes stamps run backward.
            self._set_back_s = now_s - _SET_BACK_S if self.offset_s else now_s
        one_clock_s = OLDEST_SCAN_S if abs(self.offset_s) > OLDEST_SCAN_S else _PROMPT_S
        if -_CLOCK_TICK_S <= lag_s <= one_clock_s:
            self.offset_s = 0.0
        elif before_s is None or now_s >= self._set_back_s + _SET_BACK_S:  # A start or a restart.
            self.offset_s = 0.0 if 0 <= lag_s <= OLDEST_SCAN_S else lag_s
        elif self.offset_s or lag_s > OLDEST_SCAN_S:
            # The quickest scan so far is taken to have come at once.
            self.offset_s = min(lag_s, self.offset_s + _CLOCK_DRIFT * (stamp_s - before_s))
        return max(lag_s - self.offset_s, 0.0)
