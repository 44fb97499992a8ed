"""How often the limb moves for simulated patients who are made of held-out trials.

    python -m benchmarks.rehab [--seeds N] [--sessions N] [--people graz p4 ...] [--decisions ...]

Each seed trains on the first half of each of a person's recordings, and deals the trials of the
second halves, in virtual time and in another order for each session.
"""

import argparse
import statistics

from mi_bci_nodes.decoding.options import TrainOptions
from mi_bci_nodes.eeg.reading import read_recording
from mi_bci_nodes.sim.riders.rider_data import make_rider_data
from mi_bci_nodes.therapy.settings import PATIENTS
from testbed.recordings import data_folder
from testbed.therapy import session

PEOPLE = {
    "graz": "graz.gdf",
    "p4": "cap/p4_offline*.edf",
    "p5": "cap/p5_offline*.edf",
    "p1": "openbci/p1_*.edf",
    "p2": "openbci/p2_*.edf",
    "p3": "openbci/p3_*.edf",
}
"""The `online` runs of `cap` are left out, because their trials end early on success."""


def moved(runs):
    count, total = sum(trial.moved for run in runs for trial in run), sum(map(len, runs))
    return f"{count} of {total} ({count / max(1, total):.0%})"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--sessions", type=int, default=5, help="for each seed and patient")
    parser.add_argument("--people", nargs="+", choices=PEOPLE, default=list(PEOPLE))
    parser.add_argument(
        "--decisions", nargs="+", choices=("evidence", "vote"), default=["evidence"]
    )
    arguments = parser.parse_args()
    sessions = range(arguments.seeds * arguments.sessions)
    print("| Person | Decision | Models fit to drive | `cued` | `opposite` | `rest` | Detection |")
    print("|---|---|---|---|---|---|---|")
    for person in arguments.people:
        paths = sorted((data_folder() / "imagery").glob(PEOPLE[person]))
        recordings = [read_recording(path) for path in paths]
        options = (TrainOptions("cemd-spcnn", seed=seed) for seed in range(arguments.seeds))
        casts = [make_rider_data(recordings, [], one) for one in options]
        accuracy = statistics.mean(cast.model.accuracy for cast in casts)
        fit = f"{sum(cast.model.fit_to_drive for cast in casts)} of {len(casts)} ({accuracy:.0%})"
        for decision in arguments.decisions:
            runs = {
                kind: [session(casts[n % len(casts)], kind, n, decision) for n in sessions]
                for kind in PATIENTS
            }
            times_s = [trial.detection_s for run in runs["cued"] for trial in run if trial.moved]
            median = f"{statistics.median(times_s):.1f} s" if times_s else ""
            cells = (person, decision, fit, *map(moved, runs.values()), median)
            print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
