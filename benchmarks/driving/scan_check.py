"""Comparing scans with the odometry: does it raise false faults, and does it find true ones?

Run `python -m benchmarks.driving.scan_check [--hours H] [--trials N] [--first-seed N]`.
"""

import argparse
import math
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path
from statistics import median

from mi_bci_nodes.causes import Cause
from testbed.driving.buildings import DRIVE_S
from testbed.driving.lidar_logs import ROBOTS, TUNING_LOGS, faults_in, read_log
from testbed.driving.scan_faults import (
    DISAGREEMENTS,
    FAULTS,
    busy_building,
    deceive_in_building,
    lidar_of,
)
from testbed.recordings import data_folder

FIRST_SEED = 60_000
"""Constants were chosen on lower seeds."""


def print_row(name: str, distance_m: float, faults: Sequence[tuple[float, Cause]]) -> None:
    false = sum(cause.code in DISAGREEMENTS for _, cause in faults)
    print(f"| {name} | {distance_m:.0f} m | {false} | {len(faults) - false} |", flush=True)


def print_false_faults(data: Path, seeds: range) -> None:
    print("| Scans | Distance | Faults of the comparison | Other faults of the lidar |")
    print("|---" * 4 + "|")
    for name, robot in ROBOTS.items():
        entries = read_log(data / "lidar" / name)
        distance_m = sum(one.pose.distance_m(other.pose) for one, other in pairwise(entries))
        tuned = " (tuned on)" * (name in TUNING_LOGS)
        print_row(name + tuned, distance_m, faults_in(entries, robot))
    drives = [busy_building(seed, data) for seed in seeds]
    print_row(
        f"{len(drives) * DRIVE_S / 3600:.1f} simulated hours among people",
        sum(one.distance_m for one in drives),
        [fault for one in drives for fault in one.faults],
    )
    print()
    for seed, one in zip(seeds, drives, strict=True):
        for at_s, cause in one.faults:
            print(f"Seed {seed}, {one.building}, {lidar_of(seed)}: {cause.code.name}, {at_s:.1f} s")


def print_true_faults(data: Path, seeds: range) -> None:
    print(
        "\n| Fault | Noticed | Not noticed: travel at most | Travel: median | Most | Collisions |"
    )
    print("|---" * 6 + "|")
    collisions = []
    for fault in FAULTS:
        trials = [deceive_in_building(seed, data, fault) for seed in seeds]
        noticed_m = [one.travel_m for one in trials if one.noticed]
        missed_m = max((one.travel_m for one in trials if not one.noticed), default=0.0)
        print(
            f"| {fault} | {len(noticed_m)} of {len(trials)} | {missed_m:.2f} m "
            f"| {median(noticed_m or [math.nan]):.2f} m | {max(noticed_m or [math.nan]):.2f} m "
            f"| {sum(one.collided for one in trials)} |",
            flush=True,
        )
        collisions += [
            f"Seed {seed}, {one.building}, {lidar_of(seed)}, {fault}: "
            f"a collision, with {one.travel_m:.2f} m of travel"
            for seed, one in zip(seeds, trials, strict=True)
            if one.collided
        ]
    print("", *collisions, sep="\n")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--hours", type=float, default=10.0, help="virtual hours among people")
    parser.add_argument("--trials", type=int, default=200, help="of each fault")
    parser.add_argument("--first-seed", type=int, default=FIRST_SEED)
    arguments, data = parser.parse_args(), data_folder()
    first, drives = arguments.first_seed, math.ceil(arguments.hours * 3600 / DRIVE_S)
    print_false_faults(data, range(first, first + drives))
    print_true_faults(data, range(first, first + arguments.trials))


if __name__ == "__main__":
    main()
