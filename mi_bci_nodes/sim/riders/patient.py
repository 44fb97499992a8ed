"""The simulated patient, who can act only by producing EEG, and the therapist beside them."""

import math

import numpy as np

from mi_bci_nodes.causes import Cause, Code
from mi_bci_nodes.eeg.samples import Array
from mi_bci_nodes.sim.riders.eeg_clips import Clip, EegClips
from mi_bci_nodes.sim.riders.eeg_generator import EegGenerator
from mi_bci_nodes.therapy.status import Phase, TherapyStatus

_IMAGINES = {
    "cued": {"left": Clip.LEFT, "right": Clip.RIGHT},
    "opposite": {"left": Clip.RIGHT, "right": Clip.LEFT},
    "rest": {},
}
_FADE_OUT_S = 0.2
_THINKING_S = 1.0


class Patient:
    """Answers each tone with one recorded trial, which holds its own reaction time."""

    def __init__(self, eeg_clips: EegClips, kind: str, seed: int) -> None:
        self.montage = eeg_clips.montage
        self._generator = EegGenerator(eeg_clips, np.random.default_rng(seed))
        self._imagines = _IMAGINES[kind]
        clips = (*eeg_clips.clips[Clip.LEFT], *eeg_clips.clips[Clip.RIGHT])
        usual = float(np.median([clip.shape[1] for clip in clips]))
        self._trial_s = usual / self.montage.rate_hz - _FADE_OUT_S
        self._tone_s = math.inf

    def look(self, status: TherapyStatus) -> None:
        now_s = self._generator.now_s
        self._tone_s = min(self._tone_s, now_s) if status.phase is Phase.IMAGERY else math.inf
        trying = 0 <= now_s - self._tone_s < self._trial_s
        self._generator.imagine(
            self._imagines.get(status.label, Clip.REST) if trying else Clip.REST
        )

    def produce_until(self, time_s: float) -> Array:
        return self._generator.produce_until(time_s)


class Therapist:
    """Begins the session, and resumes after a fault. What a real person halted is left to them."""

    def __init__(self) -> None:
        self._left_alone = False
        self._ready_s = math.inf

    def resumes(self, status: TherapyStatus, now_s: float) -> bool:
        if status.phase is not Phase.HALTED:
            self._left_alone = status.phase in (Phase.RETURNING, Phase.CHECKING)
        self._left_alone |= status.reason == Cause(Code.BUTTON)
        if status.phase is not Phase.HALTED or status.fault or self._left_alone:
            self._ready_s = math.inf
        elif now_s - self._ready_s >= _THINKING_S:
            self._ready_s = math.inf
            return True
        else:
            self._ready_s = min(self._ready_s, now_s)
        return False
