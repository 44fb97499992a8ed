"""Tells live samples from a backlog (safety rule 7)."""

import math

from mi_bci_nodes.eeg.settings import STALE_S

_PROBATION_S = 0.5
_RATE_TOLERANCE = 0.35
_CLOCK_DRIFT = 0.002
"""How fast the sender's clock may fall behind ours, in seconds a second."""
_LOSS_S = 0.17
"""Losing this much at once could splice two natural blinks into a double one."""
_LOSS_SHARE = 0.1
"""A steady loss up to this is borne. More would make a clench late."""
_BURST_S = 0.06
"""Samples that seem lost get this long to arrive, since a burst may come in several batches."""


class Freshness:
    """Judges each batch by when it arrives, by its own time stamps, and by its size.

    None is enough alone: a stalled sender may flush old samples under new stamps, and its clock
    may jump or have any origin. So age is the delay beyond the shortest seen, and after any doubt
    samples are dropped until they have flowed at their declared rate for a while.
    """

    def __init__(self, rate_hz: float) -> None:
        self._rate_hz = rate_hz
        self._shortest_delay_s = math.inf
        self._arrived_s = -math.inf
        self._stamp_s = -math.inf
        self._probation: tuple[float, int] | None = None
        self._missing_s = 0.0
        self._whole_s = -math.inf
        self.doubt = ""
        """Why the last batch was dropped. Empty if it was not."""

    def judge(self, count: int, stamp_s: float, now_s: float) -> float | None:
        """When the newest of `count` samples was taken, on our clock, or None to drop them."""
        silence_s = now_s - self._arrived_s
        delay_s = now_s - stamp_s
        if stamp_s < self._stamp_s - STALE_S / 2:  # A backlog never runs backwards: a clock does.
            self._shortest_delay_s = math.inf
        drift_s = 0.0 if self.doubt else _CLOCK_DRIFT * min(silence_s, STALE_S)
        self._shortest_delay_s = min(self._shortest_delay_s + drift_s, delay_s)
        self._arrived_s, self._stamp_s = now_s, stamp_s
        age_s = delay_s - self._shortest_delay_s

        if not age_s <= STALE_S:
            self._suspect(f"its samples are {age_s:.1f} s old; if that lasts, start again", now_s)
        elif silence_s > STALE_S or count / self._rate_hz > 2 * STALE_S:
            self._suspect("it is not flowing steadily yet", now_s)
        elif self._probation:
            self._serve_probation(*self._probation, count, now_s)
        elif self._is_losing(count, silence_s, now_s):
            self._suspect("samples are being lost", now_s)
        return None if self.doubt else now_s - age_s

    def _suspect(self, doubt: str, now_s: float) -> None:
        self.doubt, self._probation, self._missing_s = doubt, (now_s, 0), 0.0

    def _is_losing(self, count: int, silence_s: float, now_s: float) -> bool:
        was_whole = self._missing_s <= _LOSS_S
        due_s = silence_s * (1 - _LOSS_SHARE)
        self._missing_s = max(0.0, self._missing_s + due_s - count / self._rate_hz)
        if was_whole:
            self._whole_s = now_s
        return self._missing_s > _LOSS_S and now_s - self._whole_s > _BURST_S

    def _serve_probation(self, since_s: float, before: int, count: int, now_s: float) -> None:
        self._probation = (since_s, before + count)
        if now_s - since_s < _PROBATION_S:
            return
        rate_hz = (before + count) / (now_s - since_s)
        if abs(rate_hz / self._rate_hz - 1) <= _RATE_TOLERANCE:
            self.doubt, self._probation = "", None
        else:
            self._suspect(f"it delivers {rate_hz:.0f} Hz but declares {self._rate_hz:g}", now_s)
