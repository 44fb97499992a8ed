"""A headset on LSL, worn by a rider who clenches and blinks on request, and that can fail."""

import contextlib
import threading
import time
import uuid
from collections import deque
from functools import cached_property

import numpy as np
import pylsl

from mi_bci_nodes.eeg.outlet import ORIGIN_TAG
from mi_bci_nodes.eeg.samples import Montage
from mi_bci_nodes.gestures.channels import jaw_channels
from mi_bci_nodes.system.network import stay_on_this_computer
from testbed.realtime import repeating, with_realtime_threads

JAW, EYE = "F8", "FC4"
CLENCH_UV = 90.0
_TYPES = {"float32": np.float32, "double64": np.float64}


class Headset:
    """Loops `background_uv`. A rig pumps it, or as a context manager it pumps itself.

    The keywords are what its stream declares. Each sample is multiplied by `scale` as it is sent.
    """

    def __init__(
        self,
        montage: Montage,
        background_uv,
        samples_per_push=4,
        origin="",
        *,
        name=None,
        source=None,
        unit="microvolts",
        scale=1.0,
        labelled=True,
        channel_format="float32",
    ):
        stay_on_this_computer()  # A headset is made before the rig that would see to this.
        self.montage = montage
        self.name = name or f"rig-{uuid.uuid4().hex[:8]}"
        self._source = f"{self.name}-rider" if source is None else source
        self._unit, self._scale = unit, scale
        self._labelled, self._format = labelled, channel_format
        self.trouble = None
        """Takes the samples, and returns what is sent instead, like `ElectrodeTrouble.applied`."""
        self.stalled = False
        """Samples are kept back, and flushed when this ends."""
        self.restamp = False
        """A flush is stamped as new."""
        self.sample_by_sample = False
        """Each sample is pushed by itself and stamped when sent, so that any backlog looks new."""
        self.clock_s = 0.0
        """How far its stamps are ahead."""
        self.speed = 1.0
        """Of the headset's clock."""
        self.sent = deque(maxlen=round(4 * montage.rate_hz / samples_per_push))
        """The last seconds, as pairs of the time of a push and its samples."""
        self._background_uv, self._count, self._origin = background_uv, samples_per_push, origin
        self._rng = np.random.default_rng(0)
        self._lock = threading.Lock()
        self._gesture_uv = np.zeros((len(montage.labels), 0))
        self._backlog = []
        self._made = 0
        self._due_s = self._outlet = None
        self.switch_on()

    def __enter__(self):
        self._held = contextlib.ExitStack()
        self._held.callback(self.switch_off)
        self._held.enter_context(repeating(self._pump_and_sleep))
        return self

    def __exit__(self, *_):
        self._held.close()

    @cached_property
    def jaws(self):
        return self.montage.rows(jaw_channels(self.montage, JAW))

    @property
    def gesturing(self):
        return self._gesture_uv.shape[1] > 0

    def switch_on(self, source=None):
        """With a `source`, it is another headset under the same name."""
        labels, source = list(self.montage.labels), source or self._source
        info = pylsl.StreamInfo(
            self.name, "EEG", len(labels), self.montage.rate_hz, self._format, source
        )
        if self._labelled:
            info.set_channel_labels(labels)
            info.set_channel_types("EEG")
        if self._unit:
            info.set_channel_units(self._unit)
        info.desc().append_child_value(ORIGIN_TAG, self._origin)
        self.switch_off()
        self._outlet = with_realtime_threads(lambda: pylsl.StreamOutlet(info))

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
        self.act(self.montage.rows([EYE]), 220 * peaks)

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
            while self._backlog and not self.stalled:
                taken_s, data_uv = self._backlog.pop(0)
                self._push(data_uv, 0.0 if self.restamp else now_s - taken_s, now_s)
        return self._due_s

    def _pump_and_sleep(self):
        time.sleep(max(0.0, self.pump(time.monotonic()) - time.monotonic()))

    def _make(self):
        columns = np.arange(self._made, self._made + self._count)
        self._made += self._count
        data_uv = self._background_uv.take(columns, axis=1, mode="wrap")
        added_uv, self._gesture_uv = np.split(self._gesture_uv, [self._count], axis=1)
        data_uv[:, : added_uv.shape[1]] += added_uv
        if trouble := self.trouble:
            data_uv = trouble(data_uv)
        return data_uv

    def _push(self, data_uv, late_s, now_s):
        self.sent.append((now_s, data_uv))
        if not self._outlet:
            return
        samples = np.ascontiguousarray(data_uv.T * self._scale, _TYPES[self._format])
        if self.sample_by_sample:
            for sample in samples:
                self._outlet.push_sample(sample, pylsl.local_clock() + self.clock_s)
        else:
            self._outlet.push_chunk(samples, pylsl.local_clock() + self.clock_s - late_s)


def noise_headset(
    labels, *, rate_hz=128, offset=0.0, push_s=0.03, source="unit-1", unit="", **declared
):
    """As a plain vendor's program sends 5 µV of noise. `labels` is a count if it gives none."""
    if isinstance(labels, int):
        labels, declared["labelled"] = [""] * labels, False
    noise_uv = np.random.default_rng(0).normal(offset, 5, (len(labels), 60 * rate_hz))
    headset = Headset(
        Montage(tuple(labels), rate_hz),
        noise_uv,
        round(push_s * rate_hz),
        source=source,
        unit=unit,
        channel_format="double64",
        **declared,
    )
    headset.sample_by_sample = True
    return headset
