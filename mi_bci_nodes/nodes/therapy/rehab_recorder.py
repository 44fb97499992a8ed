"""Saves a therapy session's EEG. It is a node of its own, so that this cannot delay a halt."""

import time

from sensor_msgs.msg import JointState
from std_msgs.msg import Empty

from mi_bci_nodes.causes import Cause
from mi_bci_nodes.eeg.samples import Chunk, Montage
from mi_bci_nodes.launching.modes import driving_model
from mi_bci_nodes.launching.restart_state import recall, remember
from mi_bci_nodes.launching.therapy import device_and_plan, log_folder
from mi_bci_nodes.nodes import topics
from mi_bci_nodes.nodes.messages.rehab import to_angles, to_session
from mi_bci_nodes.nodes.support.base import spin
from mi_bci_nodes.nodes.support.eeg_consumer import EegConsumer
from mi_bci_nodes.therapy.record.recorder import SessionRecorder
from mi_bci_nodes.therapy.record.travel import SETTLE_S
from mi_bci_nodes.therapy.reporting.report import write_missing_reports

_PERIOD_S = 0.2


class RehabRecorder(EegConsumer):
    """The driver names the session, and gives trials only while it hears that this is saving."""

    def __init__(self) -> None:
        super().__init__("rehab_recorder")
        self._saving = self.publisher(topics.REHAB_SAVING)
        self.listen(topics.REHAB_STATUS, to_session, self._on_session)
        if self.config.rehab.output == "trajectory":
            self.subscribe(topics.JOINT_STATES.from_anyone(), self._on_joints)
        self.every(_PERIOD_S, self._catch_up)

    def warm_up(self) -> None:
        self._folder = log_folder(self.config, None)
        (_, plan), (model, _) = device_and_plan(self.config), driving_model(self.config)
        self._recorder = SessionRecorder(model, plan.rest_pose)
        if not recall("recorder_started"):  # After a restart, the session is under way.
            remember("recorder_started", "true")
            write_missing_reports(self._folder)

    def problem(self) -> Cause | None:
        return self._recorder.failure or super().problem()

    def close(self) -> None:
        """It outlasts the driver, to mark its last halt, or to see where it left the limb."""
        self.linger(2 * SETTLE_S)
        self._recorder.close()

    def on_montage(self, montage: Montage) -> None:
        self._recorder.end_file()

    def on_chunk(self, chunk: Chunk) -> None:
        assert self._montage
        self._recorder.on_chunk(chunk, self._montage, self.origin, time.monotonic())

    def _on_session(self, name: str) -> None:
        if self._folder / name != self._recorder.session:
            self.get_logger().info(f"Saving to {self._folder / name}")
        self._recorder.on_driver(self._folder / name, time.monotonic())

    def _on_joints(self, joints: JointState) -> None:
        self._recorder.on_joints(to_angles(joints), time.monotonic())

    def _catch_up(self) -> None:
        if self._recorder.catch_up():
            self._saving.publish(Empty())
        elif failure := self._recorder.failure:
            self.get_logger().error(str(failure), throttle_duration_sec=30.0)


def main() -> int:
    return spin(RehabRecorder)
