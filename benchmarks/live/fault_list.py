"""The faults that the benchmarks put the live graph through, each with the reason to be given."""

import contextlib
import math
import time
from collections.abc import Iterator
from functools import partial

from mi_bci_nodes.nodes import topics
from testbed.live import faults
from testbed.live.chair_rig import ChairRig


@contextlib.contextmanager
def _samples_lost(rig: ChairRig) -> Iterator[None]:
    with faults.changed(rig.headset, speed=0.05):
        time.sleep(0.6)
    yield


SILENCES = {
    **{
        f"{name} frozen": (partial(faults.frozen, name), reason)
        for name, reason in faults.SILENCES.items()
    },
    "the stream stalled": (partial(faults.stream_stalled, restamp=True), faults.NO_EEG),
    "the scan lost": (partial(faults.changed, lidar_on=False), "scan is stale"),
    "the jaw channel flat": (partial(faults.jaw_channel_at, 0.0), "flat"),
    "an encoder lost": (partial(faults.encoders, (0, 1)), "encoder is lost"),
}
"""The slowest to be noticed, since nothing announces them."""

ALL = {
    **SILENCES,
    **{
        f"{name} killed": (partial(faults.killed, name), reason)
        for name, reason in faults.SILENCES.items()
    },
    "the stream ended": (faults.stream_ended, faults.NO_EEG),
    "0.6 s of samples lost": (_samples_lost, faults.NO_EEG),
    "the jaw channel NaN": (partial(faults.jaw_channel_at, math.nan), "not finite"),
    "the board unplugged": (faults.unplugged, "was lost"),
    "the board reset": (faults.board_reset, "controller (was reset|fell silent)"),
    "the emergency stop": (faults.e_stop_pressed, "emergency stop"),
    "the stop service": (faults.stop_called, "stop button"),
    "a second publisher": (
        partial(faults.publishing, topics.GESTURES, topics.GESTURES.kind()),
        "second publisher",
    ),
}
