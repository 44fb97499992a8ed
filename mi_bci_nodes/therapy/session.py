"""One therapy session. Only a detected, cued imagery or the therapist starts a movement."""

import math
import random
from collections.abc import Callable, Mapping, Sequence

from mi_bci_nodes.causes import Cause, Code
from mi_bci_nodes.decoding.online.imagery import Imagery
from mi_bci_nodes.decoding.scores import REST
from mi_bci_nodes.gestures.reading import Gesture, GestureReading
from mi_bci_nodes.therapy.actuation.following import Following
from mi_bci_nodes.therapy.actuation.motion import Motion
from mi_bci_nodes.therapy.actuation.trajectory import LONGEST_PAUSE_S
from mi_bci_nodes.therapy.deciding import Decider
from mi_bci_nodes.therapy.device import (
    AT_REST_DEG,
    LEAST_TRAVEL_DEG,
    LINK_TIMEOUT_S,
    Device,
    DeviceReport,
    JointAngles,
)
from mi_bci_nodes.therapy.hold_to_run import Hold, HoldAction, HoldToRun
from mi_bci_nodes.therapy.plan import TherapyPlan
from mi_bci_nodes.therapy.range_check import RangeCheck
from mi_bci_nodes.therapy.record import events
from mi_bci_nodes.therapy.record.tally import Tally
from mi_bci_nodes.therapy.record.travel import SETTLE_S, Travel
from mi_bci_nodes.therapy.safety_monitor import SafetyMonitor
from mi_bci_nodes.therapy.schedule import Schedule
from mi_bci_nodes.therapy.status import Phase, TherapyStatus

PERIOD_S = 0.02
_ARRIVING_S = 2 * PERIOD_S
"""After the last command of a movement, until the device has carried it out."""
_HELD_UP = Cause(Code.BUSY, "therapy driver")
_LONGEST_STILL_PAUSE_S = LINK_TIMEOUT_S - PERIOD_S
"""After a longer one the link times out, and the device would be blamed."""
_REFUSAL_S = 5.0
"""How long a refusal is shown."""


