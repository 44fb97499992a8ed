"""What a monitor of 64 channels at 1024 Hz adds to the stop: `python -m benchmarks.live.monitor`.

One graph is stopped by turns with and without `mi-bci monitor` and its page in Chromium, so that
whatever else the computer does falls on both alike.
"""

import argparse
import contextlib
import re
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import psutil

from benchmarks.live.gauges import Stopwatch, live_rig, spread
from testbed.chromium import chromium
from testbed.processes import Running


@contextlib.contextmanager
def open_monitor(page, stream: str, folder: Path, shares: list[float]) -> Iterator[None]:
    with Running(folder, "monitor", "--headless", "--stream", stream) as monitor:
        monitor.wait_for("Ctrl-C")
        page.goto(re.search(r"http://\S+", monitor.output)[0])
        page.wait_for_selector("#contact-count:has-text('64')")
        process = psutil.Process(monitor.process.pid)
        began_s, spent_s = time.monotonic(), sum(process.cpu_times()[:2])
        yield
        shares.append((sum(process.cpu_times()[:2]) - spent_s) / (time.monotonic() - began_s))
        assert "not seen" not in page.text_content("#light-clench"), "the monitor was not watching"
        page.goto("about:blank")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--turns", type=int, default=6, help="of each kind")
    parser.add_argument("--stops", type=int, default=8, help="in each turn")
    arguments = parser.parse_args()
    latencies_ms: dict[bool, list[float]] = {False: [], True: []}
    shares: list[float] = []
    with (
        tempfile.TemporaryDirectory() as name,
        chromium() as browser,
        live_rig(Path("starter"), 64, 1024, 32) as rig,
    ):
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        page.set_default_timeout(240_000)
        stopwatch = Stopwatch(rig)
        for turn in range(2 * arguments.turns):
            is_open = turn % 4 in (1, 2)
            monitor = open_monitor(page, rig.headset.name, Path(name), shares)
            with monitor if is_open else contextlib.nullcontext():
                wanted = len(latencies_ms[is_open]) + arguments.stops
                while len(latencies_ms[is_open]) < wanted:
                    if stop := stopwatch.stop():
                        latencies_ms[is_open].append(stop.latency_ms)
        others = [reason for reason in rig.stop_reasons if "clench" not in reason]
    print("| Monitor | Stops | Deciding chunk to the stop on the wire, ms (median / p99 / most) |")
    print("|---|---|---|")
    for is_open, values in latencies_ms.items():
        print(f"| {'Open' if is_open else 'Closed'} | {len(values)} | {spread(values)} |")
    rng = np.random.default_rng(0)
    closed, opened = (rng.choice(one, (2000, len(one))) for one in latencies_ms.values())
    low, high = np.percentile(np.median(opened, axis=1) - np.median(closed, axis=1), [2.5, 97.5])
    added_ms = np.median(latencies_ms[True]) - np.median(latencies_ms[False])
    print(f"It adds {added_ms:.2f} ms to the median (95% interval {low:.2f} to {high:.2f}).")
    print(f"The monitor took {np.mean(shares):.0%} of one core, without its browser.")
    print(f"Stops for another reason than a clench: {others or 'none'}.")


if __name__ == "__main__":
    main()
