"""Adds a session's events up to its trials, its halts and its ending.

The running session and every reader of its log use this, so no two of them can count differently.
"""

from collections.abc import Iterable
from typing import NamedTuple

from msgspec.structs import astuple, replace

from mi_bci_nodes.causes import Cause, Code
from mi_bci_nodes.decoding.scores import REST
from mi_bci_nodes.therapy.record import events
from mi_bci_nodes.therapy.record.events import Event
from mi_bci_nodes.therapy.record.trial import Excursion, Trial
from mi_bci_nodes.therapy.status import Phase

_AS_INTENDED = (Code.RELEASED, Code.RETURNED, Code.STEPPED, Code.RANGE_END, Code.ENDED)
"""So a return, a step of the range check or a session ends. None of these counts as a halt."""


class Halt(NamedTuple):
    time_s: float | None
    trial: int
    """The one that was under way or due."""
    during: Phase
    cause: Cause


class Tally:
    def __init__(self, so_far: Iterable[Event] = ()) -> None:
        self.trials: list[Trial] = []
        """Those that have ended. One that was halted before its imagery is none."""
        self.answered: list[Trial] = []
        self.halts: list[Halt] = []
        self.faults: list[Halt] = []
        """Those that halted nothing, and each confirmation of zero after a loss of power."""
        self.limits: list[tuple[int, events.Limited]] = []
        """Each with the number of the first trial that it held for."""
        self.trial: Trial | None = None
        """The one under way."""
        self.phase = Phase.HALTED
        self.starts = self.returns = 0
        self.travel: events.Travelled | None = None
        self.eeg = ""
        self.has_ended = False
        self.last_s = 0.0
        self._excursion: Excursion | None = None
        self._by_cue_s: dict[float, Trial] = {}
        for event in so_far:
            self.add(event)

    @property
    def cued(self) -> int:
        """The answered trials that asked for a movement."""
        return sum(one.label != REST for one in self.answered)

    @property
    def movements(self) -> int:
        return sum(one.moved for one in self.answered)

    @property
    def is_done(self) -> bool:
        return self.phase is Phase.DONE

    def add(self, event: Event) -> None:
        self.last_s = max(self.last_s, event.time_s)
        _HANDLERS[type(event)](self, event)

    def cut_off(self) -> None:
        """No more events will come, although the session has not ended."""
        if self.trial:
            self.trial.halts += (Cause(Code.CUT_OFF),)
        if self._excursion:
            self._excursion.has_gap = True
        self._close(self.last_s)

    def keep(self, trial: Trial) -> None:
        self.trials.append(trial)
        if trial.answer:
            self.answered.append(trial)

    def _on_entered(self, event: events.Entered) -> None:
        self.phase = event.phase
        if self.trial and event.phase is Phase.IMAGERY:
            self.trial.imagery_s = event.time_s

    def _on_cued(self, event: events.Cued) -> None:
        self.phase = Phase.CUE
        cue_s, *about = astuple(event)
        self.trial = self._by_cue_s[cue_s] = Trial(*about)
        self.trial.cue_s = cue_s

    def _on_answered(self, event: events.Answered) -> None:
        if trial := self.trial:
            trial.answer, trial.decided_s = event.answer, event.time_s
            if not trial.triggered:
                self._close(event.time_s)

    def _on_started(self, event: events.Started) -> None:
        self.phase = event.phase
        self.starts += 1
        self.returns += event.phase is Phase.RETURNING
        if event.phase is not Phase.MOVING:
            self._close(event.time_s)
        elif self.trial and not self._excursion:
            self._excursion, self.trial.completed = Excursion(event), False

    def _on_travelled(self, event: events.Travelled) -> None:
        if event.movement == self.starts and event.time_s >= (self.travel or event).time_s:
            self.travel = event
            if self._excursion:
                self._excursion.add(event)

    def _on_arrived(self, event: events.Arrived) -> None:
        if self.trial and self._excursion:
            self.trial.completed = not self.trial.resisted
            self._excursion.come_to_rest({})
        self._close(event.time_s)

    def _on_halted(self, event: events.Halted) -> None:
        if event.cause.code not in _AS_INTENDED:
            self.halts.append(self._at(event.time_s, event.cause))
        self.phase = Phase.HALTED
        if self.trial:
            self.trial.halts += (event.cause,)
            if not self._excursion:
                self._close(event.time_s)

    def _on_faulted(self, event: events.Faulted) -> None:
        self.faults.append(self._at(event.time_s, event.cause))

    def _on_limited(self, event: events.Limited) -> None:
        self.limits.append((len(self.answered) + 1, event))

    def _on_zeroed(self, event: events.Zeroed) -> None:
        self.faults.append(self._at(event.time_s, Cause(Code.ZEROED)))
        self._close(event.time_s)

    def _on_ended(self, event: events.Ended) -> None:
        self.has_ended = True
        self._close(event.time_s)

    def _on_recording(self, event: events.Recording) -> None:
        self.eeg = event.eeg

    def _on_desynchronised(self, event: events.Desynchronised) -> None:
        if trial := self._by_cue_s.get(event.time_s):
            trial.erd_percent = event.erd_percent

    def _on_found(self, event: events.Found) -> None:
        if self.travel:
            self.travel = replace(self.travel, pose=event.pose, at_rest=event.at_rest, bound_for={})
        if self._excursion:
            self._excursion.come_to_rest(event.pose)

    def _at(self, time_s: float, cause: Cause) -> Halt:
        return Halt(time_s, len(self.answered) + 1, self.phase, cause)

    def _close(self, time_s: float) -> None:
        trial, excursion = self.trial, self._excursion
        self.trial = self._excursion = None
        if trial and trial.imagery_s:
            trial.decided_s, trial.ended_s = trial.decided_s or time_s, time_s
            if excursion:
                excursion.enter_in(trial)
            self.keep(trial)


_HANDLERS = {kind: getattr(Tally, f"_on_{kind.__name__.lower()}") for kind in events.KINDS}
