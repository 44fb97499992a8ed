"""The gesture check: asks for rest, clenches and blinks, and sets today's thresholds (rule 3)."""

from dataclasses import dataclass, replace

import numpy as np

from mi_bci_nodes.causes import Cause, Code
from mi_bci_nodes.eeg.samples import Array, Chunk, Montage
from mi_bci_nodes.gestures.blinks.detector import Blink
from mi_bci_nodes.gestures.calibration import judge_clench
from mi_bci_nodes.gestures.detector import GestureDetector
from mi_bci_nodes.gestures.reading import SignalFault
from mi_bci_nodes.gestures.settings import GestureSettings
from mi_bci_nodes.gestures.tuning.blink import tune_blink
from mi_bci_nodes.gestures.tuning.blink_finder import BlinkFinder, probes
from mi_bci_nodes.gestures.tuning.clench import ClenchFinder
from mi_bci_nodes.gestures.tuning.cues import FEWEST_CUES, Cues

REST_S = 5.0
_LOOK_EVERY_S = 0.25
_PATIENCE_S = 10.0
"""After so long without the gesture, the check says that it sees none."""
_LONGEST_S = 40.0
"""Then it begins again with rest, since the headset may have been refitted meanwhile."""
_BROKEN = (SignalFault.FLAT, SignalFault.RAILED, SignalFault.NOT_FINITE)
_ARMING_PIECE_S = 1.9
_BEFORE_BLINK_S, _AFTER_BLINK_S, _BLINKS_APART_S = 1.4, 0.1, 0.9
_ALIKE = 0.55
_MOST_BLINKS = 5
_REACTION_S = 2.0
"""A gesture may still come for so long after it was last asked for."""


@dataclass(frozen=True)
class CheckProgress:
    cue: str = "rest"
    """What is asked for now: `rest`, `clench` or `blink`. Empty once the check has passed."""
    seen: int = 0
    """How many of the `FEWEST_CUES` clenches, or blinks, have been seen."""
    failure: Cause | None = None
    """What is in the way. The check goes on asking, and passes once that is mended."""
    settings: GestureSettings | None = None
    """Today's, once it has passed."""


