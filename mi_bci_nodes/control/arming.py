"""The one flag that lets the rider move the chair, and the one place that sets it.

Safety rules 1, 2 and 3.
"""

from mi_bci_nodes.gestures.reading import Gesture, GestureReading

CLENCH_STOP = "Stopped by a clench."


class Arming:
    def __init__(self) -> None:
        self._armed = False
        self._may_arm = False
        self._still_holding = False

    @property
    def armed(self) -> bool:
        return self._armed

    @property
    def takes_commands(self) -> bool:
        """Not until the arming clench ends: a jaw that is still tight cannot give a new stop."""
        return self._armed and not self._still_holding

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
            self._armed, self._may_arm, self._still_holding = standstill, False, True
        if not reading.clenching:
            self._may_arm = self._still_holding = False
