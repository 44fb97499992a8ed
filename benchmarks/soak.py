"""Half an hour of arming, driving and stopping through the live graph: `python -m benchmarks.soak`.

Neither memory nor delay may grow. `--minutes N` sets another length.
"""

import argparse
import tempfile
import time
from collections import Counter
from pathlib import Path

import numpy as np

from benchmarks.live_rig import Decisions, Stopwatch, live_rig, memory_mb, spread, train_model

_PARTS = 6


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--minutes", type=float, default=30.0)
    part_min = parser.parse_args().minutes / _PARTS
    with (
        tempfile.TemporaryDirectory() as folder,
        live_rig(train_model(Path(folder)), 14, 128, samples_per_push=4) as rig,
    ):
        rig.await_ready()
        decisions, stopwatch = Decisions(rig), Stopwatch(rig)
        started_s, all_ms, memories = time.monotonic(), [], []
        print("| Minutes | Memory, MB | Decision delay, ms | Stops | Stop latency, ms |")
        print("|---|---|---|---|---|")
        for part in range(1, _PARTS + 1):
            stops_ms = []
            while time.monotonic() - started_s < 60 * part * part_min:
                if stop := stopwatch.stop():
                    stops_ms.append(stop.latency_ms)
            all_ms += stops_ms
            memories.append(memory_mb(rig))
            print(
                f"| {(part - 1) * part_min:g}–{part * part_min:g} "
                f"| {sum(memories[-1].values()):.1f} | {spread(decisions.take_ms())} "
                f"| {len(stops_ms)} | {spread(stops_ms)} |",
                flush=True,
            )
    print("\nDelays are median / 99th percentile / largest.")
    print(f"All {len(all_ms)} stops: {spread(all_ms)} ms; {np.sum(np.array(all_ms) > 20)} over 20.")
    growth = (f"{name} {mb - memories[0][name]:+.2f}" for name, mb in memories[-1].items())
    print(f"Memory since the first row, MB: {', '.join(growth)}.")
    print("Why the chair stopped:", dict(Counter(rig.stop_reasons)))


if __name__ == "__main__":
    main()
