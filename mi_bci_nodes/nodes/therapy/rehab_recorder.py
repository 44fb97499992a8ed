"""Saves a therapy session's EEG. It is a node of its own, so that this cannot delay a halt."""

import math
import sys
import time
from collections.abc import Callable
from pathlib import Path

from sensor_msgs.msg import JointState
from std_msgs.msg import Empty

from mi_bci_nodes.causes import Cause, Code
from mi_bci_nodes.eeg.samples import Chunk, Montage
from mi_bci_nodes.launching.modes import driving_model
from mi_bci_nodes.launching.restart_state import recall, remember
from mi_bci_nodes.launching.therapy import device_and_plan, log_folder
from mi_bci_nodes.nodes import topics
from mi_bci_nodes.nodes.messages.rehab import to_angles, to_session
from mi_bci_nodes.nodes.support.base import spin
from mi_bci_nodes.nodes.support.eeg_consumer import EegConsumer
from mi_bci_nodes.therapy.record.eeg_journal import EegJournal
from mi_bci_nodes.therapy.record.log import add_events
from mi_bci_nodes.therapy.record.travel import SETTLE_S, found
from mi_bci_nodes.therapy.reporting.report import write_missing_reports
from mi_bci_nodes.validation.errors import InputError

_PERIOD_S = 0.2


class RehabRecorder(EegConsumer):
    """The driver names the session, and gives trials only while it hears that this is saving."""

    def __init__(self) -> None:
        super().__init__("rehab_recorder")
        self._session: Path | None = None
        self._journal: EegJournal | None = None
        self._failure: Cause | None = None
        self._driver_s = -math.inf
        self._angles: dict[str, float] = {}
        self._angles_s = -math.inf
        self._saving = self.publisher(topics.REHAB_SAVING)
        self.listen(topics.REHAB_STATUS, to_session, self._on_session)
        if self.config.rehab.output == "trajectory":
            self.subscribe(topics.JOINT_STATES.from_anyone(), self._on_joints)
        self.every(_PERIOD_S, self._catch_up)

    def warm_up(self) -> None:
        self._folder = log_folder(self.config, None)
        self._plan, self._model = device_and_plan(self.config)[1], driving_model(self.config)[0]
        if not recall("recorder_started"):  # After a restart, the session is under way.
            remember("recorder_started", "true")
            write_missing_reports(self._folder)

    def problem(self) -> Cause | None:
        return self._failure or super().problem()

    def close(self) -> None:
        """It outlasts the driver, to mark its last halt, or to see where it left the limb."""
        self.linger(2 * SETTLE_S)
        self._catch_up()
        is_cut_off = self._journal and not self._journal.has_ended
        if (session := self._session) and is_cut_off and self._angles_s - self._driver_s > SETTLE_S:
            event = found(self._angles, self._plan.rest_pose, self._angles_s)
            self._write(lambda: add_events(session, [event]))
        self._end_recording()

    def on_montage(self, montage: Montage) -> None:
        self._end_recording()

    def on_chunk(self, chunk: Chunk) -> None:
        self._failure = None
        self._write(lambda: self._save(chunk))

    def _save(self, chunk: Chunk) -> None:
        if self._session and self._montage and not self._journal:
            source = (self._model, self._montage, self.origin)
            self._journal = EegJournal(self._session, *source, time.monotonic())
            self.get_logger().info(f"Saving to {self._session}")
        if self._journal:
            self._journal.push(chunk)

    def _on_session(self, name: str) -> None:
        self._driver_s = time.monotonic()
        if self._folder / name != self._session:
            self._end_recording()
            self._session = self._folder / name

    def _on_joints(self, joints: JointState) -> None:
        self._angles.update(to_angles(joints))
        self._angles_s = time.monotonic()

    def _catch_up(self) -> None:
        if self._journal:
            self._write(self._journal.catch_up)
            if not self._failure:
                self._saving.publish(Empty())

    def _end_recording(self) -> None:
        if self._journal:
            self._journal.close()
            self._journal = None

    def _write(self, write: Callable[[], None]) -> None:
        """A full disk must not end the graph, which would strand a limb in mid-movement."""
        try:
            write()
        except (InputError, OSError) as error:
            self._failure = Cause(Code.NOT_SAVED, "EEG", str(error))
            self.get_logger().error(str(self._failure), throttle_duration_sec=30.0)


def main() -> int:
    return spin(RehabRecorder)


if __name__ == "__main__":
    sys.exit(main())
