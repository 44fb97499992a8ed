"""How a rider whose gestures have changed asks for the gesture check again (safety rule 8)."""

import math
from collections import deque

from mi_bci_nodes.causes import Cause, Code
from mi_bci_nodes.gestures.reading import Gesture, GestureReading

WEAK_CLENCHES, _CLENCHES_WITHIN_S = 3, 60.0
BLINKS, _BLINKS_WITHIN_S = 5, 15.0
"""For a rider whose clench is no longer heard at all."""
_TOLD_S = 10.0


class Retake:
    def __init__(self) -> None:
        self._clenches_s: deque[float] = deque(maxlen=WEAK_CLENCHES)
        self._blinks_s: deque[float] = deque(maxlen=BLINKS)
        self._is_weak = False

    def asked_by(self, reading: GestureReading, now_s: float, *, could_arm: bool) -> bool:
        """Only what is done while a firm clench would arm the chair counts."""
        was_weak, self._is_weak = self._is_weak, reading.weak_clench
        if self._is_weak and not was_weak:
            self._clenches_s.append(now_s)
        for event in reading.events:
            if event.kind is Gesture.BLINK:
                self._blinks_s.append(now_s)
            else:
                self._blinks_s.clear()
        asked = could_arm and (
            _span_s(self._clenches_s) <= _CLENCHES_WITHIN_S
            or _span_s(self._blinks_s) <= _BLINKS_WITHIN_S
        )
        if asked or not could_arm:
            self._clenches_s.clear()
            self._blinks_s.clear()
        return asked

    def notice(self, now_s: float) -> Cause | None:
        """It differs for each try, so that each is told."""
        if not self._clenches_s or now_s - self._clenches_s[-1] > _TOLD_S:
            return None
        tries = sum(self._clenches_s[-1] - one <= _CLENCHES_WITHIN_S for one in self._clenches_s)
        return Cause(Code.CLENCH_WEAK, str(WEAK_CLENCHES - tries))


def _span_s(times_s: deque[float]) -> float:
    return times_s[-1] - times_s[0] if len(times_s) == times_s.maxlen else math.inf
