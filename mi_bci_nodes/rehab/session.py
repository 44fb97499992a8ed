"""One therapy session. Only a detected, cued imagery or the therapist starts a movement."""

import math
import random
from collections.abc import Mapping, Sequence
from dataclasses import replace

from mi_bci_nodes.decoding.imagery import Imagery
from mi_bci_nodes.decoding.scores import REST
from mi_bci_nodes.gestures.reading import Gesture, GestureReading
from mi_bci_nodes.rehab.deciding import Decider
from mi_bci_nodes.rehab.device import DeviceReport, Pose
from mi_bci_nodes.rehab.motion import Motion
from mi_bci_nodes.rehab.plan import TherapyPlan
from mi_bci_nodes.rehab.schedule import Schedule
from mi_bci_nodes.rehab.trajectory import LONGEST_PAUSE_S
from mi_bci_nodes.rehab.trial import Phase, TherapyStatus, Trial
from mi_bci_nodes.rehab.watch import CLENCH, Watch

PERIOD_S = 0.02
_SETTLE_S = 0.3
"""After a halt, until the device has said where it stopped."""
_AT_REST_DEG = 3.0
_HELD_UP = "The computer was held up, so the device stopped by itself."
_AWAY = "The limb is not at rest. Return it first."


class Session:
    """Whoever runs it makes the device follow `motion`, and halts the device when that is None."""

    def __init__(
        self, plan: TherapyPlan, thresholds: Mapping[str, float], rng: random.Random
    ) -> None:
        self.motion: Motion | None = None
        self.watch = Watch()
        self._plan = plan
        self._schedule = Schedule(plan, rng)
        self._decider = Decider(plan, thresholds)
        self._phase, self._until_s = Phase.HALTED, math.inf
        self._reason = "The session has not begun."
        self._trial: Trial | None = None
        """The one under way, until it is handed out."""
        self._ended: list[Trial] = []
        self._moving = plan.movements[0]
        self._targets: Sequence[Pose] = ()
        """What is left of a trial's movement."""
        self._commanded: Pose = {}
        self._movements = 0
        self._rescuing = False
        """The limb is being returned although a clench could not be heard."""
        self._stepped_s = self._halted_s = -math.inf

    def on_gestures(self, reading: GestureReading, now_s: float) -> None:
        self._enforce(now_s)  # First, so that a fresh reading cannot cover up a silence.
        self.watch.hear_gestures(reading)
        for span in reading.spoiled:
            self._decider.spoil(*span)
        if any(event.kind is Gesture.CLENCH for event in reading.events):
            self.halt(CLENCH, now_s)
        self._enforce(now_s)

    def on_imagery(self, window: Imagery, now_s: float) -> None:
        self._enforce(now_s)
        self.watch.hear_imagery(window)
        self._enforce(now_s)
        if self._phase is Phase.IMAGERY and (answer := self._decider.push(window)):
            self._answer(answer, now_s)

    def step(self, device: DeviceReport, now_s: float) -> None:
        self.watch.device = device
        self._enforce(now_s)
        self._stepped_s = now_s
        if now_s >= self._until_s:
            self._advance(now_s)

    def halt(self, reason: str, now_s: float) -> None:
        if self._phase is Phase.DONE:
            return
        if self.motion:
            self._targets = self._targets[self.motion.strokes_done(now_s) :]
        if self._trial and self._phase is not Phase.CUE:
            decided_s = self._trial.decided_s if self._trial.answer else now_s
            self._trial = replace(self._trial, decided_s=decided_s, halt=reason)
            self._end_trial(now_s)
        self.motion = self._trial = None
        self._reason, self._halted_s = reason, now_s
        self._enter(Phase.HALTED, math.inf)

    def resume(self, now_s: float) -> str:
        """The therapist starts or goes on, with any movement that was cut short. Says why not."""
        if refusal := self._not_halted(now_s) or self._obstacle(now_s):
            return refusal
        if self._targets:
            self._move(now_s)
        else:
            self._rest(now_s)
        return ""

    def return_to_rest(self, now_s: float) -> str:
        """Slowly, and with or without EEG. The session stays halted. Says why not."""
        if refusal := self._not_halted(now_s) or self.watch.device.fault:
            return refusal
        self._rescuing = bool(self.watch.eeg_fault(now_s, moving=True))
        self._targets = ()
        plan = self._plan
        self.motion = Motion(self._start(), [plan.rest_pose], plan.return_speed_degps, now_s)
        self._enter(Phase.RETURNING, self.motion.end_s)
        return ""

    def take_ended(self) -> list[Trial]:
        ended, self._ended = self._ended, []
        return ended

    def status(self, now_s: float) -> TherapyStatus:
        halted, trial = self._phase is Phase.HALTED, self._trial
        cue = self._moving.cue if self._phase is Phase.MOVING else trial.cue if trial else ""
        imagining = trial and self._phase is Phase.IMAGERY
        return TherapyStatus(
            self._phase,
            self._reason if halted else "",
            self._obstacle(now_s) if halted else "",
            not self.motion and not self.watch.astray(self._plan.rest_pose, _AT_REST_DEG),
            cue,
            trial.label if trial else "",
            round(self._decider.level(trial.label), 2) if trial and imagining else 0.0,
            len(self._schedule.answered),
            self._plan.trials,
            self._movements,
        )

    def _enforce(self, now_s: float) -> None:
        held_up = now_s - self._stepped_s > LONGEST_PAUSE_S
        if self._phase in (Phase.HALTED, Phase.DONE):
            if held_up:  # A request that has waited in a queue meanwhile must not be obeyed.
                self._halted_s = now_s
        elif fault := _HELD_UP if held_up and self.motion else self._fault(now_s):
            self.halt(fault, now_s)

    def _fault(self, now_s: float) -> str:
        watch = self.watch
        if self._phase is Phase.RETURNING:
            deaf = "" if self._rescuing else watch.eeg_fault(now_s, moving=True)
            fault = watch.device.fault or deaf
        else:
            fault = watch.fault(now_s, moving=self.motion is not None)
        if not fault and self.motion and (joint := watch.astray(self.motion.pose(now_s))):
            return f"The joint {joint} does not follow. Check that nothing blocks it."
        return fault

    def _not_halted(self, now_s: float) -> str:
        self._enforce(now_s)
        if self._phase is not Phase.HALTED:
            return "The session is not halted."
        return "It has only just halted. Ask again." if now_s - self._halted_s < _SETTLE_S else ""

    def _obstacle(self, now_s: float) -> str:
        if self._targets:
            low, high = sorted((self._moving.rest_deg, self._moving.end_deg))
            middle = dict.fromkeys(self._moving.joints, (low + high) / 2)
            away = self.watch.astray(middle, (high - low) / 2 + _AT_REST_DEG)
        else:
            away = self.watch.astray(self._plan.rest_pose, _AT_REST_DEG)
        return self.watch.fault(now_s, moving=False) or (_AWAY if away else "")

    def _advance(self, now_s: float) -> None:
        phase = self._phase
        if self.motion:
            self._commanded, self.motion = self.motion.pose(now_s), None
            self._targets = ()
        if phase is Phase.RETURNING:
            self.halt("The limb was returned to rest.", now_s)
        elif phase is Phase.MOVING:
            self._end_trial(now_s)
            self._go_on(now_s)
        elif phase is Phase.PAUSE:
            self._rest(now_s)
        elif phase is Phase.REST:
            self._cue(now_s)
        elif phase is Phase.CUE and self._trial:
            self._trial = replace(self._trial, imagery_s=now_s)
            self._decider.begin(now_s, self._trial.threshold)
            self._enter(Phase.IMAGERY, math.inf)  # Its last window ends it, or the decoder's fault.

    def _cue(self, now_s: float) -> None:
        schedule, due = self._schedule, self._schedule.movement
        cue, label = (due.cue, due.label) if due else (REST, REST)
        place = (len(schedule.answered) + 1, schedule.block)
        self._trial = Trial(*place, cue, label, "", False, schedule.threshold, now_s, 0.0, 0.0, 0.0)
        self._enter(Phase.CUE, now_s + self._plan.cue_s)

    def _answer(self, answer: str, now_s: float) -> None:
        assert self._trial
        due = self._schedule.movement
        self._trial = replace(self._trial, answer=answer, decided_s=now_s)
        if not due or answer != due.label:
            self._end_trial(now_s)
            self._go_on(now_s)
        elif self.watch.astray(self._plan.rest_pose, _AT_REST_DEG):
            self.halt(_AWAY, now_s)
        else:
            self._trial = replace(self._trial, moved=True)
            self._movements += 1
            self._moving = due
            self._targets = [dict.fromkeys(due.joints, at) for at in (due.end_deg, due.rest_deg)]
            self._move(now_s)

    def _move(self, now_s: float) -> None:
        speed_degps, hold_s = self._moving.speed_degps, self._plan.hold_s
        self.motion = Motion(self._start(), self._targets, speed_degps, now_s, hold_s)
        self._enter(Phase.MOVING, self.motion.end_s + 2 * PERIOD_S)

    def _start(self) -> Pose:
        """As last commanded, so that a joint that sags does not creep, unless it is elsewhere."""
        return {
            name: was if abs((was := self._commanded.get(name, at)) - at) < 1 else at
            for name, at in self.watch.device.pose.items()
        }

    def _end_trial(self, now_s: float) -> None:
        if self._trial:
            self._ended.append(replace(self._trial, ended_s=now_s))
            self._schedule.enter(self._ended[-1])
            self._trial = None

    def _go_on(self, now_s: float) -> None:
        if self._schedule.between_blocks and not self._schedule.finished:
            self._enter(Phase.PAUSE, now_s + self._plan.block_rest_s)
        else:
            self._rest(now_s)

    def _rest(self, now_s: float) -> None:
        if self._schedule.finished:
            self._enter(Phase.DONE, math.inf)
        else:
            self._enter(Phase.REST, now_s + self._plan.rest_s)

    def _enter(self, phase: Phase, until_s: float) -> None:
        self._phase, self._until_s = phase, until_s
