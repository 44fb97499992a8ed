"""How soon a fault reaches braking, in the live graph: `python -m benchmarks.live.fault_braking`.

The time runs from when the fault is made, which is no later than when it can be known. By default
only the silences are tried, which are the slowest; `--all` tries every fault.
"""

import argparse
import tempfile
from pathlib import Path

from benchmarks.live.fault_list import ALL, SILENCES
from benchmarks.live.gauges import live_rig, train_model
from testbed.live.trial import survive


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--all", action="store_true")
    chosen = ALL if parser.parse_args().all else SILENCES
    with (
        tempfile.TemporaryDirectory() as folder,
        live_rig(train_model(Path(folder)), 14, 128, samples_per_push=4) as rig,
    ):
        print("| Fault | Braking after, ms | From its end until the rider can be armed, s |")
        print("|---|---|---|")
        for name, (fault, reason) in chosen.items():
            braked_s = survive(rig, fault, reason)
            print(f"| {name} | {1e3 * braked_s:.0f} | {rig.recovery_s:.1f} |", flush=True)


if __name__ == "__main__":
    main()
