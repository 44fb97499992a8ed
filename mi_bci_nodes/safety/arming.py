"""The one flag that lets the rider move the chair, and the one place that sets it.

Safety rules 1, 2 and 3.
"""

import math

from mi_bci_nodes.gestures.reading import Gesture, GestureReading

CLENCH_STOP = "Stopped by a clench."
LOCK_OUT_S = 3.0


class Arming:
    def __init__(self) -> None:
        self._armed = False
        self._may_arm = False
        self._still_holding = False
        self._parked = False
        self._stopped_s = -math.inf

    @property
    def armed(self) -> bool:
        return self._armed

    @property
    def takes_commands(self) -> bool:
        """Not until the arming clench ends: a jaw that is still tight cannot give a new stop."""
        return self._armed and not self._still_holding

    @property
    def parked(self) -> bool:
        return self._parked

    def park(self, parked: bool) -> None:
        """Nothing arms while parked, and no clench that began then arms afterwards."""
        self._parked = parked
        self.disarm()

    def lock_out(self, now_s: float) -> None:
        """The chair has been stopped, so nothing arms for a while."""
        self._stopped_s = now_s

    def is_locked_out(self, now_s: float) -> bool:
        return now_s - self._stopped_s < LOCK_OUT_S

    def disarm(self) -> None:
        """Also spends the clench in progress, however long it goes on."""
        self._armed = self._may_arm = self._still_holding = False

    def is_stop(self, reading: GestureReading) -> bool:
        """Any clench but the one that armed. Its level counts too, in case its onset was lost."""
        began = any(event.kind is Gesture.CLENCH for event in reading.events)
        return began or (reading.clenching and self.takes_commands)

    def follow(self, reading: GestureReading, *, standstill: bool) -> None:
        """Take in one fresh reading."""
        if self.is_stop(reading):
            was_armed = self._armed
            self.disarm()
            self._may_arm = standstill and not was_armed
        elif self._may_arm and any(event.kind is Gesture.LONG_CLENCH for event in reading.events):
            allowed = not self._parked and not self.is_locked_out(reading.time_s)
            self._armed, self._may_arm, self._still_holding = standstill and allowed, False, True
        if not reading.clenching:
            self._may_arm = self._still_holding = False
