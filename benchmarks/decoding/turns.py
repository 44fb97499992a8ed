"""Turns without cues: recordings replayed with a model and thresholds that have not seen them.

python -m benchmarks.decoding.turns [--decoder NAME...] [--only graz|people] [--development]
"""

import argparse
from collections.abc import Iterator
from pathlib import Path

from benchmarks.decoding.imagery_people import REPORTED, TUNING, Group, physionet, runs
from mi_bci_nodes.decoding.options import TrainOptions
from mi_bci_nodes.decoding.starter.model import load_starter
from mi_bci_nodes.decoding.training import build_starter
from mi_bci_nodes.decoding.training.trainer import train
from testbed.decoding.turns import Replays, crossed_halves, tally
from testbed.recordings import data_folder

DECODERS = (TrainOptions.decoder, "cemd-spcnn")
SCALES = (0.7, 0.85, 1.15, 1.3)
CALIBRATION_RUNS = {"cap": 4, "openbci": 2}
"""Each gives about 80 trials."""


def people(data: Path, group: Group, decoder: str) -> Iterator[tuple[str, Replays]]:
    """Later runs with a model of the first ones, and PhysioNet's with a model of the other two."""
    for folder, persons in (("cap", group.cap), ("openbci", group.openbci)):
        for person in persons:
            recordings, count = runs(data, folder, person), CALIBRATION_RUNS[folder]
            options = TrainOptions(decoder, starter=group.starter(load_starter()))
            model = train(recordings[:count], options)
            verdict = f"{model.accuracy:.0%}, {'fit' if model.fit_to_drive else 'unfit'}"
            yield f"`{folder}` {person} ({verdict})", [(one, model) for one in recordings[count:]]
    replays = []
    for person in group.physionet:
        recordings = physionet(data, person)
        options = TrainOptions(
            decoder, build_starter.EVENTS, starter=group.starter(load_starter(), person)
        )
        replays += [
            (replayed, train([one for one in recordings if one is not replayed], options))
            for replayed in recordings
        ]
    fit = [(recording, model) for recording, model in replays if model.fit_to_drive]
    yield f"PhysioNet, the {len(fit)} of {len(replays)} models that are fit", fit


def _heading(first: str) -> str:
    return f"| {first} | Right | Wrong | False a minute of rest | Repeats |\n|---|---|---|---|---|"


def table(data: Path, decoder: str = TrainOptions.decoder) -> str:
    halves = crossed_halves(data, TrainOptions(decoder=decoder))
    usual = tally(halves)
    lines = [
        _heading(f"Graz, thresholds of {decoder}"),
        "| target | ≥ 32 of 40 | ≤ 2 | ≤ 1 | |",
        usual.row(f"as calibrated: {'met' if usual.met else '**missed**'}"),
        *(tally(halves, scale).row(f"× {scale}") for scale in SCALES),
    ]
    return "\n".join(lines)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--decoder", nargs="+", help="default: two for Graz, tangent for the rest")
    parser.add_argument("--only", choices=("graz", "people"))
    parser.add_argument("--development", action="store_true", help="on the tuning people")
    arguments = parser.parse_args()
    data, group = data_folder(), TUNING if arguments.development else REPORTED
    if arguments.only != "people":
        for decoder in arguments.decoder or DECODERS:
            print(table(data, decoder), end="\n\n", flush=True)
    if arguments.only != "graz":
        for decoder in arguments.decoder or ("tangent",):
            print(_heading(f"The {group.name} people, with {decoder}"))
            for name, replays in people(data, group, decoder):
                print(tally(replays).row(name), flush=True)


if __name__ == "__main__":
    main()
