"""Moves a base for a check, through the same driver as a drive, but with no supervisor."""

from collections.abc import Callable

from mi_bci_nodes.causes import Cause, Code
from mi_bci_nodes.motors.driver import Driver
from mi_bci_nodes.motors.motion import STILL, Velocity
from mi_bci_nodes.motors.odometry import Odometry
from mi_bci_nodes.surroundings.laser_scan import Scan

_READY_WITHIN_S = 5.0
_LATE = (Code.SILENT, Code.BUSY)
_TOO_BUSY = Cause(Code.BUSY, "check")


class BaseUnderTest:
    """`exchange` lets about 20 ms pass, steps the driver, and returns the time.

    The wheels turn only inside `run`, so they stand while a question waits for its answer.
    """

    def __init__(self, driver: Driver, exchange: Callable[[], float]) -> None:
        self.driver, self._exchange = driver, exchange
        self.scans: list[Scan] = []
        """Whoever hears the lidar appends to this."""
        self.outside_odometry: Odometry | None = None
        """A ROS base's own, in place of the driver's."""
        self._now_s = exchange()

    @property
    def odometry(self) -> Odometry:
        return self.outside_odometry or self.driver.odometry

    def rest(self, seconds: float, until: Callable[[], object] = lambda: False) -> None:
        end_s = self._pass(0, STILL) + seconds
        while self._now_s < end_s and not until():
            self._pass(0, STILL)

    def fault_at_rest(self) -> Cause | None:
        """Waits for the driver to be ready."""
        self.rest(0.1)
        self.rest(_READY_WITHIN_S, lambda: not self.driver.report.fault)
        return self.driver.report.fault

    def run(self, velocity: Velocity, seconds: float) -> Cause | None:
        """Returns the fault that ended the movement early, if any. Follow it with `rest`."""
        if fault := self.fault_at_rest():
            return fault
        count, end_s = self.driver.report.count + 1, self._now_s + seconds
        while self._pass(count, velocity) < end_s and self.driver.report.enabled:
            pass
        trip = self.driver.report.last_trip
        return _TOO_BUSY if trip and trip.code in _LATE else trip

    def collect_scans(self, count: int, seconds: float) -> list[Scan]:
        """Fresh ones, taken at rest. Fewer if the time runs out."""
        self.rest(0.8)
        self.scans.clear()
        self.rest(seconds, lambda: len(self.scans) >= count)
        return self.scans[:count]

    def _pass(self, count: int, velocity: Velocity) -> float:
        self.driver.on_enable(count, self._now_s)
        self.driver.on_command(velocity, self._now_s)
        self._now_s = self._exchange()
        return self._now_s
