"""The supervisor's side of the enable heartbeat (safety rule 1)."""

from mi_bci_nodes.causes import Cause, Code
from mi_bci_nodes.motors.report import DriverReport

_CONFIRM_S = 0.4
_UNCONFIRMED = Cause(Code.HANDSHAKE, detail="The driver has not enabled the wheels.")


class Handshake:
    """Each enabling takes a count that the driver has never seen, and must be confirmed."""

    def __init__(self) -> None:
        self.count = 0
        """What the heartbeat carries. 0 is disabled."""
        self._highest = 0
        self._confirmed_s = 0.0  # pragma: no mutate (`open` sets it before it is read)
        self._trip: Cause | None = None

    def open(self, now_s: float) -> None:
        self.count = self._highest = self._highest + 1
        self._confirmed_s, self._trip = now_s, None

    def close(self) -> None:
        self.count = 0

    def on_message(self, report: DriverReport, now_s: float) -> None:
        self._highest = max(self._highest, report.count)
        if self.count and report.count == self.count:
            self._trip = report.last_trip
            if report.enabled:
                self._confirmed_s = now_s

    def fault(self, now_s: float) -> Cause | None:
        if not self.count:
            return None
        unconfirmed = now_s - self._confirmed_s > _CONFIRM_S
        return self._trip or (_UNCONFIRMED if unconfirmed else None)
