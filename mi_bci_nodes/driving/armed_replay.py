"""The supervisor on open floor, with a rider who arms it again at once after each stop."""

from collections.abc import Sequence
from dataclasses import replace

from mi_bci_nodes.decoding.model import Model
from mi_bci_nodes.decoding.online.imagery import Imagery
from mi_bci_nodes.driving.status import Status
from mi_bci_nodes.driving.supervisor import Supervisor
from mi_bci_nodes.gestures.reading import Gesture, GestureEvent, GestureReading
from mi_bci_nodes.motors.chair import Chair
from mi_bci_nodes.motors.motion import STILL, Pose
from mi_bci_nodes.motors.report import DriverReport
from mi_bci_nodes.safety.settings import DriveSettings, GuardSettings


class ArmedSupervisor:
    """Each arming takes a new supervisor, so that the real one needs no way round its rules."""

    def __init__(self, settings: DriveSettings, model: Model | None) -> None:
        self.commands: list[tuple[float, str]] = []
        """When each was taken, and its kind."""
        self._settings = replace(settings, use_lidar=False)
        self._model = model
        self._imagery: Imagery | None = None
        self._pose, self._velocity, self._now_s = Pose(), STILL, 0.0
        self._renew()

    def push(self, reading: GestureReading, windows: Sequence[Imagery]) -> None:
        now_s = reading.time_s
        self._pose = self._pose.advanced(self._velocity, now_s - self._now_s)
        self._report(now_s)
        self._supervisor.on_gestures(reading, now_s)
        for window in windows:
            self._imagery = window
            self._supervisor.on_imagery(window, now_s)
        self._step(now_s)
        if not (self._status.armed or reading.clenching or reading.complaint or reading.asking):
            self._renew()
            self._arm(now_s)

    def _renew(self) -> None:
        self._supervisor = Supervisor(Chair(), self._settings, GuardSettings(), self._model)
        self._status, self._count = Status(), 0

    def _arm(self, now_s: float) -> None:
        self._report(now_s)
        if self._imagery:
            self._supervisor.on_imagery(self._imagery, now_s)
        self._supervisor.on_gestures(GestureReading(now_s), now_s)
        self._step(now_s)
        for kind in (Gesture.CLENCH, Gesture.LONG_CLENCH):
            held = GestureReading(now_s, (GestureEvent(kind, now_s),), clenching=True)
            self._supervisor.on_gestures(held, now_s)
        self._supervisor.on_gestures(GestureReading(now_s), now_s)
        self._step(now_s)

    def _report(self, now_s: float) -> None:
        """As a working driver would, whose wheels do just as they are told."""
        self._supervisor.watch.on_driver(DriverReport(None, self._count > 0, self._count), now_s)
        self._supervisor.on_odometry(self._pose, self._velocity, now_s)

    def _step(self, now_s: float) -> None:
        output = self._supervisor.step(now_s)
        if output.status.commands != self._status.commands:
            self.commands.append((now_s, output.status.last_command.value))
        self._status, self._count = output.status, output.enable_count
        self._velocity, self._now_s = output.velocity, now_s
