"""How often EEG is called unlike its calibration: on later days, relabelled, and from elsewhere.

python -m benchmarks.decoding.likeness [--decoder NAME] [--development]
"""

import argparse
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.decoding.imagery_people import physionet, runs
from mi_bci_nodes.decoding.options import TrainOptions
from mi_bci_nodes.decoding.preprocessing.channels import by_preference, shared_labels
from mi_bci_nodes.decoding.preprocessing.frontend import FrontEnd
from mi_bci_nodes.decoding.spec import FrontEndSpec
from mi_bci_nodes.decoding.training.trainer import make_decoder
from mi_bci_nodes.decoding.training.windowing import with_reference
from mi_bci_nodes.eeg.reading import read_recording
from mi_bci_nodes.eeg.recording import Recording
from mi_bci_nodes.eeg.samples import Montage
from testbed.recordings import data_folder

TUNING = {"cap": [4], "openbci": [1, 2], "bci4_2b": range(1, 5), "PhysioNet": range(6, 16)}
REPORTED = {"cap": [5], "openbci": [3], "bci4_2b": range(5, 10), "PhysioNet": range(16, 51)}
_SHORT_S = 30


def sessions(data: Path, source: str, person: int) -> list[list[Recording]]:
    """Each day's recordings. PhysioNet's runs are all of one day."""
    if source == "PhysioNet":
        return [[run] for run in physionet(data, person)]
    if source == "bci4_2b":
        paths = sorted((data / "imagery/bci4_2b").glob(f"B0{person}*"))
        return [[read_recording(path)] for path in paths]
    days = defaultdict(list)
    for run in runs(data, source, person):
        days[run.name.split("_")[-2]].append(run)
    return list(days.values())


def verdicts(spec: FrontEndSpec, recording: Recording, montage: Montage) -> Iterator[bool]:
    front_end = FrontEnd(spec, montage)
    return (window.unlike for chunk in recording.chunks() for window in front_end.push(chunk))


def is_soon_named(spec: FrontEndSpec, recording: Recording, names: dict[str, str]) -> bool:
    montage = recording.montage
    renamed = replace(montage, labels=tuple(names.get(one, one) for one in montage.labels))
    return any(verdicts(spec, recording.crop(0, round(_SHORT_S * montage.rate_hz)), renamed))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--decoder", default="tangent", help="whose channels and bands are judged")
    parser.add_argument("--development", action="store_true", help="on the tuning people")
    arguments = parser.parse_args()
    data, group = data_folder(), TUNING if arguments.development else REPORTED
    decoder, rng = make_decoder(TrainOptions(arguments.decoder)), np.random.default_rng(0)
    print("| People | Own runs named | Share of their time | Shuffled labels | Another headset |")
    print("|---|---|---|---|---|")
    for source, people in group.items():
        own, shuffled, other = [], [], []
        stranger = {"cap": "openbci", "openbci": "cap"}.get(source)
        strangers = runs(data, stranger, group[stranger][0]) if stranger else []
        for person in people:
            days = sessions(data, source, person)
            montage = days[0][0].montage
            shared = shared_labels([days[0][0], *strangers])
            labels = tuple(by_preference(shared)[: decoder.most_channels])
            plain = decoder.front_end(Montage(labels, montage.rate_hz))
            plain = replace(plain, align=False, denoiser="none")
            for number, day in enumerate(days[:-1]):
                spec = with_reference(plain, day)
                for run in (run for later in days[number + 1 :] for run in later):
                    own.append(np.fromiter(verdicts(spec, run, run.montage), bool))
                    names = dict(zip(labels, rng.permutation(labels).tolist(), strict=True))
                    shuffled.append(is_soon_named(spec, run, names))
                other += [is_soon_named(spec, run, {}) for run in strangers]
        named = [f"{sum(one)} of {len(one)}" for one in ([*map(any, own)], shuffled, other)]
        share = np.concatenate(own).mean()
        print(f"| {source} | {named[0]} | {share:.1%} | {named[1]} | {named[2]} |", flush=True)


if __name__ == "__main__":
    main()
