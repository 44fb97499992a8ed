"""Random commands in real buildings, with each kind of lidar: does the chair hit anything?

Run `python -m benchmarks.driving.map_guard [--hours H] [--log FILE]`. With a log, a run that was
interrupted carries on where it ended, and several runs can share the work with `--part I/N`.
"""

import argparse
import json
import math
from dataclasses import asdict, dataclass, replace
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.driving.guard import TICK_S, LaggingChair, random_command
from benchmarks.driving.maps import map_routes
from benchmarks.recordings import data_folder
from mi_bci_nodes.control.obstacles.guard import Guard
from mi_bci_nodes.control.settings import DriveSettings, GuardSettings
from mi_bci_nodes.drive.chair import Chair
from mi_bci_nodes.drive.motion import STILL, Pose
from mi_bci_nodes.sim.worlds.floorplan import Floorplan
from mi_bci_nodes.sim.worlds.lidar import LIDARS
from mi_bci_nodes.sim.worlds.world import Obstacles, World, footprint

DRIVE_S = 180.0
FIRST_SEED = 20_000
"""Constants were chosen on lower seeds."""
REAL_LIDARS = [name for name in LIDARS if name != "ideal"]
PARKED_GAP_M = 0.15


@dataclass(frozen=True)
class Drive:
    seed: int
    building: str
    lidar: str
    distance_m: float
    commands: int
    interventions: int
    closest_m: float
    collisions: int


def parked_somewhere(plan: Floorplan, chair: Chair, random: np.random.Generator) -> Floorplan:
    """Near the route, facing any way."""
    legs = list(pairwise([(plan.start.x_m, plan.start.y_m), *plan.route]))
    obstacles = Obstacles(plan.boxes, plan.map)
    while True:
        start, end = np.array(legs[random.integers(len(legs))])
        x_m, y_m = start + random.random() * (end - start) + random.normal(0, 0.3, 2)
        pose = Pose(float(x_m), float(y_m), random.uniform(-math.pi, math.pi))
        if obstacles.gap_m(footprint(chair, pose)) > PARKED_GAP_M:
            return replace(plan, start=pose)


def drive(seed: int, data: Path, guard_type: type[Guard] = Guard) -> Drive:
    random, chair, routes = np.random.default_rng(seed), Chair(), map_routes(data)
    lidar = REAL_LIDARS[seed % len(REAL_LIDARS)]
    plan = parked_somewhere(routes[random.integers(len(routes))].floorplan, chair, random)
    world = World(plan, chair)
    rig = LaggingChair(world, guard_type(chair, GuardSettings()), random, LIDARS[lidar])
    asked, until_s, stepped_in, blocked_s = STILL, 0.0, False, 0.0
    commands, interventions, closest_m = 0, 0, math.inf
    for _ in range(round(DRIVE_S / TICK_S)):
        if rig.now_s >= until_s or blocked_s > 0.5:
            asked, seconds = random_command(DriveSettings.speed_mps, random)
            until_s, stepped_in, blocked_s = rig.now_s + seconds, False, 0.0
            commands += 1
        verdict = rig.tick(asked)
        blocked_s += TICK_S * verdict.blocked
        interventions += verdict.slowed and not stepped_in
        stepped_in |= verdict.slowed
        if verdict.slowed and world.velocity != STILL:
            closest_m = min(closest_m, world.gap_m())
    return Drive(
        seed, plan.name, lidar, rig.distance_m, commands, interventions, closest_m, world.collisions
    )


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
