"""The gesture sequence with which a disarmed rider sets and lifts park (safety rule 3).

It is a short clench, a deliberate blink, a short clench and a deliberate blink. Chewing cannot make
it: the jaw must rest before it, and two clenches running, or a long one, spoil it.
"""

import math

from mi_bci_nodes.gestures.reading import Gesture, GestureReading, SignalFault

_SEQUENCE = (Gesture.CLENCH, Gesture.BLINK, Gesture.CLENCH, Gesture.BLINK)
_RESTED_S = 3.0
_STEP_S = 5.0
_SHORT_S = 1.4
"""A clench of a second, and the time that it takes to be sure that it has ended."""


class ParkSequence:
    def __init__(self) -> None:
        self._done = 0
        self._step_s = self._clenched_s = -math.inf

    def completed_by(self, reading: GestureReading, *, armed: bool) -> bool:
        now_s = reading.time_s
        limit_s = _SHORT_S if reading.clenching and not reading.events else _STEP_S
        if now_s - self._step_s > limit_s or reading.fault is not SignalFault.NONE:
            self._done = 0
        for event in reading.events:
            open_to_it = self._done or (not armed and now_s - self._clenched_s >= _RESTED_S)
            fits = open_to_it and event.kind is _SEQUENCE[self._done]
            self._done = self._done + 1 if fits else 0
            self._step_s = now_s
            if self._done == len(_SEQUENCE):
                self._done = 0
                return True
        if reading.clenching:
            self._clenched_s = now_s
        return False
