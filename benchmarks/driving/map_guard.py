"""Random commands in real buildings, with each kind of lidar: does the chair hit anything?

Run `python -m benchmarks.driving.map_guard [--hours H] [--log FILE]`. With a log, a run that was
interrupted carries on where it ended, and several runs can share the work with `--part I/N`.
"""

import argparse
import json
import math
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from testbed.driving.buildings import (
    DRIVE_S,
    REAL_LIDARS,
    Drive,
    drive,
)
from testbed.recordings import data_folder

FIRST_SEED = 30_000
"""Constants were chosen on lower seeds."""


def table(drives: list[Drive]) -> str:
    lines = [
        "| Lidar | Hours | Distance | Commands | Guard stepped in | Closest | Collisions |",
        "|---" * 7 + "|",
    ]
    for name in (*REAL_LIDARS, "all"):
        if some := [one for one in drives if name in (one.lidar, "all")]:
            lines.append(
                f"| {name} | {len(some) * DRIVE_S / 3600:.1f} "
                f"| {sum(one.distance_m for one in some) / 1000:.1f} km "
                f"| {sum(one.commands for one in some)} | {sum(one.interventions for one in some)} "
                f"| {1000 * min(one.closest_m for one in some):.0f} mm "
                f"| {sum(one.collisions for one in some)} |"
            )
    return "\n".join(lines)


def whole_lines(log: Path | None) -> list[dict[str, Any]]:
    """A line that an interruption cut short is left out, so its work is done again."""
    lines = log.read_text().splitlines() if log and log.exists() else []
    return [json.loads(line[line.rindex("{") :]) for line in lines if line.endswith("}")]


def logged(log: Path | None) -> dict[int, Drive]:
    return {line["seed"]: Drive(**line) for line in whole_lines(log)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--hours", type=float, default=100.0, help="virtual hours in all")
    parser.add_argument("--log", type=Path, help="a line is added for each drive of 3 minutes")
    parser.add_argument("--part", default="1/1", metavar="I/N", help="take the Ith of N parts")
    arguments = parser.parse_args()
    part, parts = map(int, arguments.part.split("/"))
    seeds = FIRST_SEED + np.arange(math.ceil(arguments.hours * 3600 / DRIVE_S))
    done = logged(arguments.log)
    for seed in np.array_split(seeds, parts)[part - 1].tolist():
        if seed not in done:
            done[seed] = drive(seed, data_folder())
            if arguments.log:
                with arguments.log.open("a") as log:
                    print(json.dumps(asdict(done[seed])), file=log)
    print(table(list({**done, **logged(arguments.log)}.values())))


if __name__ == "__main__":
    main()
