"""Follows the rider's natural blinks, which the deliberate one must stand out from (rule 4)."""

from collections import deque

_MEMORY_S, _MANY, _OVER_MANY = 20.0, 7, 1.3
"""So many natural blinks in that time often fall into pairs. A deliberate one must be higher."""
_LATELY_S, _FEW, _OVER_FEW = 6.0, 2, 1.2
"""The same for the start of a bout, before that many have been counted."""
_LEAST_SHARE = 0.58
_BUSY_SHARE, _CALM_SHARE = 0.86, 0.76


class NaturalBlinks:
    """Heights are shares of the usual deliberate blink's."""

    def __init__(self) -> None:
        self._seen: deque[tuple[float, float]] = deque()
        self.least_height = _LEAST_SHARE
        """Of a deliberate blink, just now."""
        self.busy = False
        """So many are so high that a deliberate blink would not stand out."""

    def add(self, time_s: float, height: float) -> None:
        if _OVER_MANY * height > _LEAST_SHARE:
            self._seen.append((time_s, height))

    def forget_since(self, time_s: float) -> None:
        """They were the deliberate blink."""
        while self._seen and self._seen[-1][0] >= time_s:
            self._seen.pop()

    def review(self, until_s: float) -> None:
        """Later ones may yet turn out to be deliberate."""
        while self._seen and self._seen[0][0] < until_s - _MEMORY_S:
            self._seen.popleft()
        usual = _OVER_MANY * self._reached(_MANY, until_s - _MEMORY_S, until_s)
        lately = _OVER_FEW * self._reached(_FEW, until_s - _LATELY_S, until_s)
        self.least_height = max(_LEAST_SHARE, usual, lately)
        self.busy = usual > (_CALM_SHARE if self.busy else _BUSY_SHARE)

    def _reached(self, count: int, from_s: float, until_s: float) -> float:
        """The height that so many reached in that time."""
        heights = sorted(one for at_s, one in self._seen if from_s <= at_s <= until_s)
        return heights[-count] if len(heights) >= count else 0.0
