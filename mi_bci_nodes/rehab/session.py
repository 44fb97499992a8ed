"""One therapy session. Only a detected, cued imagery or the therapist starts a movement."""

import math
import random
from collections.abc import Mapping, Sequence
from dataclasses import replace

from mi_bci_nodes.decoding.online.imagery import Imagery
from mi_bci_nodes.decoding.scores import REST
from mi_bci_nodes.gestures.reading import Gesture, GestureReading
from mi_bci_nodes.rehab.actuation.following import Following, Resistance
from mi_bci_nodes.rehab.actuation.limits import LEAST_TRAVEL_DEG
from mi_bci_nodes.rehab.actuation.motion import Motion
from mi_bci_nodes.rehab.actuation.trajectory import LONGEST_PAUSE_S
from mi_bci_nodes.rehab.deciding import Decider
from mi_bci_nodes.rehab.device import Device, DeviceReport, JointAngles
from mi_bci_nodes.rehab.hold_to_run import Hold, HoldAction, HoldToRun
from mi_bci_nodes.rehab.plan import TherapyPlan
from mi_bci_nodes.rehab.range_check import RangeCheck
from mi_bci_nodes.rehab.safety_monitor import AT_REST_DEG, CLENCH, JAW_CLENCHED, SafetyMonitor
from mi_bci_nodes.rehab.schedule import Schedule
from mi_bci_nodes.rehab.trial import Phase, TherapyStatus, Trial

PERIOD_S = 0.02
_SETTLE_S = 0.3
"""After a halt, until the device has said where it stopped."""
_ARRIVING_S = 2 * PERIOD_S
"""After the last command of a movement, until the device has carried it out."""
_HELD_UP = "The computer was held up, so the device stopped by itself."
_AWAY = "The limb is not at rest. Return it first."
_STEPPED = "The joint has gone one step. Take another, or set its limit here."
_RELEASED = "The button was released, or its page fell silent."
_CLENCHED = f"{JAW_CLENCHED} Hold the return button on the page, which a clench does not halt."


