"""What people do to a recording before they give it again."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import mne
import numpy as np
from scipy import signal

from mi_bci_nodes.eeg.recording import Recording
from mi_bci_nodes.eeg.samples import Array, Montage


def changed(recording: Recording, change: Callable[[Array], Array], **montage: object) -> Recording:
    data = change(recording.read(0, recording.samples))
    new: Montage = replace(recording.montage, **montage)
    breaks = (round(at * new.rate_hz / recording.montage.rate_hz) for at in recording.breaks)
    return replace(Recording.from_array("copy", new, data, recording.events), breaks=tuple(breaks))


def zero_phase(low_hz: float | None, high_hz: float, one: Recording) -> Recording:
    rate_hz = one.montage.rate_hz
    return changed(
        one, lambda x: mne.filter.filter_data(x, rate_hz, low_hz, high_hz, verbose=False)
    )


def causal(low_hz: float, high_hz: float, one: Recording) -> Recording:
    band = signal.butter(4, (low_hz, high_hz), "bandpass", fs=one.montage.rate_hz, output="sos")
    return changed(one, lambda x: signal.sosfilt(band, x - x[:, :1]))


def resampled(rate_hz: int, one: Recording) -> Recording:
    ratio = rate_hz, round(one.montage.rate_hz)
    return changed(
        one, lambda x: signal.resample_poly(x - x[:, :1], *ratio, axis=1), rate_hz=float(rate_hz)
    )


def recut(after_s: float, length_s: float, one: Recording) -> Recording:
    """Its trials as epochs, from `after_s` after each cue."""
    rate_hz, length = one.montage.rate_hz, round(length_s * one.montage.rate_hz)
    cues = [(event, round((event.onset_s + after_s) * rate_hz)) for event in one.events]
    cues = [(event, first) for event, first in cues if first + length <= one.samples]
    data = np.hstack([one.read(first, first + length) for _, first in cues])
    events = [
        replace(event, onset_s=number * length / rate_hz, duration_s=length_s)
        for number, (event, _) in enumerate(cues)
    ]
    epochs = Recording.from_array("copy", one.montage, data, events)
    return replace(epochs, breaks=tuple(range(length, epochs.samples, length)))


def two_channels(one: Recording) -> Recording:
    """In the other order."""
    rows = [one.montage.find("C4") or 1, one.montage.find("C3") or 0]
    return changed(one, lambda x: x[rows], labels=tuple(one.montage.labels[row] for row in rows))


def noisy(one: Recording) -> Recording:
    random = np.random.default_rng(0)
    return changed(one, lambda x: np.round(x + 0.5 * random.standard_normal(x.shape), 1))


ALTERATIONS: dict[str, Callable[[Recording], Recording]] = {
    "Scaled by −1000": partial(changed, change=lambda x: -1000 * x),
    "Filtered to 8–30 Hz at zero phase": partial(zero_phase, 8, 30),
    "Filtered to 8–30 Hz causally": partial(causal, 8, 30),
    "Filtered to 13–30 Hz": partial(zero_phase, 13, 30),
    "Resampled to 100 Hz": partial(resampled, 100),
    "Resampled to 512 Hz": partial(resampled, 512),
    "Two channels, swapped": two_channels,
    "Average reference": partial(changed, change=lambda x: x - x.mean(axis=0)),
    "0.5 µV of noise added, and rounded": noisy,
    "Cut to 2 s, from 0.53 s after the cue": partial(recut, 0.53, 2.0),
}
HARD: dict[str, Callable[[Recording], Recording]] = {
    "Filtered to 8–13 Hz at zero phase": partial(zero_phase, 8, 13),
    "Filtered to 8–13 Hz causally": partial(causal, 8, 13),
    "Cut to 1 s, from the cue": partial(recut, 0.0, 1.0),
    "Cut to 1 s, from 0.53 s after the cue": partial(recut, 0.53, 1.0),
}
