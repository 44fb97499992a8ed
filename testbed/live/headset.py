"""A headset on LSL, worn by a rider who clenches and blinks on request, and that can fail."""

import threading
import uuid
from collections import deque

import numpy as np
import pylsl

from mi_bci_nodes.eeg.outlet import ORIGIN_TAG
from mi_bci_nodes.eeg.samples import Montage
from mi_bci_nodes.gestures.channels import jaw_channels

JAW, EYE = "F8", "FC4"
CLENCH_UV = 90.0


class Headset:
    """Loops `background_uv`. `pump` belongs to the rig's thread, and the rest to the test's."""

    def __init__(self, montage: Montage, background_uv, samples_per_push=4, origin=""):
        self.montage = montage
        self.name = f"rig-{uuid.uuid4().hex[:8]}"
        self.jaw, self.eye = montage.rows([JAW, EYE])
        self.jaws = montage.rows(jaw_channels(montage, JAW))
        self.spoil = None
        """Takes each jaw channel's samples, and returns what is sent in their place."""
        self.trouble = None
        """The same for all channels at once, as `ElectrodeTrouble.applied` does."""
        self.stalled = False
        """Samples are kept back, and flushed when this ends."""
        self.restamp = False
        """A flush is stamped as new."""
        self.speed = 1.0
        """Of the headset's clock."""
        self.most_share = None
        """If set, pushes leave a queue at no more than this share of the rate."""
        self.sent = deque(maxlen=round(4 * montage.rate_hz / samples_per_push))
        """The last seconds, as pairs of the time of a push and its samples."""
        self._background_uv, self._count, self._origin = background_uv, samples_per_push, origin
        self._rng = np.random.default_rng(0)
        self._lock = threading.Lock()
        self._gesture_uv = np.zeros((len(montage.labels), 0))
        self._backlog = []
        self._made = 0
        self._due_s = self._outlet = None
        self._free_s = 0.0
        self.switch_on()

    @property
    def gesturing(self):
        return self._gesture_uv.shape[1] > 0

    def switch_on(self, source="the-rider"):
        labels = list(self.montage.labels)
        info = pylsl.StreamInfo(
            self.name, "EEG", len(labels), self.montage.rate_hz, "float32", f"{self.name}-{source}"
        )
        info.set_channel_labels(labels)
        info.set_channel_units("microvolts")
        info.desc().append_child_value(ORIGIN_TAG, self._origin)
        self.switch_off()
        self._outlet = pylsl.StreamOutlet(info)

    def switch_off(self):
        with self._lock:
            outlet, self._outlet = self._outlet, None
        del outlet  # Closing takes a while, so not under the lock.

    def clench(self, seconds):
        samples = round(seconds * self.montage.rate_hz)
        times_s = np.arange(samples) / self.montage.rate_hz
        # Tones, not noise: a chance lull in noise would now and then spoil an arming clench.
        phases = self._rng.random((2, len(self.jaws), 1))
        tones = np.sin(2 * np.pi * (np.reshape([29, 39], (2, 1, 1)) * times_s + phases)).sum(axis=0)
        self.act(self.jaws, CLENCH_UV * 0.7 * tones)

    def double_blink(self):
        times_s = np.arange(round(0.75 * self.montage.rate_hz)) / self.montage.rate_hz
        peaks = sum(np.exp(-0.5 * ((times_s - peak_s) / 0.055) ** 2) for peak_s in (0.2, 0.52))
        self.act(self.eye, 220 * peaks)

    def act(self, row, wave_uv):
        """Add a wave to a channel, or waves to several, from the next sample on."""
        gesture_uv = np.zeros((len(self.montage.labels), np.shape(wave_uv)[-1]))
        gesture_uv[row] = wave_uv
        with self._lock:
            self._gesture_uv = gesture_uv

    def pump(self, now_s):
        """Send what is due, and return when more will be."""
        self._due_s = self._due_s or now_s
        push_s = self._count / self.montage.rate_hz
        with self._lock:
            while self._due_s <= now_s:
                self._backlog.append((self._due_s, self._make()))
                self._due_s += push_s / self.speed
            while self._backlog and not self.stalled and self._free_s <= now_s:
                taken_s, data_uv = self._backlog.pop(0)
                self._push(data_uv, 0.0 if self.restamp else now_s - taken_s, now_s)
                if share := self.most_share:
                    self._free_s = max(self._free_s, now_s - push_s) + push_s / share
        return self._due_s

    def _make(self):
        columns = np.arange(self._made, self._made + self._count)
        self._made += self._count
        data_uv = self._background_uv.take(columns, axis=1, mode="wrap")
        added_uv, self._gesture_uv = np.split(self._gesture_uv, [self._count], axis=1)
        data_uv[:, : added_uv.shape[1]] += added_uv
        if spoil := self.spoil:
            for row in self.jaws:
                data_uv[row] = spoil(data_uv[row])
        if trouble := self.trouble:
            data_uv = trouble(data_uv)
        return data_uv.astype(np.float32)

    def _push(self, data_uv, late_s, now_s):
        self.sent.append((now_s, data_uv))
        if self._outlet:
            self._outlet.push_chunk(np.ascontiguousarray(data_uv.T), pylsl.local_clock() - late_s)
