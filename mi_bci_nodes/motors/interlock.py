"""The driver's half of safety rule 1: whether the wheels may obey `cmd_vel`."""

from mi_bci_nodes.causes import Cause, Code

_BACKWARDS = Cause(Code.HANDSHAKE, detail="The arming count went backwards.")
_UNPROVEN = Cause(Code.HANDSHAKE, detail="The supervisor armed without disarming first.")


class Interlock:
    """Opens once for each arming count, and never by itself."""

    def __init__(self) -> None:
        self.enabled = False
        self.count = 0
        self.last_trip: Cause | None = None
        self._seen_disarmed = False

    def on_count(self, count: int, fault: Cause | None) -> None:
        if count == 0:
            self.enabled = False
            self._seen_disarmed = True
        elif count < self.count:
            self.trip(_BACKWARDS)
        elif count > self.count:
            unproven = None if self._seen_disarmed else _UNPROVEN
            self.count, self.enabled, self.last_trip = count, True, None
            self.trip(fault or unproven)

    def trip(self, reason: Cause | None) -> None:
        """Disable the wheels, if there is a reason to."""
        if reason and self.enabled:
            self.enabled = self._seen_disarmed = False
            self.last_trip = reason
