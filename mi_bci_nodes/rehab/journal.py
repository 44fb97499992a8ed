"""Records a session's EEG as it comes, and saves each trial as it ends."""

import bisect
import math
from collections import deque
from collections.abc import Sequence
from dataclasses import asdict
from datetime import datetime
from pathlib import Path

import numpy as np

from mi_bci_nodes.decoding.model import Model
from mi_bci_nodes.decoding.scores import REST
from mi_bci_nodes.eeg.recording import Event
from mi_bci_nodes.eeg.samples import Array, Chunk, Montage
from mi_bci_nodes.eeg.writing import RecordingWriter
from mi_bci_nodes.rehab.erd import change_percent, sites
from mi_bci_nodes.rehab.log import CLOSED_LOOP, OPEN_LOOP, Entry, Heading, LogWriter
from mi_bci_nodes.rehab.plan import TherapyPlan
from mi_bci_nodes.rehab.settings import RehabSettings
from mi_bci_nodes.rehab.trial import Trial

_BASELINE_S = 2.0
_REACTION_S = 0.5
_KEPT_S = 600.0
"""Longer than any trial."""


def _degrees(angle_deg: float) -> float | None:
    return round(angle_deg, 1) if math.isfinite(angle_deg) else None


class Journal:
    def __init__(
        self,
        settings: RehabSettings,
        plan: TherapyPlan,
        model: Model,
        montage: Montage,
        origin: str,
    ) -> None:
        started = datetime.now().isoformat(timespec="seconds")
        eeg = "synthetic" if model.synthetic else origin
        feedback = OPEN_LOOP if settings.is_open_loop else CLOSED_LOOP
        heading = Heading(started, settings.name, settings.notes, asdict(plan), eeg, feedback)
        self._sites = sites(model.front_end.channels)
        self._rows, self._rate_hz = montage.rows(self._sites), montage.rate_hz
        self._log = LogWriter(Path(settings.log).expanduser(), heading)
        self.folder = self._log.folder
        self._recording = RecordingWriter(self.folder / "eeg.vhdr", montage, origin)
        self._recent: deque[tuple[float, int, Array]] = deque()
        """Each chunk's time, its place in the recording, and its samples at the sites."""

    def push(self, chunk: Chunk) -> None:
        self._recent.append((chunk.start_s, self._recording.samples, chunk.data_uv[self._rows]))
        self._recording.append(chunk)
        while self._recent[0][0] < chunk.start_s - _KEPT_S:
            self._recent.popleft()

    def save(self, trial: Trial) -> None:
        spans = [(REST, trial.cue_s - _BASELINE_S, trial.cue_s)]
        spans += [
            (trial.label if trial.answer else "interrupted", trial.imagery_s, trial.decided_s)
        ]
        spans += [("movement", trial.decided_s, trial.ended_s)] * trial.moved
        spans += [("halt", trial.ended_s, trial.ended_s)] * bool(trial.halt)
        events = [
            Event(name, self._sample(first_s) / self._rate_hz, last_s - first_s)
            for name, first_s, last_s in spans
        ]
        self._recording.mark(events)
        detection_s = trial.detection_s and round(trial.detection_s, 3)
        self._log.add(
            Entry(
                trial.number,
                trial.block,
                round(events[1].onset_s, 3),
                trial.cue,
                trial.label,
                trial.answer,
                trial.moved,
                detection_s,
                trial.threshold,
                trial.halt,
                self._desynchronisation(trial) if trial.answer else {},
                _degrees(trial.commanded_deg),
                _degrees(trial.measured_deg),
                _degrees(trial.following_error_deg),
                trial.resisted,
                trial.limits,
            )
        )

    def close(self) -> None:
        self._recording.close()

    def _desynchronisation(self, trial: Trial) -> dict[str, dict[str, float]]:
        """Only up to the decision, since being moved desynchronises the rhythms too."""
        data_uv = np.hstack([piece for _, _, piece in self._recent])
        rest_uv = self._cut(data_uv, (trial.cue_s - _BASELINE_S, trial.cue_s))
        imagery_uv = self._cut(data_uv, (trial.imagery_s + _REACTION_S, trial.decided_s))
        return {
            site: change_percent(rest_uv[row], imagery_uv[row], self._rate_hz)
            for row, site in enumerate(self._sites)
        }

    def _cut(self, data_uv: Array, span_s: Sequence[float]) -> Array:
        first, last = (self._sample(time_s) - self._recent[0][1] for time_s in span_s)
        return data_uv[:, first:last]

    def _sample(self, time_s: float) -> int:
        """By the chunk that holds that time, so that an earlier gap shifts nothing."""
        index = max(0, bisect.bisect(self._recent, time_s, key=lambda piece: piece[0]) - 1)
        start_s, first, data_uv = self._recent[index]
        return first + min(max(0, round((time_s - start_s) * self._rate_hz)), len(data_uv.T) - 1)