class Session:
    """Whoever runs it makes the device follow `motion`, and halts the device when that is None."""

    def __init__(
        self,
        plan: TherapyPlan,
        thresholds: Mapping[str, float],
        rng: random.Random,
        device: Device | None = None,
        range_check: RangeCheck | None = None,
    ) -> None:
        self.watch = SafetyMonitor()
        self._plan, self._device = plan, device or {}
        self._range = range_check or RangeCheck(plan)
        self._following: Following | None = None
        self._button, self._refusal = HoldToRun(), ""
        self._schedule = Schedule(plan, rng)
        self._decider = Decider(plan, thresholds)
        self._phase, self._until_s = Phase.HALTED, math.inf
        self._reason = "The session has not begun."
        self._trial: Trial | None = None
        """The one under way, until it is handed out."""
        self._ended: list[Trial] = []
        self._moving = plan.movements[0]
        self._targets: Sequence[JointAngles] = ()
        """What is left of a trial's movement."""
        self._resisted = False
        """The limb resisted that movement, so what is left of it is a slow return."""
        self._movements = 0
        self._rescuing = False
        """The limb is being returned although a clench could not be heard."""
        self._stepped_s = self._halted_s = -math.inf

    @property
    def motion(self) -> Motion | None:
        return self._following.motion if self._following else None

    def on_gestures(self, reading: GestureReading, now_s: float) -> None:
        self._enforce(now_s)  # First, so that a fresh reading cannot cover up a silence.
        self.watch.on_gestures(reading)
        for span in reading.spoiled:
            self._decider.spoil(*span)
        clench = any(event.kind is Gesture.CLENCH for event in reading.events)
        if clench and self._phase is not Phase.HALTED and not self._is_held_return():
            self.halt(CLENCH, now_s)
        self._enforce(now_s)

    def on_imagery(self, window: Imagery, now_s: float) -> None:
        self._enforce(now_s)
        self.watch.on_imagery(window)
        self._enforce(now_s)
        if self._phase is Phase.REST:
            self._decider.push_rest(window, self._until_s - self._plan.rest_s)
        elif self._phase is Phase.IMAGERY and (answer := self._decider.push(window)):
            self._answer(answer, now_s)

    def on_hold(self, hold: Hold, now_s: float) -> None:
        """A hold-to-run button of the therapist's page is down, or has come up."""
        self._enforce(now_s)  # First, so that a fresh message cannot cover up a silence.
        if self._button.on_message(hold, now_s):
            if hold.action is HoldAction.RETURN:
                self._refusal = self._return(now_s)
            else:
                self._refusal = self._check(now_s, held=True)
            if not self._refusal:
                self._button.take_control(hold)
        self._enforce(now_s)

    def step(self, device: DeviceReport, now_s: float) -> None:
        self.watch.device = device
        self._enforce(now_s)
        self._stepped_s = now_s
        if self._following and (resistance := self._following.check(device, now_s)):
            self._give_way(resistance, now_s)
        if self.motion and self.motion.seconds_left(now_s) <= -_ARRIVING_S:
            self._arrive(now_s)
        elif now_s >= self._until_s:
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
        self._following = self._trial = None
        self._button.give_up_control()
        self._reason, self._halted_s = reason, now_s
        self._enter(Phase.HALTED, math.inf)

    def resume(self, now_s: float) -> str:
        """The therapist starts or goes on, with any movement that was cut short. Says why not."""
        if refusal := self._not_halted(now_s) or self._obstacle(now_s):
            return refusal
        self._range.under_way, self._refusal = False, ""
        if self._targets:
            self._move(now_s)
        else:
            self._rest(now_s)
        return ""

    def return_to_rest(self, now_s: float) -> str:
        """Slowly, and with or without EEG, but not against a clench. Says why not."""
        clenched = self.watch.eeg_fault(now_s, moving=True) == JAW_CLENCHED
        return _CLENCHED if clenched else self._return(now_s)

    def check_range(self, now_s: float) -> str:
        """Moves the joint that is due slowly outwards, by one small step. Says why not."""
        return self._check(now_s, held=False)

    def set_limit(self, now_s: float) -> str:
        """Where the range check has taken the joint becomes today's limit. Says why not."""
        device = self.watch.device
        self._refusal = (
            self._not_halted(now_s) or device.fault or self._range.set_limit(device.pose)
        )
        if not self._refusal:
            self._reason = f"Today's limits are {self._range.limits}."
        return self._refusal

    def take_ended(self) -> list[Trial]:
        ended, self._ended = self._ended, []
        return ended

    def status(self, now_s: float) -> TherapyStatus:
        halted, trial = self._phase is Phase.HALTED, self._trial
        cue = self._moving.cue if self._phase is Phase.MOVING else trial.cue if trial else ""
        imagining = trial and self._phase is Phase.IMAGERY
        [(check_joint, check_deg)] = self._range.target.items()
        return TherapyStatus(
            self._phase,
            self._reason if halted else "",
            self._obstacle(now_s) if halted else "",
            not self.motion and not self.watch.astray(self._plan.rest_pose),
            cue,
            trial.label if trial else "",
            round(self._decider.level(trial.label), 2) if trial and imagining else 0.0,
            len(self._schedule.answered),
            self._plan.trials,
            self._movements,
            self.watch.device.open_loop,
            self._button.in_control,
            self._refusal,
            self._range.complete,
            self._range.limits,
            check_joint,
            check_deg,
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
        if self._phase not in (Phase.RETURNING, Phase.CHECKING):
            return watch.fault(now_s, moving=self.motion is not None)
        eeg_fault = watch.eeg_fault(now_s, moving=True)
        rescuing = self._phase is Phase.RETURNING and self._rescuing and eeg_fault != JAW_CLENCHED
        return (
            watch.device.fault
            or (_RELEASED if self._button.is_released(now_s) else "")
            or ("" if rescuing or self._is_held_return() else eeg_fault)
        )

    def _is_held_return(self) -> bool:
        """The one movement that a clench does not halt (safety rule 2)."""
        return self._phase is Phase.RETURNING and self._button.in_control

    def _give_way(self, resistance: Resistance, now_s: float) -> None:
        """Halts, and never goes on into what resisted: only the way back to rest is left."""
        if self._trial:
            self._trial = replace(self._trial, resisted=resistance.joint)
        self.halt(resistance.reason, now_s)
        self._targets, self._resisted = self._targets[-1:], True

    def _not_halted(self, now_s: float) -> str:
        self._enforce(now_s)
        if self._phase is not Phase.HALTED:
            return "The session is not halted."
        return "It has only just halted. Ask again." if now_s - self._halted_s < _SETTLE_S else ""

    def _obstacle(self, now_s: float) -> str:
        if self._targets:
            low, high = sorted((self._moving.rest_deg, self._moving.end_deg))
            middle = dict.fromkeys(self._moving.joints, (low + high) / 2)
            away = self.watch.astray(middle, (high - low) / 2 + AT_REST_DEG)
        else:
            away = self.watch.astray(self._plan.rest_pose)
        return self.watch.fault(now_s, moving=False) or (away and _AWAY) or self._range.obstacle

    def _arrive(self, now_s: float) -> None:
        self._targets = ()
        if self._phase is Phase.MOVING:
            self._end_trial(now_s)
            self._following = None
            self._go_on(now_s)
        elif self._phase is Phase.CHECKING:
            short = self.watch.astray(self._range.target, LEAST_TRAVEL_DEG)
            self.halt(_STEPPED if short else "The joint is at the end of the plan's range.", now_s)
        elif self.watch.astray(self._plan.rest_pose):
            self.halt("The limb did not reach its rest. Check the limb and the device.", now_s)
        else:
            self.halt("The limb was returned to rest.", now_s)

    def _advance(self, now_s: float) -> None:
        phase = self._phase
        if phase is Phase.PAUSE:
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
        elif self.watch.astray(self._plan.rest_pose):
            self.halt(_AWAY, now_s)
        else:
            self._movements += 1
            self._moving, self._resisted = due, False
            self._targets = [self._range.far_end(due), dict.fromkeys(due.joints, due.rest_deg)]
            self._move(now_s)

    def _move(self, now_s: float) -> None:
        """What is left of a trial's movement."""
        if self._resisted:
            self._move_slowly(Phase.MOVING, self._targets[-1], now_s)
            return
        speed_degps, hold_s = self._moving.speed_degps, self._plan.hold_s
        self._following = Following(
            self._device, self.watch.device, self._targets, speed_degps, now_s, hold_s=hold_s
        )
        self._enter(Phase.MOVING, math.inf)

    def _return(self, now_s: float) -> str:
        if refusal := self._not_halted(now_s) or self.watch.device.fault:
            return refusal
        self._rescuing, self._targets = bool(self.watch.eeg_fault(now_s, moving=True)), ()
        self._move_slowly(Phase.RETURNING, self._plan.rest_pose, now_s)
        return ""

    def _check(self, now_s: float, *, held: bool) -> str:
        watch = self.watch
        away = not self._range.under_way and watch.astray(self._plan.rest_pose)
        fault = watch.device.fault or watch.eeg_fault(now_s, moving=True) or (away and _AWAY)
        if refusal := self._not_halted(now_s) or fault:
            return refusal
        self._range.under_way, self._targets = True, ()
        target = self._range.target if held else self._range.step_from(watch.device.pose)
        self._move_slowly(Phase.CHECKING, target, now_s)
        return ""

    def _move_slowly(self, phase: Phase, target: JointAngles, now_s: float) -> None:
        self._following = Following(
            self._device,
            self.watch.device,
            [target],
            self._plan.return_speed_degps,
            now_s,
            steady=True,
            towards_rest=phase is not Phase.CHECKING,
        )
        self._enter(phase, math.inf)

    def _end_trial(self, now_s: float) -> None:
        if not self._trial:
            return
        trial = replace(self._trial, ended_s=now_s, limits=self._range.limits)
        if self._following:
            trial = replace(trial, **self._following.travel()._asdict())
            self._movements -= not trial.moved
        self._ended.append(trial)
        self._schedule.enter(trial)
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
