"""Records a session's EEG, marks the log's events in it, and adds its rhythms to the log."""

import bisect
from collections import deque
from dataclasses import replace
from pathlib import Path

import numpy as np

from mi_bci_nodes.decoding.model import Model
from mi_bci_nodes.decoding.scores import REST
from mi_bci_nodes.eeg.recording import Event as Marker
from mi_bci_nodes.eeg.samples import Array, Chunk, Montage
from mi_bci_nodes.eeg.writing import RecordingWriter
from mi_bci_nodes.therapy.erd import change_percent, sites
from mi_bci_nodes.therapy.record import events
from mi_bci_nodes.therapy.record.log import LogTail, add_events
from mi_bci_nodes.therapy.record.tally import Tally
from mi_bci_nodes.therapy.record.trial import Trial
from mi_bci_nodes.therapy.status import Phase

_BASELINE_S = 2.0
_REACTION_S = 0.5
_KEPT_S = 600.0
"""Longer than any trial's imagery, or any movement."""


class EegJournal:
    """One file of EEG. A recorder that was started again adds another to the same session."""

    def __init__(
        self, folder: Path, model: Model, montage: Montage, origin: str, now_s: float
    ) -> None:
        self._folder, self._sites = folder, sites(model.front_end.channels)
        self._rows, self._rate_hz = montage.rows(self._sites), montage.rate_hz
        earlier = len(list(folder.glob("eeg*.eeg")))
        name = f"eeg-{earlier + 1}.vhdr" if earlier else "eeg.vhdr"
        self._tail, self._tally = LogTail(folder), Tally()
        eeg = "synthetic" if model.synthetic else origin
        add_events(folder, [events.Recording(round(now_s, 3), name, eeg)])
        self._unlogged: list[events.Event] = []
        self._unmarked: list[Marker] = []
        self._recording = RecordingWriter(folder / name, montage, origin)
        self._started_s, self._has_lost = 0.0, False
        self._recent: deque[tuple[float, int, Array]] = deque()
        """Each chunk's time, its place in the recording, and its samples at the sites."""

    @property
    def has_ended(self) -> bool:
        """The session, as far as the log has been read."""
        return self._tally.has_ended

    def push(self, chunk: Chunk) -> None:
        first = self._recording.samples
        has_lost, self._has_lost = self._has_lost, True  # Unless it can be written.
        self._recording.append(replace(chunk, after_gap=True) if has_lost else chunk)
        self._has_lost = False
        self._recent.append((chunk.start_s, first, chunk.data_uv[self._rows]))
        while self._recent[0][0] < chunk.start_s - _KEPT_S:
            self._recent.popleft()

    def catch_up(self) -> None:
        """With what the driver has logged meanwhile. What the disk refuses waits for next time."""
        for event in self._tail.news() if self._recent else ():
            trial, phase = self._tally.trial, self._tally.phase
            self._tally.add(event)
            if isinstance(event, events.Started):
                self._started_s = event.time_s
            elif trial and phase is Phase.IMAGERY and trial.decided_s == event.time_s:
                self._on_decision(trial, event)
            if phase is Phase.MOVING and isinstance(event, events.Arrived | events.Halted):
                self._mark("movement", self._started_s, event.time_s)
            if isinstance(event, events.Halted):
                self._mark("halt", event.time_s, event.time_s)
        add_events(self._folder, self._unlogged)
        self._unlogged = []
        if self._unmarked:
            self._recording.mark(self._unmarked)
            self._unmarked = []

    def close(self) -> None:
        self._recording.close()

    def _on_decision(self, trial: Trial, event: events.Event) -> None:
        is_answer = isinstance(event, events.Answered)
        if is_answer or not trial.answer:
            self._mark(REST, trial.cue_s - _BASELINE_S, trial.cue_s)
            self._mark(trial.label if is_answer else "interrupted", trial.imagery_s, event.time_s)
        if is_answer:
            onset_s = round(self._sample(trial.imagery_s) / self._rate_hz, 3)
            changes = events.Desynchronised(trial.cue_s, onset_s, self._desynchronisation(trial))
            self._unlogged.append(changes)

    def _mark(self, name: str, first_s: float, last_s: float) -> None:
        onset_s = self._sample(first_s) / self._rate_hz
        self._unmarked.append(Marker(name, onset_s, last_s - first_s))

    def _desynchronisation(self, trial: Trial) -> events.Rhythms:
        """Only up to the decision, since being moved desynchronises the rhythms too."""
        data_uv = np.hstack([piece for _, _, piece in self._recent])
        rest_uv = self._cut(data_uv, trial.cue_s - _BASELINE_S, trial.cue_s)
        imagery_uv = self._cut(data_uv, trial.imagery_s + _REACTION_S, trial.decided_s)
        return {
            site: change_percent(rest_uv[row], imagery_uv[row], self._rate_hz)
            for row, site in enumerate(self._sites)
        }

    def _cut(self, data_uv: Array, *span_s: float) -> Array:
        first, last = (self._sample(time_s) - self._recent[0][1] for time_s in span_s)
        return data_uv[:, first:last]

    def _sample(self, time_s: float) -> int:
        """By the chunk that holds that time, so that an earlier gap shifts nothing."""
        index = max(0, bisect.bisect(self._recent, time_s, key=lambda piece: piece[0]) - 1)
        start_s, first, data_uv = self._recent[index]
        return first + min(max(0, round((time_s - start_s) * self._rate_hz)), len(data_uv.T) - 1)
