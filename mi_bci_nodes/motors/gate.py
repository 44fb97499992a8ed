"""The driver's half of safety rule 1: whether the wheels may obey `cmd_vel`."""


class Gate:
    """Opens once for each arming count, and never by itself."""

    def __init__(self) -> None:
        self.enabled = False
        self.count = 0
        self.last_trip = ""
        self._seen_disarmed = False

    def on_count(self, count: int, fault: str) -> None:
        if count == 0:
            self.enabled = False
            self._seen_disarmed = True
        elif count < self.count:
            self.trip("the arming count went backwards")
        elif count > self.count:
            unproven = "" if self._seen_disarmed else "the supervisor armed without disarming first"
            self.count, self.enabled, self.last_trip = count, True, ""
            self.trip(fault or unproven)

    def trip(self, reason: str) -> None:
        """Disable the wheels, if there is a reason to."""
        if reason and self.enabled:
            self.enabled = self._seen_disarmed = False
            self.last_trip = reason
