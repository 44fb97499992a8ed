"""Journeys through real buildings by a recorded rider, in virtual time, with each kind of lidar.

Run `python -m benchmarks.driving.map_journeys [--rows WORD...] [--seeds N] [--log FILE]`. With a
log, a run that was interrupted carries on where it ended.
"""

import argparse
import json
import math
from dataclasses import asdict, dataclass
from pathlib import Path
from statistics import median

from benchmarks.driving.journeys import FIRST_SEED
from benchmarks.driving.map_guard import whole_lines
from mi_bci_nodes.decoding.options import TrainOptions
from mi_bci_nodes.safety.settings import DriveSettings
from mi_bci_nodes.sim.riders.rider import Rider
from mi_bci_nodes.sim.settings import SimSettings
from mi_bci_nodes.sim.virtual_drive import ride
from mi_bci_nodes.sim.worlds.lidar import LIDARS
from testbed.driving.buildings import REAL_LIDARS
from testbed.driving.journeys import rider_of
from testbed.driving.maps import TUNING_MAPS, MapRoute, map_routes
from testbed.recordings import data_folder

LIMIT = 10.0
"""A journey that takes this many times the joystick's time has not arrived."""


@dataclass(frozen=True)
class Row:
    steering: str
    lidar: str = SimSettings.lidar
    confirm: bool = DriveSettings.confirm

    def __str__(self) -> str:
        return f"{self.steering}{', no confirming' * (not self.confirm)} | {self.lidar}"


ROWS = (
    Row("scanning"),
    Row("scanning", confirm=False),
    Row("imagery"),
    Row("imagery", confirm=False),
    *(Row("scanning", lidar) for lidar in REAL_LIDARS[1:]),
)


@dataclass(frozen=True)
class Outcome:
    building: str
    times_joystick: float
    """Infinite if the rider did not arrive."""
    collisions: int


def journey(row: Row, route: MapRoute, seed: int, data: Path) -> Outcome:
    rider_data, plan = rider_of("graz", data, TrainOptions()), route.floorplan
    done = ride(
        Rider(rider_data.eeg_clips, plan, seed),
        plan,
        rider_data.model if row.steering == "imagery" else None,
        LIMIT * route.joystick_s,
        DriveSettings(confirm=row.confirm),
        lidar=LIDARS[row.lidar],
        seed=seed,
    )
    seconds = done.seconds if done.score.reached_goal else math.inf
    return Outcome(plan.name, seconds / route.joystick_s, done.score.collisions)


def summary(outcomes: list[Outcome]) -> str:
    """The median is of all journeys, with those that did not arrive as the slowest."""
    times = [outcome.times_joystick for outcome in outcomes]
    return f"{sum(map(math.isfinite, times))} of {len(times)} | {median(times):.2f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", nargs="+", default=[""], help="only rows with one of these words")
    parser.add_argument("--seeds", type=int, default=1, help="journeys along each route")
    parser.add_argument("--every", type=int, default=1, metavar="N", help="take every Nth route")
    parser.add_argument("--log", type=Path, help="a line is added for each journey")
    arguments, data = parser.parse_args(), data_folder()
    logged = {line.pop("journey"): Outcome(**line) for line in whole_lines(arguments.log)}

    def outcome(row: Row, route: MapRoute, seed: int) -> Outcome:
        if (name := f"{row} | {seed}") not in logged:
            logged[name] = journey(row, route, seed, data)
            if arguments.log:
                with arguments.log.open("a") as log:
                    print(json.dumps({"journey": name, **asdict(logged[name])}), file=log)
        return logged[name]

    print("| Steering | Lidar | Arrived | Time | Collisions | Arrived, other maps | Time |")
    print("|---" * 7 + "|")
    for row in (row for row in ROWS if any(word in str(row) for word in arguments.rows)):
        routes = list(enumerate(map_routes(data) * arguments.seeds, FIRST_SEED))
        done = [outcome(row, route, seed) for seed, route in routes[:: arguments.every]]
        others = [one for one in done if one.building not in TUNING_MAPS]
        collisions = sum(one.collisions for one in done)
        print(f"| {row} | {summary(done)} | {collisions} | {summary(others)} |", flush=True)


if __name__ == "__main__":
    main()
