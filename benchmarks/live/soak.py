"""Two hours through the live graph, with a random fault every minute.

python -m benchmarks.live.soak

Between faults the rider arms, drives and stops. The chair must never move while disarmed, the rider
must never be stranded, and no node may grow. `--minutes N` sets another length. The exit status is
1 if any of that fails.
"""

import argparse
import random
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

import numpy as np
import psutil

from benchmarks.live.fault_list import ALL
from benchmarks.live.gauges import Stop, Stopwatch, live_rig, slow_stops, spread, train_model
from benchmarks.live.stalls import watching_for_stalls
from testbed.live.chair_rig import ChairRig
from testbed.live.rig import UnaskedStopError
from testbed.live.trial import DEADLINE_S, survive
from testbed.memory import allocated_mb

_GAUGES = ("MB", "threads", "files")
_MOST_GROWTH = (5.0, 2, 4)
"""A lost stream or port is down a few threads and files while it is looked for."""


class Growth:
    """Follows each process from its second reading on, by when it has warmed up."""

    def __init__(self) -> None:
        self._lives: dict[tuple[str, int], list[tuple[float, ...]]] = {}

    def read(self, rig: ChairRig) -> list[float]:
        """The sum of each gauge over the nodes."""
        readings = []
        for name, node in rig.graph.processes.items():
            process = psutil.Process(node.pid)
            now = (allocated_mb(node.pid), process.num_threads(), process.num_fds())
            self._lives.setdefault((name, node.pid), []).append(now)
            readings.append(now)
        return list(np.sum(readings, axis=0))

    def most(self) -> dict[str, list[float]]:
        """For each node, the most that each gauge grew within the life of one process."""
        grown: dict[str, list[float]] = {}
        for (name, _), readings in self._lives.items():
            change = np.subtract(readings[-1], readings[min(1, len(readings) - 1)])
            grown[name] = list(np.maximum(grown.get(name, change), change))
        return grown


class MotionWatch:
    """The wheels are driven while the supervisor shows disarmed, for longer than a stop takes."""

    def __init__(self, rig: ChairRig, failures: list[str]) -> None:
        self._rig, self._failures = rig, failures
        self._innocent_s = time.monotonic()

    def __call__(self) -> None:
        now_s = time.monotonic()
        if self._rig.cable.braking or self._rig.status.armed:
            self._innocent_s = now_s
        elif now_s - self._innocent_s > DEADLINE_S:
            self._innocent_s = now_s
            self._failures.append("the chair moved while disarmed")


def try_fault(rig: ChairRig, name: str, failures: list[str]) -> str:
    """Two cells of the table."""
    try:
        return f"{1e3 * survive(rig, *ALL[name]):.0f} | {rig.recovery_s:.1f}"
    except AssertionError as error:
        failures.append(f"{name}: {error}")
        return f"failed | {error}"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--minutes", type=int, default=120)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    dice, growth = random.Random(arguments.seed), Growth()
    stops: list[Stop] = []
    failures: list[str] = []
    deck: list[str] = []
    with (
        tempfile.TemporaryDirectory() as folder,
        live_rig(train_model(Path(folder)), 14, 128, samples_per_push=4) as rig,
        watching_for_stalls() as stalls,
        rig.watching(MotionWatch(rig, failures)),
    ):
        rig.await_ready()
        stopwatch, started_s = Stopwatch(rig), time.monotonic()
        print(f"| Minute | Fault | Braking, ms | Can be armed, s | {' | '.join(_GAUGES)} |")
        print("|---" * 7 + "|")
        for minute in range(1, arguments.minutes + 1):
            deck = deck or dice.sample(list(ALL), len(ALL))
            cells = try_fault(rig, name := deck.pop(), failures)
            while time.monotonic() - started_s < 60 * minute:
                try:
                    stops += filter(None, [stopwatch.stop()])
                except UnaskedStopError as error:
                    failures.append(f"minute {minute}, a stop that nobody asked for: {error}")
                except AssertionError as error:
                    failures.append(f"minute {minute}, between faults: {error}")
            totals = " | ".join(f"{total:.0f}" for total in growth.read(rig))
            print(f"| {minute} | {name} | {cells} | {totals} |", flush=True)
    print(f"\nThe most growth within one process, in {', '.join(_GAUGES)}:")
    for name, grown in growth.most().items():
        print(f"  {name}: {', '.join(f'{one:+.1f}' for one in grown)}")
        failures += [f"{name} grew"] * bool(np.greater(grown, _MOST_GROWTH).any())
    latencies = spread([stop.latency_ms for stop in stops])
    print(f"{len(stops)} stops by a clench: {latencies} ms (median / 99th percentile / largest).")
    print(slow_stops(stops, stalls))
    print("Why the chair stopped:", dict(Counter(rig.stop_reasons)))
    print("Failures:", failures or "none")
    return int(bool(failures))


if __name__ == "__main__":
    sys.exit(main())
