"""Synthetic calibrations whose answer is known: imagery damps mu over the opposite hemisphere."""

from dataclasses import replace

import numpy as np
from scipy import signal

from mi_bci_nodes.eeg.recording import Event, Recording
from mi_bci_nodes.eeg.samples import Montage

DAMPED = {"left": "C4", "right": "C3", "feet": "Cz"}
TRIAL_S = 7.0
IMAGERY_S = 3.0


def calibration(
    trials=16,
    labels=("C3", "Cz", "C4"),
    rate_hz=128.0,
    seed=0,
    depth=0.7,
    classes=("left", "right"),
):
    random = np.random.default_rng(seed)
    shape = (len(labels), round(trials * TRIAL_S * rate_hz))
    band = signal.butter(2, (9, 13), "bandpass", fs=rate_hz, output="sos")
    mu = signal.sosfilt(band, random.normal(size=shape))
    mu *= 10 / mu.std()
    events = []
    for index, name in enumerate(random.permutation(np.resize(classes, trials))):
        events.append(Event(str(name), (index + 1) * TRIAL_S - IMAGERY_S, IMAGERY_S))
        first = round(events[-1].onset_s * rate_hz)
        mu[labels.index(DAMPED[name]), first : first + round(IMAGERY_S * rate_hz)] *= 1 - depth
    data = 4200 + mu + random.normal(0, 3, shape)
    recording = Recording.from_array(f"rhythms-{seed}", Montage(labels, rate_hz), data, events)
    return replace(recording, synthetic=True)


def overwritten(recording, where, value):
    """`where` indexes its channels × samples."""
    data = recording.read(0, recording.samples).copy()
    data[where] = value
    return replace(recording, read=lambda first, last: data[:, first:last])
