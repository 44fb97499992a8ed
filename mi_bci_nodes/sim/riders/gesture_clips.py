"""Cuts clenches, double blinks and the quiet between them, to be added to another's EEG."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np
from scipy import signal

from mi_bci_nodes.eeg.recording import Recording
from mi_bci_nodes.eeg.samples import Array, Montage
from mi_bci_nodes.gestures.channels import BLINK_CHANNELS, CLENCH_CHANNELS, JAW_CHANNELS
from mi_bci_nodes.sim.riders.eeg_clips import Clip
from mi_bci_nodes.validation.errors import InputError

GESTURE_CHANNELS = (CLENCH_CHANNELS[0], BLINK_CHANNELS[0])
_FRONTAL_TO_FC4 = 0.5
_LEAD_S, _TAIL_S = 0.1, 0.4
_LONGEST_BLINK_S = 1.8
_UNLIKE_S = 0.015
"""A muscle's signal is unlike itself this much later."""
_SETTLE_S = 2.0
_SHORTEST_QUIET_S = 1.0


def cut_gestures(
    recordings: Sequence[Recording], montage: Montage, recorded: Sequence[str]
) -> dict[Clip, tuple[Array, ...]]:
    """Clips on the rider's montage. Its `recorded` channels have a background of their own."""
    clenches, blinks, quiet = [], [], []
    for recording in recordings:
        jaw, eye = _row(recording, CLENCH_CHANNELS), _row(recording, BLINK_CHANNELS)
        for event in recording.events:
            end_s = event.onset_s + event.duration_s
            if event.name == "clench" and jaw is not None and event.duration_s > 1.0:
                clenches.append(_clench(recording, jaw, event.onset_s, end_s, montage))
            elif event.name == "double_blink" and eye is not None:
                clip = _cut(
                    recording, eye, event.onset_s, event.onset_s + _LONGEST_BLINK_S, montage
                )
                blinks.append(_tapered(clip, montage) * _blink_gain(recording, eye))
        if jaw is not None:
            quiet += _quiet(recording, jaw, jaw if eye is None else eye, montage)
    for clips, what in (
        (clenches, f"`clench` events of over 1 s, on one of {', '.join(CLENCH_CHANNELS)}"),
        (blinks, f"`double_blink` events, on one of {', '.join(BLINK_CHANNELS)}"),
        (quiet, "seconds of rest between the clenches"),
    ):
        if not clips:
            names = ", ".join(recording.name for recording in recordings)
            raise InputError(f"The rider's gestures need {what}. There are none in {names}.")
    jaw_row, eye_row = np.eye(len(montage.labels))[montage.rows(GESTURE_CHANNELS)]
    bare = np.column_stack([jaw_row, eye_row]) * [name not in recorded for name in GESTURE_CHANNELS]
    return {
        Clip.CLENCH: tuple(clenches),
        Clip.BLINK: tuple(np.outer(eye_row, clip) for clip in blinks),
        Clip.QUIET: tuple(bare @ pair for pair in quiet),
    }


def _clench(
    recording: Recording, jaw: int, onset_s: float, end_s: float, montage: Montage
) -> Array:
    """On each of the rider's jaw channels: as recorded there, or else as on `jaw`, but later."""
    waves = {}
    for place, label in enumerate(JAW_CHANNELS):
        if (row := montage.find(label)) is None:
            continue
        recorded = recording.montage.find(label)
        wave = _cut(
            recording,
            jaw if recorded is None else recorded,
            onset_s - _LEAD_S,
            end_s + _TAIL_S,
            montage,
        )
        delay = round(place * _UNLIKE_S * montage.rate_hz) if recorded is None else 0
        waves[row] = _tapered(np.pad(wave, (delay, 0))[: len(wave)], montage)
    silent = np.zeros_like(next(iter(waves.values())))
    return np.array([waves.get(row, silent) for row in range(len(montage.labels))])


def _row(recording: Recording, labels: Sequence[str]) -> int | None:
    rows = (recording.montage.find(label) for label in labels)
    return next((row for row in rows if row is not None), None)


def _blink_gain(recording: Recording, row: int) -> float:
    return 1.0 if recording.montage.labels[row] == BLINK_CHANNELS[0] else _FRONTAL_TO_FC4


def _quiet(recording: Recording, jaw: int, eye: int, montage: Montage) -> list[Array]:
    """What lies between the events of a continuous recording of clenches."""
    if recording.breaks or all(event.name != "clench" for event in recording.events):
        return []
    clips, start_s = [], 0.0
    for event in sorted(recording.events, key=lambda event: event.onset_s):
        if event.name == "rest":
            continue
        end_s = event.onset_s - 2 * _LEAD_S
        if end_s - start_s >= _SHORTEST_QUIET_S:
            pair = np.array([_cut(recording, row, start_s, end_s, montage) for row in (jaw, eye)])
            clips.append(signal.detrend(pair) * [[1.0], [_blink_gain(recording, eye)]])
        start_s = max(start_s, event.onset_s + event.duration_s + _SETTLE_S)
    return clips


def _cut(recording: Recording, row: int, start_s: float, end_s: float, montage: Montage) -> Array:
    """One channel at the rider's rate, from the level at which it begins, within one span."""
    rate_hz = recording.montage.rate_hz
    middle = (start_s + end_s) / 2 * rate_hz
    first, last = next((span for span in recording.spans() if middle < span[1]), (0, 0))
    first, last = max(first, round(start_s * rate_hz)), min(last, round(end_s * rate_hz))
    if last - first < 2:
        raise InputError(f"An event at {start_s:.1f} s lies outside the EEG of {recording.name}.")
    samples = recording.read(first, last)[row]
    samples = samples - np.median(samples[: round(_LEAD_S * rate_hz)])
    ratio = Fraction(montage.rate_hz / rate_hz).limit_denominator(100)
    return np.asarray(signal.resample_poly(samples, *ratio.as_integer_ratio(), padtype="line"))


def _tapered(clip: Array, montage: Montage) -> Array:
    times = np.arange(len(clip)) / montage.rate_hz
    taper: Array = np.clip(np.minimum(times / _LEAD_S, (times[-1] - times) / _TAIL_S), 0, 1)
    return clip * taper
