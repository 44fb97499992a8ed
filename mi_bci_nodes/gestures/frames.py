"""Reduces the gesture channels to about 64 frames a second, whatever the headset's rate.

The filters are finite. A spike, a step, a jump in the phase of the mains or a NaN has therefore
left them after a known time, however large it was, and they need no time to settle.
"""

from functools import cache, lru_cache

import numpy as np

from mi_bci_nodes.eeg.samples import Array, Indices

PAST = 128
"""So many earlier frames, about 2 s, come with the new ones."""
MUSCLE_SPAN_S = 1 / 16
"""How long the muscle filter remembers a sample."""
_EYE_SPAN_S = 0.14
_FRAME_HZ = 64.0
_MAINS_HZ = (50.0, 60.0, 100.0, 120.0, 150.0, 180.0)
_BETWEEN_MAINS_HZ = 55.0
_HUM_GAIN = 0.72
"""What the eye's window passes 5 Hz off its centre."""
_LIMIT_UV = 1e9
_SPIKE_UV = 100.0
_SPIKE_OVER_NEIGHBOURS = 6.0
_SPIKE_CONTEXT = 5


class Frames:
    """Each array is frames by channels. The new frames follow `PAST` earlier ones.

    What was lost, and what lies before the stream's start, is NaN.
    """

    def __init__(self, values: Array, step: int, first_end: int) -> None:
        self.new = len(values) - PAST
        self.first_end = first_end
        """The place, in the chunk, of the sample that completed the first new frame."""
        self.muscle_uv, self.raw_uv = values[..., :step], values[..., step : 2 * step]
        """The muscle band, and the unfiltered signal. A third axis holds the frame's samples."""
        self.hum_uv = values[..., -4:-2]
        """The two phases of what lies around the mains' frequency, 50 or 60 Hz."""
        self.slow_uv = values[..., -2]
        """Smoothed, which leaves blinks."""
        self.powers_uv2 = values[..., -1]
        """Mean square of the muscle band."""


class Framer:
    def __init__(self, rate_hz: float) -> None:
        self.step = round(rate_hz / _FRAME_HZ)
        self.frame_s = self.step / rate_hz
        self._taps = _frame_taps(rate_hz, self.step)
        self._memory = len(self._taps) - self.step
        self._kept: Array | None = None
        self._past: Array = np.empty(0)

    def push(self, samples_uv: Array) -> Frames | None:
        """The frames that these samples complete, if any."""
        samples_uv = np.where(np.abs(samples_uv) < _LIMIT_UV, samples_uv, np.nan)
        if self._kept is None:
            self._kept = np.repeat(samples_uv[:, :1], self._memory + _SPIKE_CONTEXT, axis=1)
            self._past = np.full((PAST, len(samples_uv), self._taps.shape[1]), np.nan)
        step, memory = self.step, self._memory
        waiting = self._kept.shape[1] - memory - _SPIKE_CONTEXT
        joined = np.concatenate((self._kept, samples_uv), axis=1)
        used = (waiting + samples_uv.shape[1]) // step * step
        self._kept = joined[:, used:]
        if not used:
            return None
        # One small product for each frame, so that it rounds the same however many come at once.
        new = windows(_despiked(joined).T, memory + step, step) @ self._taps
        new[..., -1] = np.square(new[..., :step]) @ np.full(step, 1 / step)
        values = np.concatenate((self._past, new))
        self._past = values[-PAST:]
        return Frames(values, step, step - 1 - waiting)


def windows(values: Array, length: int, step: int = 1) -> Array:
    """From times by channels, windows by channels by `length`."""
    return values.T[:, _places(len(values), length, step)].swapaxes(0, 1)


@lru_cache(maxsize=64)
def _places(count: int, length: int, step: int) -> Indices:
    return np.arange(0, count - length + 1, step)[:, None] + np.arange(length)


@cache
def _frame_taps(rate_hz: float, step: int) -> Array:
    """Samples by outputs, which are in the order that `Frames` reads."""
    window = np.hanning(round(_EYE_SPAN_S * rate_hz) + 1)
    window /= window.sum()
    muscle = _muscle_taps(rate_hz)
    taps = np.zeros((len(window) - 1 + step, 2 * step + 4))
    for sample in range(step):
        end = len(window) + sample
        taps[end - len(muscle) : end, sample] = muscle
        taps[end - 1, step + sample] = 1.0
    hum = window * np.exp(2j * np.pi * _BETWEEN_MAINS_HZ * np.arange(len(window)) / rate_hz)
    hum = (hum - hum.sum() * window) * np.sqrt(2) / _HUM_GAIN
    taps[step - 1 :, -4:-1] = np.column_stack((hum.real, hum.imag, window))
    return taps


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
