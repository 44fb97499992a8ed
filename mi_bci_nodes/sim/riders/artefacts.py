"""Ordinary electrode trouble, to be put on any EEG. These are models of it, not recordings."""

import math
from enum import Enum

import numpy as np

from mi_bci_nodes.eeg.samples import Array, Montage

_NOISE_S = 1.5
_GAIN_SPREAD = 0.15
_LIFTED_NOISE_UV = 4.0
_LIFTED_DRIFT_UV = 20.0
"""How far a lifted lead wanders in a second."""


class Artefact(Enum):
    LIFT = "lift"
    """One lead is off the skin: it carries mains hum, drift and its amplifier's noise."""
    RUB = "rub"
    """The reference rubs: the same broadband noise on every channel."""
    CRACKLE = "crackle"
    """Broadband noise on one lead."""
    JOLT = "jolt"
    """A bump, a cough or a laugh: a damped swing of 3 to 5 Hz on every channel."""


class ElectrodeTrouble:
    """One artefact, from the next sample on. A lifted lead stays lifted, and the others pass."""

    def __init__(
        self,
        kind: Artefact,
        montage: Montage,
        rng: np.random.Generator,
        size_uv: float = 200.0,
        channel: str = "F8",
    ) -> None:
        self._kind, self._rng, self._size_uv = kind, rng, size_uv
        self._rate_hz = montage.rate_hz
        self._gains = rng.uniform(1 - _GAIN_SPREAD, 1 + _GAIN_SPREAD, (len(montage.labels), 1))
        self._row = montage.rows([channel])[0] if kind in (Artefact.LIFT, Artefact.CRACKLE) else 0
        self._mains_hz = rng.choice([50.0, 60.0]) + rng.uniform(-0.1, 0.1)
        self._swing_hz, self._decay_s = rng.uniform(3, 5), rng.uniform(0.2, 0.8)
        self._drift_uv = math.nan
        self._samples = 0

    def applied(self, data_uv: Array) -> Array:
        """The next samples, channels by samples, as the amplifier would now see them."""
        count, data_uv = data_uv.shape[1], data_uv.copy()
        times_s = (self._samples + np.arange(count)) / self._rate_hz
        self._samples += count
        if self._kind is Artefact.JOLT:
            swing = np.sin(2 * np.pi * self._swing_hz * times_s) * np.exp(-times_s / self._decay_s)
            data_uv += self._gains * self._size_uv * swing
        elif self._kind is Artefact.RUB:
            data_uv += self._gains * self._burst_uv(times_s)
        elif self._kind is Artefact.CRACKLE:
            data_uv[self._row] += self._burst_uv(times_s)
        elif count:
            data_uv[self._row] = self._lifted_uv(times_s, data_uv[self._row, 0])
        return data_uv

    def _burst_uv(self, times_s: Array) -> Array:
        return self._size_uv * self._rng.standard_normal(len(times_s)) * (times_s < _NOISE_S)

    def _lifted_uv(self, times_s: Array, level_uv: float) -> Array:
        steps, noise = self._rng.standard_normal((len(times_s), 2)).T
        start_uv = level_uv if math.isnan(self._drift_uv) else self._drift_uv
        drift_uv = start_uv + _LIFTED_DRIFT_UV * np.cumsum(steps) / math.sqrt(self._rate_hz)
        self._drift_uv = drift_uv[-1]
        hum_uv = self._size_uv * np.sin(2 * np.pi * self._mains_hz * times_s)
        return np.asarray(drift_uv + hum_uv + _LIFTED_NOISE_UV * noise)