class Session:
    """Whoever runs it makes the device follow `motion`, and halts the device when that is None.

    Its phase and its trials are those of its `tally`, so it can do nothing that is not an event.
    Each of the therapist's requests returns why it was refused, or None.
    """

    def __init__(
        self,
        plan: TherapyPlan,
        thresholds: Mapping[str, float],
        rng: random.Random,
        device: Device,
        range_check: RangeCheck,
        e_stop_timeout_s: float = 0.0,
    ) -> None:
        self.monitor = SafetyMonitor(e_stop_timeout_s)
        self.tally = Tally()
        self._plan, self._device, self._range = plan, device, range_check
        self._events: list[events.Event] = []
        self._travel = Travel(plan.rest_pose)
        self._following: Following | None = None
        self._button = HoldToRun()
        self._schedule = Schedule(plan, rng, self.tally.answered)
        self._decider = Decider(plan, thresholds)
        self._reason, self._has_begun, self._is_over = Cause(Code.NOT_BEGUN), False, False
        self._refusal: Cause | None = None
        self._moving = plan.movements[0]
        self._targets: Sequence[JointAngles] = ()
        """What is left of a trial's movement."""
        self._rescuing = False
        """The limb is being returned although a clench could not be heard."""
        self._until_s = math.inf
        self._stepped_s = self._halted_s = self._held_up_s = self._refused_s = -math.inf
        for joint, angle_deg in range_check.limits:
            self._log(events.Limited, 0.0, joint, angle_deg, False)

    @property
    def motion(self) -> Motion | None:
        return self._following.motion if self._following else None

    @property
    def _phase(self) -> Phase:
        return self.tally.phase

    def on_gestures(self, reading: GestureReading, now_s: float) -> None:
        self._enforce(now_s)  # First, so that a fresh reading cannot cover up a silence.
        self.monitor.on_gestures(reading)
        for span in reading.spoiled:
            self._decider.spoil(*span)
        if any(event.kind is Gesture.CLENCH for event in reading.events):
            halts = self._phase is not Phase.HALTED and not self._is_held_return()
            if halts:
                self.halt(Cause(Code.CLENCH), now_s)
            elif self.motion or not reading.asking:  # Else it was asked for.
                self._note(Cause(Code.CLENCH), now_s)
        self._enforce(now_s)

    def on_imagery(self, window: Imagery, now_s: float) -> None:
        self._enforce(now_s)
        self.monitor.on_imagery(window)
        self._enforce(now_s)
        if self._phase is Phase.REST:
            self._decider.push_rest(window, self._until_s - self._plan.rest_s)
        elif self._phase is Phase.IMAGERY and (answer := self._decider.push(window)):
            self._answer(answer, now_s)

    def on_hold(self, hold: Hold, now_s: float) -> None:
        """A hold-to-run button of the therapist's page is down, or has come up."""
        self._enforce(now_s)  # First, so that a fresh message cannot cover up a silence.
        if self._button.on_message(hold, now_s):
            is_return = hold.action is HoldAction.RETURN
            if not (self._return if is_return else self.check_range)(now_s, held=True):
                self._button.take_control(hold)

    def step(self, device: DeviceReport, now_s: float) -> None:
        self.monitor.device = device
        self._enforce(now_s)
        self._stepped_s = now_s
        objection = self._following.check(device, now_s) if self._following else None
        self._travel.observe(device, self._following, now_s)
        if objection:
            self.halt(objection, now_s)
        elif self.motion and self.motion.seconds_left(now_s) <= -_ARRIVING_S:
            self._arrive(now_s)
        elif now_s >= self._until_s:
            self._advance(now_s)
        if now_s - self._held_up_s > SETTLE_S:  # Until then, every input only seems silent.
            for fault in self.monitor.new_faults(now_s):
                self._note(fault, now_s)

    def halt(self, cause: Cause, now_s: float) -> None:
        if self._phase is Phase.DONE:
            return
        if self.motion:
            self._targets = self._targets[self.motion.strokes_done(now_s) :] or self._targets[-1:]
        if self._phase is not Phase.HALTED:
            self._log_travel(now_s)
            self._log(events.Halted, now_s, cause)
            self.monitor.is_news(cause, now_s)
        self._following = self._refusal = None
        self._button.give_up_control()
        self._reason, self._halted_s, self._until_s = cause, now_s, math.inf

    def resume(self, now_s: float) -> Cause | None:
        """The therapist starts or goes on, with any movement that was cut short."""
        if self._refuses(self._not_halted(now_s) or self._obstacle(now_s), now_s):
            return self._refusal
        self._range.under_way = False
        (self._move if self._targets else self._go_on)(now_s)
        return None

    def return_to_rest(self, now_s: float) -> Cause | None:
        """Slowly, and with or without EEG, but not against a clench."""
        return self._return(now_s, held=False)

    def check_range(self, now_s: float, *, held: bool = False) -> Cause | None:
        """Moves the joint that is due slowly outwards: unless a button is held, by a small step."""
        away = None if self._range.under_way else self._away()
        against = self._not_halted(now_s) or self.monitor.against_check(now_s) or away
        if self._refuses(against, now_s):
            return self._refusal
        self._range.under_way, self._targets = True, ()
        target = self._range.target if held else self._range.step_from(self.monitor.device.pose)
        self._move_slowly(Phase.CHECKING, target, now_s)
        return None

    def set_limit(self, now_s: float) -> Cause | None:
        """Where the range check has taken the joint becomes today's limit."""
        device = self.monitor.device
        unknown = device.fault or device.doubt
        against = self._not_halted(now_s) or unknown or self._range.not_moved(device.pose)
        if self._refuses(against, now_s):
            return self._refusal
        self._log(events.Limited, now_s, *self._range.set_limit(device.pose), True)
        self._reason = Cause(Code.LIMIT_SET, detail=self._range.written)
        return None

    def confirm_zero(self, tell_device: Callable[[], Cause | None], now_s: float) -> Cause | None:
        """Every joint was set to zero by hand, so nothing is left of any movement."""
        if self._refuses(self._not_halted(now_s) or tell_device(), now_s):
            return self._refusal
        self._log_travel(now_s)
        self._log(events.Zeroed, now_s)
        self._range.under_way, self._targets = False, ()
        self.halt(Cause(Code.ZEROED), now_s)
        return None

    def end(self, now_s: float) -> None:
        """Halts for good. Go on stepping until the limb has settled, and then call `close`."""
        self.halt(Cause(Code.ENDED), now_s)
        self._is_over = True

    def close(self, now_s: float) -> None:
        self._log_travel(now_s)
        self._log(events.Ended, now_s)

    def take_news(self, now_s: float) -> tuple[list[events.Event], events.Travelled | None]:
        """For the log: the events since the last call, and any progress of the limb."""
        taken, self._events = self._events, []
        return taken, None if self.tally.has_ended else self._travel.news(now_s)

    def status(self, now_s: float) -> TherapyStatus:
        halted, tally = self._phase is Phase.HALTED, self.tally
        trial = None if halted else tally.trial
        imagining = trial and self._phase is Phase.IMAGERY
        [(check_joint, check_deg)] = self._range.target.items()
        return TherapyStatus(
            self._phase,
            self._reason if halted else None,
            self._obstacle(now_s) if halted else None,
            not self.motion and not self._away(),
            trial.cue if trial else "",
            trial.label if trial else "",
            round(self._decider.level(trial.label), 2) if trial and imagining else 0.0,
            len(tally.answered),
            self._plan.trials,
            tally.movements,
            tally.cued,
            self.monitor.device.open_loop,
            self._button.in_control,
            self._refusal if now_s - self._refused_s < _REFUSAL_S else None,
            self._range.complete,
            self._range.limits,
            check_joint,
            check_deg,
            self._plan.return_speed_degps,
            bool(tally.answered or tally.trial),
            check.cue if (check := self.monitor.gesture_check) else "",
            self.monitor.asking(now_s) if halted else None,
        )

    def _enforce(self, now_s: float) -> None:
        paused_s = now_s - self._stepped_s
        if paused_s > LONGEST_PAUSE_S:
            self._held_up_s = now_s
        if self._phase in (Phase.HALTED, Phase.DONE):
            return
        is_held_up = paused_s > (LONGEST_PAUSE_S if self.motion else _LONGEST_STILL_PAUSE_S)
        if fault := _HELD_UP if is_held_up else self._fault(now_s):
            self.halt(fault, now_s)

    def _note(self, fault: Cause, now_s: float) -> None:
        """One that halted nothing. Starting and ending bring faults that are of no account."""
        is_under_way = self._has_begun and not (self._is_over or self.tally.is_done)
        if is_under_way or fault.code is Code.SERVOS_LOST_POWER:
            self._log(events.Faulted, now_s, fault)

    def _fault(self, now_s: float) -> Cause | None:
        monitor = self.monitor
        released = Cause(Code.RELEASED) if self._button.is_released(now_s) else None
        if self._phase is Phase.CHECKING:
            return monitor.against_check(now_s) or released
        if self._phase is not Phase.RETURNING:
            return monitor.against_trials(now_s, moving=self.motion is not None)
        if self._is_held_return():
            return monitor.against_return(now_s) or released
        jaw = monitor.clench if self._rescuing else monitor.eeg_fault
        return monitor.against_return(now_s) or jaw(now_s)

    def _is_held_return(self) -> bool:
        """The one movement that a clench does not halt (safety rule 2)."""
        return self._phase is Phase.RETURNING and self._button.in_control

    def _refuses(self, cause: Cause | None, now_s: float) -> bool:
        self._refusal, self._refused_s = cause, now_s
        return cause is not None

    def _not_halted(self, now_s: float) -> Cause | None:
        self._enforce(now_s)
        if self._is_over or self._phase is Phase.DONE:
            return Cause(Code.ENDED)
        if self._phase is not Phase.HALTED:
            return Cause(Code.NOT_HALTED)
        # A request that has waited in a queue while the driver was held up must not be obeyed.
        is_too_soon = now_s - max(self._halted_s, self._held_up_s) < SETTLE_S
        return Cause(Code.TOO_SOON) if is_too_soon else None

    def _obstacle(self, now_s: float) -> Cause | None:
        """Why the therapist cannot go on."""
        monitor = self.monitor
        return (
            monitor.against_trials(now_s, moving=False)
            or self._range.limit_due(monitor.device.pose)
            or (self._off_its_way() if self._targets else self._away())
            or self._range.obstacle
        )

    def _away(self) -> Cause | None:
        is_away = self.monitor.astray(self._plan.rest_pose)
        return self.monitor.device.doubt or (Cause(Code.AWAY) if is_away else None)

    def _off_its_way(self) -> Cause | None:
        low, high = sorted((self._moving.rest_deg, self._moving.end_deg))
        middle = dict.fromkeys(self._moving.joints, (low + high) / 2)
        is_off = self.monitor.astray(middle, (high - low) / 2 + AT_REST_DEG)
        return Cause(Code.AWAY) if is_off else None

    def _arrive(self, now_s: float) -> None:
        self._targets = ()
        if self._phase is Phase.MOVING:
            self._log_travel(now_s)
            self._log(events.Arrived, now_s)
            self._following = None
            self._go_on(now_s)
        elif self._phase is Phase.CHECKING:
            short = self.monitor.astray(self._range.target, LEAST_TRAVEL_DEG)
            self.halt(Cause(Code.STEPPED if short else Code.RANGE_END), now_s)
        else:
            ending = Cause(Code.NOT_RETURNED if self._away() else Code.RETURNED)
            self.halt(self.monitor.device.doubt or ending, now_s)

    def _advance(self, now_s: float) -> None:
        if self._phase is Phase.PAUSE:
            self._enter(Phase.REST, now_s, self._plan.rest_s)
        elif self._phase is Phase.REST:
            self._cue(now_s)
        elif self.tally.trial:
            self._decider.begin(now_s, self.tally.trial.threshold)
            self._enter(Phase.IMAGERY, now_s)  # Its last window ends it, or the decoder's fault.

    def _cue(self, now_s: float) -> None:
        schedule, due = self._schedule, self._schedule.movement
        place = (len(self.tally.answered) + 1, schedule.block)
        cue = (due.cue, due.label) if due else (REST, REST)
        limits = (self._range.written, self._range.complete)
        self._log(events.Cued, now_s, *place, *cue, schedule.threshold, *limits)
        self._until_s = now_s + self._plan.cue_s

    def _answer(self, answer: str, now_s: float) -> None:
        due = self._schedule.movement
        self._log(events.Answered, now_s, answer)
        if not due or answer != due.label:
            self._go_on(now_s)
        elif away := self._away():
            self.halt(away, now_s)
        else:
            self._moving = due
            self._targets = [self._range.far_end(due), dict.fromkeys(due.joints, due.rest_deg)]
            self._move(now_s)

    def _move(self, now_s: float) -> None:
        """What is left of a trial's movement. It never goes on into what resisted."""
        if self.tally.trial and self.tally.trial.resisted:
            self._targets = self._targets[-1:]
            self._move_slowly(Phase.MOVING, self._targets[0], now_s)
            return
        speed_degps, hold_s = self._moving.speed_degps, self._plan.hold_s
        following = Following(
            self._device, self.monitor.device, self._targets, speed_degps, now_s, hold_s=hold_s
        )
        self._start(Phase.MOVING, following, self._targets, now_s)

    def _return(self, now_s: float, *, held: bool) -> Cause | None:
        monitor = self.monitor
        clench = None if held else monitor.clench(now_s)
        if self._refuses(self._not_halted(now_s) or monitor.against_return(now_s) or clench, now_s):
            return self._refusal
        self._rescuing, self._targets = bool(monitor.eeg_fault(now_s)), ()
        self._move_slowly(Phase.RETURNING, self._plan.rest_pose, now_s)
        return None

    def _move_slowly(self, phase: Phase, target: JointAngles, now_s: float) -> None:
        following = Following(
            self._device,
            self.monitor.device,
            [target],
            self._plan.return_speed_degps,
            now_s,
            steady=True,
            towards_rest=phase is not Phase.CHECKING,
        )
        self._start(phase, following, [target], now_s)

    def _start(
        self, phase: Phase, following: Following, targets: Sequence[JointAngles], now_s: float
    ) -> None:
        if self._phase is Phase.HALTED:
            self._log_travel(now_s)
        self._following, self._until_s = following, math.inf
        start, ends = self._travel.begin(), [dict(target) for target in targets]
        how = (following.motion.speed_degps, self.monitor.device.open_loop)
        self._log(events.Started, now_s, phase, start, ends, *how)

    def _go_on(self, now_s: float) -> None:
        if self._schedule.finished:
            self._enter(Phase.DONE, now_s)
        elif (break_s := self._schedule.break_left_s(now_s)) > 0:
            self._enter(Phase.PAUSE, now_s, break_s)
        else:
            self._enter(Phase.REST, now_s, self._plan.rest_s)

    def _enter(self, phase: Phase, now_s: float, seconds: float = math.inf) -> None:
        self._log(events.Entered, now_s, phase)
        self._until_s = now_s + seconds

    def _log_travel(self, now_s: float) -> None:
        self._keep(self._travel.event(now_s))

    def _log(self, kind: Callable[..., events.Event], now_s: float, *fields: object) -> None:
        self._keep(kind(round(now_s, 3), *fields))

    def _keep(self, event: events.Event) -> None:
        self._events.append(event)
        self.tally.add(event)
        self._has_begun |= self._phase is not Phase.HALTED
