"""Made-up EEG on F8, FC4 and AF3, and what the detector makes of it."""

import numpy as np
from scipy import signal

from mi_bci_nodes.eeg.samples import Chunk, Montage
from mi_bci_nodes.gestures.detector import GestureDetector
from mi_bci_nodes.gestures.settings import GestureSettings

F8, FC4, AF3, T8 = range(4)


class Eeg:
    def __init__(self, seconds, rate_hz=250.0, seed=0, rest_uv=5.0, labels=("F8", "FC4", "AF3")):
        self.montage = Montage(labels, rate_hz)
        self.times = np.arange(round(seconds * rate_hz)) / rate_hz
        self._random = np.random.default_rng(seed)
        self.data = 4200 + rest_uv * np.array([self.noise(1) for _ in labels])

    def noise(self, low_hz=20):
        rate_hz = self.montage.rate_hz
        band = signal.butter(
            2, (low_hz, min(100, 0.45 * rate_hz)), "band", fs=rate_hz, output="sos"
        )
        noise = signal.sosfilt(band, self._random.standard_normal(len(self.times)))
        return noise / noise.std()

    def during(self, start_s, length_s):
        return (self.times >= start_s) & (self.times < start_s + length_s)

    def clench(self, start_s, length_s, size_uv=60.0, row=F8):
        self.data[row] += size_uv * self.noise() * self.during(start_s, length_s)
        return self

    def blink(self, *peaks_s, size_uv=200.0):
        for peak_s in peaks_s:
            self.data[FC4] += size_uv * np.exp(-0.5 * ((self.times - peak_s) / 0.055) ** 2)
        return self

    def readings(self, chunk_s=0.05, gaps_s=(), **settings):
        detector = GestureDetector(self.montage, GestureSettings(**settings))
        step = max(1, round(chunk_s * self.montage.rate_hz))
        return [
            detector.push(
                Chunk(
                    self.data[:, first : first + step],
                    self.times[first],
                    any(0 <= gap_s - self.times[first] < chunk_s for gap_s in gaps_s),
                )
            )
            for first in range(0, len(self.times), step)
        ]

    def events(self, chunk_s=0.5, **options):
        return [event for one in self.readings(chunk_s, **options) for event in one.events]

    def kinds(self, **options):
        return [event.kind.value for event in self.events(**options)]
