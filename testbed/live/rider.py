"""The rig's rider: made-up EEG, and a model trained on it in a few seconds."""

from dataclasses import replace

import numpy as np

from mi_bci_nodes.decoding.model import save_model
from mi_bci_nodes.eeg.samples import Montage
from mi_bci_nodes.sim.riders import synthetic
from testbed.live.headset import EYE, JAW, Headset

_TRIALS = 24


def train_model(path):
    """Not marked as synthetic, since it stands in for a person's in a graph for real hardware."""
    from mi_bci_nodes.decoding.options import TrainOptions
    from mi_bci_nodes.decoding.training.trainer import train

    recording = synthetic.imagery_recording(_TRIALS, np.random.default_rng(0))
    model = train([replace(recording, synthetic=False)], TrainOptions("cemd-spcnn", folds=2))
    assert model.fit_to_drive, model.unfit_reason
    save_model(model, path)


def resting_headset(**options):
    return Headset(*resting_eeg(), **options)


def resting_eeg():
    rng = np.random.default_rng(1)
    recording = synthetic.imagery_recording(8, rng)
    rate_hz = recording.montage.rate_hz
    rest_uv = np.hstack(
        [
            recording.read(round(rest.onset_s * rate_hz), round((rest.onset_s + 4) * rate_hz))
            for rest in recording.events
            if rest.name == "rest"
        ]
    )
    quiet_uv = 4.0 * rng.standard_normal((2, rest_uv.shape[1]))
    montage = Montage((*recording.montage.labels, JAW, EYE), rate_hz)
    return montage, np.vstack([rest_uv, quiet_uv])
