"""How often the limb moves for three simulated patients made of held-out trials of graz.gdf.

    python -m benchmarks.rehab [--seeds N]

Each seed trains on the first half, and deals every trial of the second, in virtual time.
"""

import argparse
import statistics
from dataclasses import replace

from benchmarks.recordings import data_folder
from mi_bci_nodes.decoding.options import TrainOptions
from mi_bci_nodes.eeg.reading import read_recording
from mi_bci_nodes.rehab.device import load_device
from mi_bci_nodes.rehab.plan import load_plan
from mi_bci_nodes.rehab.settings import PATIENTS
from mi_bci_nodes.sim.casting import cast_rider
from mi_bci_nodes.sim.clinic import VirtualServos, treat
from mi_bci_nodes.sim.patient import Patient
from mi_bci_nodes.sim.repertoire import Clip


def session(cast, kind, seed, decision="evidence"):
    """The demo's plan, lengthened until the commoner side has dealt all of its trials."""
    device = load_device()
    repetitions = max(len(cast.repertoire.clips[side]) for side in (Clip.LEFT, Clip.RIGHT))
    plan = replace(load_plan("demo", device), repetitions=repetitions, decision=decision)
    patient = Patient(cast.repertoire, kind, seed)
    return treat(patient, cast.model, plan, VirtualServos(device, plan), seed)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=3)
    seeds = range(parser.parse_args().seeds)
    graz = read_recording(data_folder() / "imagery/graz.gdf")
    casts = [cast_rider([graz], [], TrainOptions("cemd-spcnn", seed=seed)) for seed in seeds]
    print("| Decision | Patient | Trials that moved the limb | By seed | Median detection |")
    print("|---|---|---|---|---|")
    for decision in ("evidence", "vote"):
        for kind in PATIENTS:
            runs = [session(casts[seed], kind, seed, decision) for seed in seeds]
            times_s = [trial.detection_s for run in runs for trial in run if trial.moved]
            each = ", ".join(f"{sum(trial.moved for trial in run)}/{len(run)}" for run in runs)
            share = len(times_s) / sum(map(len, runs))
            median = f"{statistics.median(times_s):.1f} s" if kind == "cued" else ""
            print(f"| {decision} | `{kind}` | {share:.0%} | {each} | {median} |", flush=True)


if __name__ == "__main__":
    main()
