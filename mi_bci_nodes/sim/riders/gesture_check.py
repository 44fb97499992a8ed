"""A simulated rider takes the gesture check before the ride, as a person would."""

import numpy as np

from mi_bci_nodes.eeg.samples import Chunk
from mi_bci_nodes.gestures.check import CheckProgress, GestureCheck
from mi_bci_nodes.gestures.settings import GestureSettings
from mi_bci_nodes.sim.riders.eeg_clips import Clip, EegClips
from mi_bci_nodes.sim.riders.eeg_generator import EegGenerator

_PATIENCE_S, _STEP_S, _BETWEEN_S = 120.0, 0.25, 1.5


def take_check(eeg_clips: EegClips, rng: np.random.Generator) -> CheckProgress:
    """As it stands once they have passed, or have given up."""
    rider, check = EegGenerator(eeg_clips, rng), GestureCheck(eeg_clips.montage, GestureSettings())
    relaxed_s = 0.0
    while check.progress.cue and rider.now_s < _PATIENCE_S:
        cue, start_s = Clip(check.progress.cue), rider.now_s
        relaxed_s = 0.0 if rider.gesturing or cue is Clip.REST else relaxed_s + _STEP_S
        if relaxed_s > _BETWEEN_S:
            rider.gesture(cue)
        check.push(Chunk(rider.produce_until(start_s + _STEP_S), start_s))
    return check.progress
