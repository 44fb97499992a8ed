"""The spans of time that hold a blink, a clench or a fault, and so no imagery."""

from collections import deque


class Spoiled:
    def __init__(self) -> None:
        self._spans: deque[tuple[float, float]] = deque(maxlen=256)

    def add(self, start_s: float, end_s: float) -> None:
        if self._spans and self._spans[-1][0] <= start_s <= self._spans[-1][1]:
            start_s, last_s = self._spans.pop()
            end_s = max(end_s, last_s)
        self._spans.append((start_s, end_s))

    def forget_before(self, time_s: float) -> None:
        while self._spans and self._spans[0][1] < time_s:
            self._spans.popleft()

    def overlaps(self, start_s: float, end_s: float) -> bool:
        return any(first_s <= end_s and start_s <= last_s for first_s, last_s in self._spans)
