"""Where the stop's slowest times come from: `python -m benchmarks.live.sender_priority`.

liblsl sends from threads of its own, in the headset's program. This times each push to `eeg/raw`
while other programs keep every core busy, by turns with those threads at the usual priority and at
a real-time one. It needs the right to real-time priority.
"""

import argparse
import contextlib
import os
import sys
import tempfile
import threading
import time
from collections import defaultdict
from pathlib import Path

import numpy as np
from sensor_msgs.msg import PointCloud2

from benchmarks.live.gauges import FOURTEEN, spread
from mi_bci_nodes.eeg.samples import Montage
from mi_bci_nodes.nodes import topics
from mi_bci_nodes.system.network import stay_on_this_computer
from testbed.live.chair_rig import ChairRig
from testbed.live.headset import Headset
from testbed.realtime import busy_cores

_PUSH = 4
_TURN_S, _SLOW_MS = 10.0, 10.0
_BUSY_PER_CORE = 3
_PRIORITIES = {"Usual": (os.SCHED_OTHER, 0), "Real-time": (os.SCHED_RR, 10)}


def liblsl_threads() -> list[int]:
    """Those of this process that are neither Python's nor named as Fast DDS names its own."""
    pythons = {thread.native_id for thread in threading.enumerate()}
    return [
        int(task.name)
        for task in Path("/proc/self/task").iterdir()
        if int(task.name) not in pythons and not (task / "comm").read_text().startswith("dds")
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--turns", type=int, default=6)
    turns = parser.parse_args().turns
    stay_on_this_computer()
    sys.setswitchinterval(0.0005)
    noise_uv = np.random.default_rng(0).normal(0, 5, (len(FOURTEEN), 12800))
    headset = Headset(Montage(FOURTEEN, 128.0), noise_uv, _PUSH)
    heard_ms: list[float] = []
    delays_ms = defaultdict(list)

    def on_raw(cloud: PointCloud2) -> None:
        """Pushes that were held up come as one chunk, and each counts."""
        pushes = list(headset.sent)[-max(1, cloud.width // _PUSH) :]
        heard_ms.extend(1e3 * (time.monotonic() - sent_s) for sent_s, _ in pushes)

    with contextlib.ExitStack() as held:
        folder = Path(held.enter_context(tempfile.TemporaryDirectory()))
        rig = held.enter_context(ChairRig(folder, headset, names=["eeg_acquisition"]))
        rig.subscribe(topics.EEG_RAW, on_raw)
        rig.until(lambda: heard_ms, 90.0)
        held.enter_context(busy_cores(_BUSY_PER_CORE))
        for name, (policy, rank) in [*_PRIORITIES.items()] * turns:
            for thread in liblsl_threads():
                os.sched_setscheduler(thread, policy, os.sched_param(rank))
            heard_ms.clear()
            rig.rest(_TURN_S)
            delays_ms[name] += heard_ms
    print(f"| The sender's priority | Pushes | Median / 99% / largest, ms | Over {_SLOW_MS:g} ms |")
    print("|---|---|---|---|")
    for name, delays in delays_ms.items():
        slow = sum(delay > _SLOW_MS for delay in delays)
        print(f"| {name} | {len(delays)} | {spread(delays)} | {slow} |")


if __name__ == "__main__":
    main()
