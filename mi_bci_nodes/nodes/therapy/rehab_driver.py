"""Intents in; a therapy session's movements out, as trajectories or on the serial port."""

import random
import time
from collections.abc import Callable
from functools import partial

from std_srvs.srv import Trigger

from mi_bci_nodes.causes import Cause, Code, sentence
from mi_bci_nodes.decoding.online.imagery import Imagery
from mi_bci_nodes.gestures.reading import GestureReading
from mi_bci_nodes.launching.modes import driving_model
from mi_bci_nodes.launching.therapy import device_and_plan, log_folder
from mi_bci_nodes.nodes import topics
from mi_bci_nodes.nodes.messages.eeg import to_gestures, to_imagery
from mi_bci_nodes.nodes.messages.rehab import from_status, from_trial
from mi_bci_nodes.nodes.messages.status import to_record
from mi_bci_nodes.nodes.support.base import BciNode, spin
from mi_bci_nodes.nodes.support.emergency_stop import subscribe_to_e_stop
from mi_bci_nodes.nodes.therapy.outputs import SerialOutput, TrajectoryOutput
from mi_bci_nodes.system.realtime import Priority
from mi_bci_nodes.system.suspension import SuspensionWatch
from mi_bci_nodes.therapy.device import is_open_loop
from mi_bci_nodes.therapy.hold_to_run import Hold
from mi_bci_nodes.therapy.range_check import RangeCheck
from mi_bci_nodes.therapy.record.background_log import BackgroundLog
from mi_bci_nodes.therapy.record.log import begin_log
from mi_bci_nodes.therapy.record.travel import SETTLE_S
from mi_bci_nodes.therapy.session import PERIOD_S, Session
from mi_bci_nodes.therapy.status import Phase, TherapyStatus

_STATUS_PERIOD_S = 0.2


class RehabDriver(BciNode):
    def __init__(self) -> None:
        super().__init__("rehab_driver")
        config, rehab = self.config, self.config.rehab
        log_folder(config, None)
        (device, plan), (model, _) = device_and_plan(config), driving_model(config)
        # A patient must not learn the order of the cues.
        rng = random.Random(config.sim.seed if config.graph.simulation else None)
        limits = RangeCheck(plan, rehab.limits, required=rehab.require_range_check)
        session = self._session = Session(
            plan, model.thresholds, rng, device, limits, config.drive.e_stop_timeout_s
        )
        serial = rehab.output == "serial"
        self._output = (
            SerialOutput(self, device, plan) if serial else TrajectoryOutput(self, device)
        )
        eeg = "simulated" if config.graph.simulation else "headset"
        self._folder = begin_log(rehab, plan, eeg, time.monotonic(), open_loop=is_open_loop(device))
        self._log = BackgroundLog(self._folder)
        self._shown, self._shown_s, self._trials_sent = TherapyStatus(), 0.0, 0
        self._suspension = SuspensionWatch()
        self._status = self.publisher(topics.REHAB_STATUS)
        self._trials = self.publisher(topics.REHAB_TRIALS)

        self.listen(topics.GESTURES, to_gestures, self._on_gestures)
        self.listen(topics.IMAGERY, to_imagery, self._on_imagery)
        self.listen(topics.REHAB_HOLD, partial(to_record, Hold), self._on_hold)
        self.subscribe(topics.REHAB_SAVING, lambda _: session.monitor.on_recorder(time.monotonic()))
        self.subscribe(topics.SHOWING, lambda _: session.monitor.page.on_showing(time.monotonic()))
        subscribe_to_e_stop(self, session.monitor.e_stop, self._step)
        for name, act in (
            (topics.STOP_SERVICE, partial(session.halt, Cause(Code.BUTTON))),
            (topics.RESUME_SERVICE, session.resume),
            (topics.RETURN_SERVICE, session.return_to_rest),
            (topics.CHECK_RANGE_SERVICE, session.check_range),
            (topics.SET_LIMIT_SERVICE, session.set_limit),
            (topics.CONFIRM_ZERO_SERVICE, partial(session.confirm_zero, self._output.confirm_zero)),
        ):
            self.create_service(Trigger, name, partial(self._serve, act))
        self.every(PERIOD_S, self._step)

    def problem(self) -> Cause | None:
        return self._shown.fault

    def close(self) -> None:
        try:
            self._session.end(time.monotonic())
            self._step()
            self.linger(SETTLE_S + 5 * PERIOD_S)
            self._session.close(time.monotonic())
            self._hand_out(time.monotonic())
        finally:
            self._output.close()
            self._log.close()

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
        self._session.monitor.outside = self._suspension.fault() or second

    def _on_hold(self, hold: Hold) -> None:
        self._session.on_hold(hold, time.monotonic())
        self._step()

    def _serve(
        self, act: Callable[[float], Cause | None], _: Trigger.Request, response: Trigger.Response
    ) -> Trigger.Response:
        refusal = act(time.monotonic())
        self._step()
        response.success, response.message = not refusal, sentence(refusal) or "Done."
        return response

    def _step(self) -> None:
        session, now_s = self._session, time.monotonic()
        session.monitor.log_failure = self._log.failure()
        session.step(self._output.report(now_s), now_s)
        self._output.follow(session.motion, now_s)
        self._hand_out(now_s)
        status = session.status(now_s)
        if status != self._shown or now_s - self._shown_s > _STATUS_PERIOD_S:
            self._status.publish(from_status(status, self._folder.name))
            if status.phase is Phase.DONE and self._shown.phase is not Phase.DONE:
                self.get_logger().info("The session is finished.")
            elif status.reason not in (None, self._shown.reason):
                self.get_logger().info(sentence(status.reason))
            self._shown, self._shown_s = status, now_s

    def _hand_out(self, now_s: float) -> None:
        self._log.add(*self._session.take_news(now_s))
        for trial in self._session.tally.trials[self._trials_sent :]:
            self._trials.publish(from_trial(trial))
            self._trials_sent += 1


def main() -> int:
    return spin(RehabDriver, Priority.STOP_PATH)
