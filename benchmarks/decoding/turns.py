"""Turns without cues: recordings replayed with a model and thresholds that have not seen them.

python -m benchmarks.decoding.turns [--decoder NAME...] [--only graz|people] [--development]
"""

import argparse
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from benchmarks.decoding.imagery_people import REPORTED, TUNING, Group, physionet, runs
from benchmarks.recordings import data_folder
from mi_bci_nodes.control.replay import Replay
from mi_bci_nodes.decoding.model import Model
from mi_bci_nodes.decoding.online.evidence import SIDES
from mi_bci_nodes.decoding.options import TrainOptions
from mi_bci_nodes.decoding.starter.model import load_starter
from mi_bci_nodes.decoding.training import build_starter
from mi_bci_nodes.decoding.training.trainer import train
from mi_bci_nodes.decoding.trials import find_trials
from mi_bci_nodes.eeg.reading import read_recording
from mi_bci_nodes.eeg.recording import Recording
from mi_bci_nodes.gestures.settings import GestureSettings

CUES = {"769": "left", "770": "right"}
LATE_S = 2.0
"""A turn may come this long after the imagery has ended."""
BEFORE_CUE_S = 3.0
DECODERS = (TrainOptions.decoder, "cemd-spcnn")
SCALES = (0.7, 0.85, 1.15, 1.3)
CALIBRATION_RUNS = {"cap": 4, "openbci": 2}
"""Each gives about 80 trials."""
Replays = Sequence[tuple[Recording, Model]]


@dataclass
class Tally:
    cues: int = 0
    right: int = 0
    wrong: int = 0
    repeats: int = 0
    """Further turns within a cue's time, which count neither for it nor as false."""
    false: int = 0
    rest_s: float = 0.0

    @property
    def false_per_min(self) -> float:
        return 60 * self.false / self.rest_s

    @property
    def met(self) -> bool:
        return self.right >= 32 and self.wrong <= 2 and self.false_per_min <= 1

    def describe(self) -> str:
        return (
            f"{self.right} of {self.cues}, {self.wrong} wrong, "
            f"{self.false_per_min:.2f} false a minute"
        )

    def row(self, name: str) -> str:
        false = f"{self.false_per_min:.2f} ({self.false} in {self.rest_s:.0f} s)"
        return f"| {name} | {self.right} of {self.cues} | {self.wrong} | {false} | {self.repeats} |"

    def add(self, recording: Recording, turns: Sequence[tuple[float, str]]) -> None:
        """A cue's answer is the first turn in its time. All other time is rest."""
        self.false += len(turns)
        self.rest_s += recording.duration_s
        rate_hz = recording.montage.rate_hz
        coded = any(event.name in build_starter.EVENTS for event in recording.events)
        trials = find_trials(recording, build_starter.EVENTS if coded else None)
        cues = [trial for trial in trials if trial.label in SIDES]
        limits = [*(cue.first for cue in cues[1:]), recording.samples]
        for cue, limit in zip(cues, limits, strict=True):
            from_s, to_s = cue.first / rate_hz, min(cue.last / rate_hz + LATE_S, limit / rate_hz)
            answers = [side for time_s, side in turns if from_s <= time_s < to_s]
            self.cues += 1
            self.false -= len(answers)
            self.rest_s -= to_s - from_s
            if answers:
                self.right += answers[0] == cue.label
                self.wrong += answers[0] != cue.label
                self.repeats += len(answers) - 1


def crossed_halves(data: Path, options: TrainOptions) -> Replays:
    """Each half of the Graz recording, with a model of the other."""
    graz = read_recording(data / "imagery/graz.gdf")
    cues_s = [event.onset_s for event in graz.events if event.name in CUES]
    middle = round((cues_s[len(cues_s) // 2] - BEFORE_CUE_S) * graz.montage.rate_hz)
    first, second = graz.crop(0, middle), graz.crop(middle, graz.samples)
    return [(first, train([second], options)), (second, train([first], options))]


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


def tally(replays: Replays, scale: float = 1.0) -> Tally:
    total = Tally()
    for recording, model in replays:
        thresholds = {side: scale * value for side, value in model.thresholds.items()}
        replay = Replay(recording.montage, GestureSettings(), replace(model, thresholds=thresholds))
        for chunk in recording.chunks():
            replay.push(chunk)
        total.add(recording, [event for event in replay.events if event[1] in SIDES])
    return total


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
