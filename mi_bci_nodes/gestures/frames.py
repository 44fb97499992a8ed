"""Reduces the gesture channels to about 64 frames a second, whatever the headset's rate.

Both filters are finite. A spike, a step, a jump in the phase of the mains or a NaN has therefore
left them after a known time, however large it was, and they need no time to settle.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from mi_bci_nodes.eeg.samples import Array

MUSCLE_SPAN_S = 1 / 16
"""How long the muscle filter remembers a sample."""
_EYE_SPAN_S = 0.14
_FRAME_HZ = 64.0
_MAINS_HZ = (50.0, 60.0, 100.0, 120.0, 150.0, 180.0)
_LIMIT_UV = 1e9
_SPIKE_UV = 100.0
_SPIKE_OVER_NEIGHBOURS = 6.0
_SPIKE_CONTEXT = 5


class Frame(NamedTuple):
    last_sample: int
    """Its last sample's place in the chunk that completed it."""
    power_uv2: float
    """Mean square of the stop channel's muscle band."""
    low_uv: float
    high_uv: float
    """The extremes of the stop channel, unfiltered."""
    eye_uv: float
    """The blink channel, smoothed."""
    eye_power_uv2: float
    """The muscle band of the blink channel."""
    sites_uv2: tuple[float, ...]
    """The same of each further channel."""


class Framer:
    def __init__(self, rate_hz: float) -> None:
        self._step = round(rate_hz / _FRAME_HZ)
        self.frame_s = self._step / rate_hz
        self._muscle_taps = _muscle_taps(rate_hz)
        window = np.hanning(round(_EYE_SPAN_S * rate_hz) + 1)
        self._eye_taps = window / window.sum()
        self._memory = len(window) - 1
        self._kept: Array | None = None

    def push(self, samples_uv: Array) -> list[Frame]:
        """The frames that these samples complete. Rows: stop, blink and any further channel."""
        samples_uv = np.where(np.abs(samples_uv) < _LIMIT_UV, samples_uv, np.nan)
        if self._kept is None:
            self._kept = np.repeat(samples_uv[:, :1], self._memory + _SPIKE_CONTEXT, axis=1)
        step, memory = self._step, self._memory
        waiting = self._kept.shape[1] - memory - _SPIKE_CONTEXT
        joined = np.concatenate((self._kept, samples_uv), axis=1)
        used = (waiting + samples_uv.shape[1]) // step * step
        self._kept = joined[:, used:]
        if not used:
            return []
        ready, taps = _despiked(joined)[:, : memory + used], self._muscle_taps
        muscle = np.array([np.correlate(row, taps) for row in ready[:, memory + 1 - len(taps) :]])
        powers = (muscle * muscle).reshape(len(muscle), -1, step).sum(axis=2) / step
        raw = ready[0, memory:].reshape(-1, step)
        columns = (
            range(step - 1 - waiting, used - waiting, step),
            powers[0].tolist(),
            raw.min(axis=1).tolist(),
            raw.max(axis=1).tolist(),
            np.correlate(ready[1], self._eye_taps)[step - 1 :: step].tolist(),
            powers[1].tolist(),
            map(tuple, powers[2:].T.tolist()),
        )
        return list(map(Frame._make, zip(*columns, strict=True)))


def _despiked(samples_uv: Array) -> Array:
    """All but the first four samples and the last, with each lone spike bridged.

    One spike could not fire the stop, but two glitches in quick succession could.
    """
    steps_uv = np.abs(samples_uv[:, 1:] - samples_uv[:, :-1])
    middle = samples_uv[:, 4:-1]
    if not (steps_uv > _SPIKE_UV).any():
        return middle
    before, after = samples_uv[:, 3:-2], samples_uv[:, 5:]
    nearby = (np.abs(after - before), steps_uv[:, :-4], steps_uv[:, 1:-3], steps_uv[:, 2:-2])
    least_uv = np.maximum(_SPIKE_OVER_NEIGHBOURS * np.maximum.reduce(nearby), _SPIKE_UV)
    return np.where(steps_uv[:, 3:-1] > least_uv, (before + after) / 2, middle)


@cache
def _muscle_taps(rate_hz: float) -> Array:
    """A symmetric filter that passes about 25–45 and 70–90 Hz, and nulls offset and mains.

    It is the weighted least-squares fit to those bands among the filters that have the nulls.
    """
    lags_s = np.arange(round(MUSCLE_SPAN_S * rate_hz / 2) + 1) / rate_hz
    grid_hz = np.arange(0.0, rate_hz / 2, 0.5)
    passed = (np.abs(grid_hz - 35) <= 5) | (np.abs(grid_hz - 80) <= 6)
    weight = np.select([grid_hz <= 13, passed, grid_hz > 100], [8.0, 1.0, 1.0], 0.05)
    nulls_hz = [0.0, *(hz for hz in _MAINS_HZ if hz <= rate_hz / 2)]
    _, _, directions = np.linalg.svd(np.cos(2 * np.pi * np.outer(nulls_hz, lags_s)))
    allowed = directions[len(nulls_hz) :].T
    response = np.cos(2 * np.pi * np.outer(grid_hz, lags_s)) @ allowed
    half = allowed @ np.linalg.lstsq(response * weight[:, None], passed * weight, rcond=None)[0]
    return np.concatenate((half[:0:-1] / 2, half[:1], half[1:] / 2))