class GestureCheck:
    """It counts samples, and needs no clock."""

    def __init__(self, montage: Montage, settings: GestureSettings, *, blinks: bool = True) -> None:
        """`settings` are the profile's, the headset's, or the defaults."""
        self.progress = CheckProgress()
        self._montage, self._blinks = montage, blinks
        self._given = self._settings = settings
        self._watch = GestureDetector(montage, settings)
        self._cues = Cues(montage, [], [], [])
        self._heard: Array = np.empty((len(montage.labels), 0))
        """Since the cue began."""
        self._unread: list[Array] = []
        self._seen_s = 0.0
        self._tried = 0
        """With so many blinks, tuning has failed."""
        self._clench_finder: ClenchFinder | None = None
        self._blink_finders: list[BlinkFinder] = []

    def push(self, chunk: Chunk) -> CheckProgress:
        step = round(_LOOK_EVERY_S * self._montage.rate_hz)
        for first in range(0, chunk.data_uv.shape[1], step):
            if self.progress.cue:
                self._take(chunk.data_uv[:, first : first + step], step)
        return self.progress

    def _take(self, samples_uv: Array, step: int) -> None:
        reading = self._watch.push(Chunk(samples_uv, 0.0))
        if reading.fault in _BROKEN:
            self._begin_again(reading.complaint)
            return
        self._unread.append(samples_uv)
        if sum(one.shape[1] for one in self._unread) < step:
            return
        new_uv, self._unread = np.hstack(self._unread), []
        self._heard = np.hstack([self._heard, new_uv])
        if self._heard_s > _LONGEST_S:
            self._begin_again(self.progress.failure)
        elif self.progress.cue == "clench":
            self._look_for_clenches()
        elif self.progress.cue == "blink":
            self._look_for_blinks(new_uv)
        elif self._heard_s >= REST_S + (_REACTION_S if self.progress.failure else 0.0):
            self._end_rest()

    @property
    def _heard_s(self) -> float:
        return float(self._heard.shape[1] / self._montage.rate_hz)

    def _begin_again(self, failure: Cause | None) -> None:
        self._cues = Cues(self._montage, [], [], [])
        self._ask("rest", failure)

    def _ask(self, cue: str, failure: Cause | None = None) -> None:
        self.progress = CheckProgress(cue, 0, failure, None if cue else self._settings)
        self._heard, self._unread, self._seen_s = self._heard[:, :0], [], 0.0
        if cue == "clench":
            self._clench_finder = ClenchFinder(self._cues, self._watch.clench_channel)
        elif cue == "blink":
            self._tried = 0
            tries = probes(self._cues, self._settings, self._settings.blink_gesture)
            self._blink_finders = [BlinkFinder(self._montage, probe) for probe in tries]

    def _count(self, seen: int, unseen: Code) -> None:
        failure = self.progress.failure
        if seen > self.progress.seen:
            self._seen_s, failure = self._heard_s, None
        elif self._heard_s - self._seen_s > _PATIENCE_S:
            failure = Cause(unseen)
        self.progress = CheckProgress(self.progress.cue, seen, failure)

    def _end_rest(self) -> None:
        self._cues = replace(
            self._cues, rests=[self._heard[:, -round(REST_S * self._montage.rate_hz) :]]
        )
        self._ask("blink" if self._cues.clenches else "clench")

    def _look_for_clenches(self) -> None:
        assert self._clench_finder
        pieces = [self._heard[:, a:b] for a, b in self._clench_finder.spans(self._heard)]
        if len(pieces) < FEWEST_CUES:
            self._count(len(pieces), Code.CLENCH_UNSEEN)
            return
        cues = replace(self._cues, clenches=pieces)
        verdict = judge_clench(cues, self._given)
        long = sum(one.shape[1] >= _ARMING_PIECE_S * self._montage.rate_hz for one in pieces)
        if verdict.failure:
            self._begin_again(verdict.failure)
        elif self._blinks and long >= 2 and not verdict.armed:
            self._begin_again(Cause(Code.CLENCH_UNSTEADY))
        else:
            self._cues, self._settings = cues, verdict.settings
            self._ask("blink" if self._blinks else "")

    def _look_for_blinks(self, new_uv: Array) -> None:
        rate_hz = self._montage.rate_hz
        found = (_alike(one.push(new_uv), _BLINKS_APART_S * rate_hz) for one in self._blink_finders)
        ends = max(found, key=len, default=[])
        before, after = round(_BEFORE_BLINK_S * rate_hz), round(_AFTER_BLINK_S * rate_hz)
        if len(ends) < FEWEST_CUES:
            self._count(len(ends), Code.BLINK_UNSEEN)
        elif self._tried < len(ends) and ends[-1] + after <= self._heard.shape[1]:
            pieces = [self._heard[:, max(0, end - before) : end + after] for end in ends]
            cues, base = replace(self._cues, blinks=pieces), self._settings
            if tuning := tune_blink(cues, base, base.blink_gesture):
                self._settings = tuning.settings
                self._ask("")
            elif len(ends) >= _MOST_BLINKS:
                self._ask("rest", Cause(Code.BLINK_UNCLEAR))
            else:
                # A natural blink may have run into one of them. A further one makes up for it.
                self._tried = len(ends)
                self._count(FEWEST_CUES - 1, Code.BLINK_UNSEEN)


def _alike(found: dict[int, Blink], apart: float) -> list[int]:
    """The places of the largest set of blinks that are alike. Smaller ones are natural."""
    separate = {
        at: one
        for at, one in found.items()
        if all(one >= other for near, other in found.items() if abs(near - at) < apart)
    }
    sets = (
        [at for at, one in separate.items() if _ALIKE <= one.height_uv / top.height_uv <= 1]
        for top in sorted(separate.values(), key=lambda one: -abs(one.height_uv))[:2]
    )
    return max(sets, key=len, default=[])
