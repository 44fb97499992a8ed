"""Tells a clench that stops from one that asks to arm (safety rules 2 and 3)."""

import math

from mi_bci_nodes.gestures.reading import Gesture, GestureReading

LOCK_OUT_S = 3.0


class Arming:
    def __init__(self) -> None:
        self.parked = False
        self.asks = False
        """A clench has been held as arming takes, and the gate has not answered yet."""
        self.still_holding = False  # pragma: no mutate (nothing reads it before arming sets it)
        """That clench has not ended. A jaw that is still tight cannot give a new stop."""
        self._may_ask = False
        self._stopped_s = -math.inf

    def lock_out(self, now_s: float) -> None:
        """The chair has been stopped, so nothing arms for a while."""
        self._stopped_s = now_s

    def is_locked_out(self, now_s: float) -> bool:
        return now_s - self._stopped_s < LOCK_OUT_S

    def spend(self) -> None:
        """The clench in progress arms nothing, however long it goes on."""
        self._may_ask = self.asks = False

    def follow(self, reading: GestureReading, *, armed: bool, standstill: bool) -> bool:
        """Returns whether it is a stop: any clench but the one that armed.

        Its level counts too, in case its onset was lost.
        """
        kinds = {event.kind for event in reading.events}
        is_stop = Gesture.CLENCH in kinds or (
            armed and reading.clenching and not self.still_holding
        )
        if is_stop:
            self._may_ask, self.asks = standstill, False
        elif self._may_ask and Gesture.LONG_CLENCH in kinds:
            self.asks = standstill and not (self.parked or self.is_locked_out(reading.time_s))
            self._may_ask, self.still_holding = False, True
        if not reading.clenching:
            self._may_ask = self.still_holding = False
        return is_stop
