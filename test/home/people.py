"""People with a past, stored as the commands would have stored it."""

from contextlib import closing

import numpy as np

from mi_bci_nodes.decoding.model import save_model
from mi_bci_nodes.eeg.samples import Chunk, Montage
from mi_bci_nodes.eeg.writing import RecordingWriter
from mi_bci_nodes.gestures.settings import GestureSettings
from mi_bci_nodes.home.headsets import STREAM, Headset
from mi_bci_nodes.home.people import add_person
from mi_bci_nodes.profiles.plan import Plan
from mi_bci_nodes.profiles.profile import Outcome
from testbed.decoding.models import bare_model


def begin(person, paradigm, labels=()):
    """With `labels`, it has recorded some noise on them."""
    calibration = person.profile.begin(Plan(paradigm))
    if labels:
        origin = "headset" if person.choices.headset.is_real else "simulated"
        path, montage = calibration.new_recording(), Montage(tuple(labels), 128.0)
        with closing(RecordingWriter(path, montage, origin)) as writer:
            writer.append(Chunk(np.random.default_rng(0).normal(0, 5, (len(labels), 256)), 0.0))
    return calibration


def calibrate(person, paradigm, must_not_drive="", *, right_of_20=20, labels=(), **gestures):
    calibration, model = begin(person, paradigm, labels), bare_model(right_of_20)
    if is_trained := paradigm != "none" and not must_not_drive:
        save_model(model, calibration.trained_model_path)
    has_model = is_trained and model.fit_to_drive
    calibration.finish(Outcome(GestureSettings(**gestures), must_not_drive, has_model))
    return calibration


def calibrated(name, stream="a-headset", *, has_model=False, must_not_drive="", **more):
    person = add_person(name)
    person.choose(headset=Headset(STREAM, stream, "EEG", suits_starter=True))
    calibrate(person, "hands" if has_model else "none", must_not_drive, **more)
    return person
