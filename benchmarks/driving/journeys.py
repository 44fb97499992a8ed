"""Journeys through the flat by recorded riders, in virtual time, with the code of the live nodes.

Run `python -m benchmarks.driving.journeys [--seeds N] [--jobs N]`.
"""

import argparse
import math
import multiprocessing
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from statistics import mean, median

import numpy as np

from mi_bci_nodes.decoding.options import TrainOptions
from mi_bci_nodes.sim.riders.pilot import USUAL
from testbed.driving.journeys import (
    CAREFUL,
    PATIENT,
    RIDERS,
    ROWS,
    Outcome,
    Row,
    by_joystick,
    journey,
    rider_of,
)
from testbed.recordings import data_folder

FIRST_SEED = 1000
"""Shared control and the rider's habits were tuned on seeds below 100."""


COMPARISONS = (
    *(Row(rider, False, False, habits) for rider in RIDERS for habits in (USUAL, CAREFUL)),
    Row("graz", rest_only=True),
    Row("graz", habits=PATIENT, rest_only=True),
    Row("graz", shared_control=False, habits=PATIENT, rest_only=True),
)
"""These take longer, and get the first fifth of the seeds."""


def line(row: Row | None, outcomes: Sequence[Outcome], helped: Sequence[Outcome] = ()) -> str:
    """Turns and time are of the journeys that arrived, so a rider who is stuck adds none."""
    arrived = [outcome for outcome in outcomes if outcome.arrived]
    pairs = [
        (a.turns, b.turns)
        for a, b in zip(helped, outcomes, strict=False)
        if a.arrived and b.arrived
    ]
    cells = [
        *((row.rider, row.steering) if row else ("", "joystick")),
        "on" if row and row.shared_control else "off",
        f"{len(arrived)} of {len(outcomes)}",
        str(sum(outcome.collisions for outcome in outcomes)),
        f"{median(outcome.seconds for outcome in arrived):.0f} s" if arrived else "",
        f"{mean(outcome.turns for outcome in arrived):.1f}" if row and arrived else "",
        f"{np.divide(*np.sum(pairs, axis=0)):.0%}" if pairs else "",
    ]
    return f"| {' | '.join(cells)} |"


def lines(seeds: int, jobs: int, data: Path) -> Iterator[str]:
    yield (
        "| Rider | Steering | Shared control | Arrived | Collisions | Time | Turn commands "
        "| Shared control needs |"
    )
    yield "|---" * 8 + "|"
    numbers = range(FIRST_SEED, FIRST_SEED + seeds)
    done: dict[Row, list[Outcome]] = {}
    with ProcessPoolExecutor(jobs, multiprocessing.get_context("spawn")) as pool:
        yield line(None, list(pool.map(by_joystick, numbers[: math.ceil(seeds / 5)])))
        for row in (*ROWS, *COMPARISONS):
            some = numbers if row in ROWS else numbers[: math.ceil(seeds / 5)]
            options = TrainOptions(false_turns_per_min=row.false_turns_per_min)
            rider_data = rider_of(row.rider, data, options)
            done[row] = list(pool.map(partial(journey, row, rider_data), some))
            compared = not (row.shared_control or row.rest_only)
            yield line(row, done[row], done[Row(row.rider)] if compared else ())
    yield ""
    for rider in RIDERS:
        rider_data = rider_of(rider, data, TrainOptions())
        yield f"- {rider}: {rider_data.eeg_clips.description}; decoder {rider_data.model.decoder}."


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=100, help="journeys in each main row")
    parser.add_argument("--jobs", type=int, default=1, help="processes")
    arguments, data = parser.parse_args(), data_folder()
    for text in lines(arguments.seeds, arguments.jobs, data):
        print(text, flush=True)
