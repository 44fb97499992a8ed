"""The usual baselines, as their libraries' tutorials build them: on whole trials, unaligned."""

from collections.abc import Sequence

import mne
import numpy as np
from mne.decoding import CSP
from pyriemann.estimation import Covariances
from pyriemann.tangentspace import TangentSpace
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline

from mi_bci_nodes.decoding.trials import find_trials
from mi_bci_nodes.eeg.recording import Recording

PEERS = {
    "MNE CSP + LDA": lambda: make_pipeline(CSP(3, log=True), LinearDiscriminantAnalysis()),
    "pyRiemann tangent space": lambda: make_pipeline(
        Covariances("oas"), TangentSpace(), LogisticRegression()
    ),
}


def score_peer(name: str, training: Sequence[Recording], test: Recording) -> dict[str, float]:
    """Fitted and scored on whole trials, and again on windows of 1 s."""
    rate = round(test.montage.rate_hz)
    scores = {}
    for key, length, step in (("trial", None, 1), ("window", rate, rate // 4)):
        with mne.use_log_level("error"):
            peer = PEERS[name]().fit(*_cut(training, length, step))
            scores[key] = float(peer.score(*_cut([test], length, step)))
    return scores


def _cut(
    recordings: Sequence[Recording], length: int | None, step: int
) -> tuple[np.ndarray, np.ndarray]:
    """From 0.5 s after the cue, as our decoders do. The files are already band-passed."""
    pieces, labels = [], []
    for recording in recordings:
        for trial in find_trials(recording):
            imagery = recording.read(trial.first + round(recording.montage.rate_hz / 2), trial.last)
            size = length or imagery.shape[1]
            for first in range(0, imagery.shape[1] - size + 1, step):
                pieces.append(imagery[:, first : first + size])
                labels.append(trial.label)
    return np.array(pieces), np.array(labels)
