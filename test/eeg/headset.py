"""A real LSL outlet that behaves like a vendor's."""

import threading
import time
import uuid

import numpy as np
import pylsl


class Headset:
    def __init__(
        self, labels, *, name=None, rate_hz=128, source="unit-1", unit="", scale=1.0, offset=0.0
    ):
        """`labels` is a count for a stream that has none."""
        self.name = name or f"test-{uuid.uuid4().hex}"
        count = labels if isinstance(labels, int) else len(labels)
        info = pylsl.StreamInfo(self.name, "EEG", count, rate_hz, "double64", source)
        if not isinstance(labels, int):
            info.set_channel_labels(list(labels))
            info.set_channel_types("EEG")
        if unit:
            info.set_channel_units(unit)
        self._outlet = pylsl.StreamOutlet(info)
        self._rate_hz, self._count, self._scale, self._offset = rate_hz, count, scale, offset
        self.stalled = False
        self.clock_s = 0.0
        self.period_s = 0.03
        self.alter = lambda samples: samples
        """Takes and returns samples by channels, in microvolts."""
        self._ended = threading.Event()
        self._thread = threading.Thread(target=self._send)
        self._thread.start()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._ended.set()
        self._thread.join()
        self._outlet = None

    def _send(self):
        rng = np.random.default_rng(0)
        started_s, sent = time.monotonic(), 0
        while not self._ended.wait(self.period_s):
            count = int((time.monotonic() - started_s) * self._rate_hz) - sent
            if self.stalled:
                continue
            sent += count
            # Sample by sample and stamped when sent, so that a backlog looks new.
            for sample in self.alter(rng.normal(self._offset, 5, (count, self._count))):
                self._outlet.push_sample(sample * self._scale, pylsl.local_clock() + self.clock_s)
