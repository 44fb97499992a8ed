"""Intents in; a therapy session's movements out, as trajectories or on the serial port."""

import random
import sys
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from std_srvs.srv import Trigger

from mi_bci_nodes.control.emergency_stop import EmergencyStop
from mi_bci_nodes.control.inputs import sentence
from mi_bci_nodes.decoding.online.imagery import Imagery
from mi_bci_nodes.gestures.reading import GestureReading
from mi_bci_nodes.graph.modes import driving_model
from mi_bci_nodes.graph.therapy import device_and_plan
from mi_bci_nodes.nodes import topics
from mi_bci_nodes.nodes.messages.eeg import to_gestures, to_imagery
from mi_bci_nodes.nodes.messages.status import from_record, to_record
from mi_bci_nodes.nodes.rehab.outputs import SerialOutput, TrajectoryOutput
from mi_bci_nodes.nodes.support.base import BciNode, spin
from mi_bci_nodes.nodes.support.emergency_stop import subscribe_to_e_stop
from mi_bci_nodes.rehab.hold_to_run import Hold
from mi_bci_nodes.rehab.range_check import RangeCheck
from mi_bci_nodes.rehab.session import PERIOD_S, Session
from mi_bci_nodes.rehab.trial import STOP_BUTTON, Phase, TherapyStatus
from mi_bci_nodes.system.realtime import Priority

_STATUS_PERIOD_S = 0.2
_UNSAVED = "Trials are not being saved: rehab_recorder has not started, or has failed."


class RehabDriver(BciNode):
    def __init__(self) -> None:
        super().__init__("rehab_driver")
        config = self.config
        device, plan = device_and_plan(config)
        # A patient must not learn the order of the cues.
        rng = random.Random(config.sim.seed if config.graph.simulation else None)
        limits = RangeCheck(plan, config.rehab.limits, required=config.rehab.require_range_check)
        self._session = Session(plan, driving_model(config)[0].thresholds, rng, device, limits)
        serial = config.rehab.output == "serial"
        self._output = (
            SerialOutput(self, device, plan) if serial else TrajectoryOutput(self, device)
        )
        self._e_stop = EmergencyStop(config.drive.e_stop_timeout_s)
        self._shown, self._shown_s = TherapyStatus(), 0.0
        self._status = self.publisher(topics.REHAB_STATUS)
        self._trials = self.publisher(topics.REHAB_TRIALS)
        self._recorders: set[bytes] = set()

        self.listen(topics.GESTURES, to_gestures, self._on_gestures)
        self.listen(topics.IMAGERY, to_imagery, self._on_imagery)
        self.listen(topics.REHAB_HOLD, partial(to_record, Hold), self._on_hold)
        subscribe_to_e_stop(self, self._e_stop, self._step)
        for name, act in (
            (topics.STOP_SERVICE, self._stop),
            (topics.RESUME_SERVICE, self._resume),
            (topics.RETURN_SERVICE, self._session.return_to_rest),
            (topics.CHECK_RANGE_SERVICE, self._session.check_range),
            (topics.SET_LIMIT_SERVICE, self._session.set_limit),
            (topics.CONFIRM_ZERO_SERVICE, lambda _: self._output.confirm_zero()),
        ):
            self.create_service(Trigger, name, partial(self._serve, act))
        self.every(PERIOD_S, self._step)

    def problem(self) -> str:
        return self._shown.fault

    def close(self) -> None:
        self._output.close()
        self._session.halt("The session was ended.", time.monotonic())
        self._hand_out_trials()

    def _on_gestures(self, reading: GestureReading) -> None:
        motion = self._session.motion
        self._check_sources()
        self._session.on_gestures(reading, time.monotonic())
        if self._session.motion is not motion:
            self._step()

    def _on_imagery(self, window: Imagery) -> None:
        self._check_sources()
        self._session.on_imagery(window, time.monotonic())
        self._step()

    def _check_sources(self) -> None:
        second = self.second_publisher(topics.EEG_RAW, topics.GESTURES, topics.IMAGERY)
        self._session.watch.second_source = sentence(second)

    def _on_hold(self, hold: Hold) -> None:
        self._session.on_hold(hold, time.monotonic())
        self._step()

    def _stop(self, now_s: float) -> str:
        self._session.halt(STOP_BUTTON, now_s)
        return ""

    def _resume(self, now_s: float) -> str:
        if obstacle := self._obstacle():
            return self._session.status(now_s).fault or obstacle
        return self._session.resume(now_s)

    def _obstacle(self) -> str:
        """Why no further trial may begin."""
        listeners = self.get_subscriptions_info_by_topic(self._trials.topic_name)
        # By its GID, since ROS loses the name of a node that was held up for its DDS lease.
        names = {bytes(one.endpoint_gid): one.node_name for one in listeners}
        self._recorders |= {gid for gid, name in names.items() if name == "rehab_recorder"}
        recorded = not self._recorders.isdisjoint(names)
        return self._output.obstacle() if recorded else _UNSAVED

    def _serve(
        self, act: Callable[[float], str], _: Trigger.Request, response: Trigger.Response
    ) -> Trigger.Response:
        refusal = act(time.monotonic())
        self._step()
        response.success, response.message = not refusal, refusal or "Done."
        return response

    def _step(self) -> None:
        session, now_s = self._session, time.monotonic()
        report = self._output.report(now_s)
        session.step(report._replace(fault=self._e_stop.fault(now_s) or report.fault), now_s)
        self._output.follow(session.motion, now_s)
        self._hand_out_trials()
        status = session.status(now_s)
        if status.phase is Phase.HALTED and not status.fault:
            status = replace(status, fault=self._obstacle())
        if status != self._shown or now_s - self._shown_s > _STATUS_PERIOD_S:
            text = status.reason or status.phase.value
            self._status.publish(from_record(status, "rehab_driver", text, not status.fault))
            if status.reason not in ("", self._shown.reason):
                self.get_logger().info(status.reason)
            if status.phase is Phase.DONE and self._shown.phase is not Phase.DONE:
                self.get_logger().info("The session is finished.")
            self._shown, self._shown_s = status, now_s

    def _hand_out_trials(self) -> None:
        for trial in self._session.take_ended():
            self._trials.publish(from_record(trial, "rehab_driver", trial.answer, not trial.halt))
            if not trial.halt and (obstacle := self._obstacle()):
                self._session.halt(obstacle, time.monotonic())


def main() -> int:
    return spin(RehabDriver, Priority.STOP_PATH)


if __name__ == "__main__":
    sys.exit(main())
