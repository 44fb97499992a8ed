"""Walks through steps by counting samples, so that each cue is stamped on the EEG's own clock."""

from collections.abc import Sequence

from mi_bci_nodes.calibration.steps import Phase, Step, duration_s
from mi_bci_nodes.eeg.recording import Event

REDONE = "BAD_redone"
"""Marks a step that was done again, as a bad span, so that nothing learns from it."""


class Timeline:
    """Times are seconds of recorded EEG. A phase begins at the newest sample when it is shown."""

    def __init__(self, steps: Sequence[Step], now_s: float) -> None:
        self._steps = list(steps)
        self._finished: list[Event] = []
        self._phase = 0
        self.began_s = now_s
        self._last: tuple[Step, Event] | None = None
        """The step that ended last, and the event that would strike it out."""

    @property
    def done(self) -> bool:
        return not self._steps

    @property
    def phase(self) -> Phase:
        return self._steps[0][self._phase]

    @property
    def step(self) -> Step:
        return self._steps[0]

    @property
    def is_at_cue(self) -> bool:
        return self.phase.saved and self._phase == len(self.step) - 1

    @property
    def can_redo(self) -> bool:
        return self.is_at_cue or self._last is not None

    def has_saved_since(self, time_s: float) -> bool:
        """Whether the step that ended last reaches past this time."""
        return self._last is not None and self._last[1].onset_s + self._last[1].duration_s > time_s

    def left_s(self, now_s: float) -> float:
        past_s = sum(phase.seconds for phase in self.step[: self._phase])
        return duration_s(self._steps) - past_s - min(now_s - self.began_s, self.phase.seconds)

    def restart(self, now_s: float) -> None:
        """Begin the present step again. If its cue has come, no earlier one is the last."""
        if self.is_at_cue:
            self._last = None
        self._finished, self._phase, self.began_s = [], 0, now_s

    def redo(self, now_s: float) -> list[Event]:
        """Do again the step whose cue came last. Returns what strikes it out, if it was saved."""
        self.restart(now_s)
        if not (last := self._last):
            return []
        self._steps.insert(0, last[0])
        self._last = None
        return [last[1]]

    def advance(self, now_s: float, *, after_gap: bool = False) -> list[Event]:
        """The events of the step that has just ended, if one has. A gap starts the step again."""
        if after_gap:
            self.restart(now_s)
        phase = self.phase
        if now_s - self.began_s < phase.seconds:
            return []
        if phase.saved:
            self._finished.append(Event(phase.marker, self.began_s, phase.seconds))
        self._phase, self.began_s = self._phase + 1, now_s
        if self._phase < len(self._steps[0]):
            return []
        step = self._steps.pop(0)
        finished, self._finished, self._phase = self._finished, [], 0
        if finished:
            first_s, end_s = finished[0].onset_s, finished[-1].onset_s + finished[-1].duration_s
            self._last = (step, Event(REDONE, first_s, end_s - first_s))
        return finished
