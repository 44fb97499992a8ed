"""The gesture check: asks for rest, clenches and blinks, and sets today's thresholds (rule 3)."""

from dataclasses import dataclass

import numpy as np

from mi_bci_nodes.causes import Cause, Code
from mi_bci_nodes.eeg.samples import Array, Chunk, Montage
from mi_bci_nodes.gestures.calibration import judge_clench
from mi_bci_nodes.gestures.detector import GestureDetector
from mi_bci_nodes.gestures.reading import SignalFault
from mi_bci_nodes.gestures.settings import GestureSettings
from mi_bci_nodes.gestures.tuning.blink import double_blinks, tune_blink
from mi_bci_nodes.gestures.tuning.clench import held_clenches
from mi_bci_nodes.gestures.tuning.cues import FEWEST_CUES, Cues

REST_S = 8.0
_LOOK_EVERY_S = 0.25
_PATIENCE_S = 10.0
"""After so long without the gesture, the check says that it sees none."""
_MEMORY_S = 40.0
_BROKEN = (SignalFault.FLAT, SignalFault.RAILED, SignalFault.NOT_FINITE)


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
        self._montage, self._settings, self._blinks = montage, settings, blinks
        self._watch = GestureDetector(montage, settings)
        self._cues = Cues(montage, [], [], [])
        self._heard: list[Array] = []
        self._unread_s = self._waited_s = 0.0

    def push(self, chunk: Chunk) -> CheckProgress:
        if not self.progress.cue:
            return self.progress
        reading = self._watch.push(chunk)
        if reading.fault in _BROKEN:
            self._ask("rest", reading.complaint)
            return self.progress
        self._heard.append(chunk.data_uv)
        self._unread_s += chunk.data_uv.shape[1] / self._montage.rate_hz
        if self._unread_s >= _LOOK_EVERY_S:
            self._waited_s += self._unread_s
            self._unread_s = 0.0
            heard = np.hstack(self._heard)[:, -round(_MEMORY_S * self._montage.rate_hz) :]
            self._heard = [heard]
            {"rest": self._rest, "clench": self._clench, "blink": self._blink}[self.progress.cue](
                heard
            )
        return self.progress

    def _ask(self, cue: str, failure: Cause | None = None) -> None:
        self.progress = CheckProgress(cue, 0, failure, None if cue else self._settings)
        self._heard = []
        self._unread_s = self._waited_s = 0.0

    def _count(self, seen: int, unseen: Cause) -> None:
        failure = self.progress.failure
        if seen > self.progress.seen:
            self._waited_s, failure = 0.0, None
        elif self._waited_s > _PATIENCE_S:
            failure = failure or unseen
        self.progress = CheckProgress(self.progress.cue, seen, failure)

    def _rest(self, heard: Array) -> None:
        if self._waited_s >= REST_S:
            self._cues = Cues(self._montage, [heard], [], [])
            self._ask("clench")

    def _clench(self, heard: Array) -> None:
        clenches = held_clenches(self._cues, heard, self._watch.clench_channel)
        if len(clenches) < FEWEST_CUES:
            self._count(len(clenches), Cause(Code.CLENCH_UNSEEN))
            return
        cues = Cues(self._montage, self._cues.rests, clenches, [])
        verdict = judge_clench(cues)
        if verdict.failure:
            self._ask("rest", verdict.failure)
            return
        self._cues, self._settings = cues, verdict.settings
        self._ask("blink" if self._blinks else "")

    def _blink(self, heard: Array) -> None:
        blinks = double_blinks(self._cues, heard, self._settings)
        if len(blinks) < FEWEST_CUES:
            self._count(len(blinks), Cause(Code.BLINK_UNSEEN))
            return
        cues = Cues(self._montage, self._cues.rests, self._cues.clenches, blinks)
        if tuning := tune_blink(cues, self._settings):
            self._settings = tuning.settings
            self._ask("")
        else:
            self._ask("blink", Cause(Code.BLINK_UNCLEAR))
