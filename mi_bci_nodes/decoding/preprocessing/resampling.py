"""Causal resampling by any ratio, whatever the chunk size. SciPy's needs the whole signal."""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from mi_bci_nodes.eeg.samples import Array, Indices

_DELAY_SAMPLES = 5  # At the lower rate: 39 ms at 128 Hz.
_PHASES = 512


class Resampler:
    """Windowed-sinc interpolation, which also removes what the new rate cannot hold."""

    def __init__(self, from_hz: float, to_hz: float) -> None:
        self._step = from_hz / to_hz
        stretch = max(1.0, self._step)
        half = math.ceil(_DELAY_SAMPLES * stretch)
        lags = np.arange(1 - half, half + 1) - np.arange(_PHASES)[:, None] / _PHASES
        kernels = np.sinc(lags / stretch) * np.i0(6.0 * np.sqrt(1 - (lags / half) ** 2))
        # Each phase sums to one, or an electrode's offset would come out as a tone.
        self._kernels = kernels / kernels.sum(axis=1, keepdims=True)
        self.reset()

    def reset(self) -> None:
        self._past: Array | None = None
        self._taken = self._given = 0

    def __call__(self, samples: Array) -> tuple[Array, Indices]:
        """The new samples, and for each the last of `samples` that it needed."""
        count = samples.shape[1]
        if self._step == 1:
            return samples, np.arange(count)
        taps = self._kernels.shape[1]
        if self._past is None:
            self._past = np.repeat(samples[:, :1], taps - 1, axis=1)
        joined = np.concatenate((self._past, samples), axis=1)
        total = self._taken + count
        positions = np.arange(self._given, int(total / self._step) + 2) * self._step
        positions = positions[positions < total]
        newest = positions.astype(np.int64) - self._taken
        kernels = self._kernels[(positions % 1 * _PHASES).astype(np.int64)]
        spans = sliding_window_view(joined, taps, axis=1)[:, newest]
        self._past, self._taken = joined[:, count:], total
        self._given += len(positions)
        return np.einsum("cst,st->cs", spans, kernels), newest
