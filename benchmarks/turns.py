"""Turns without cues: each half of the Graz recording, replayed with a model of the other half.

Run `python -m benchmarks.turns [--decoder NAME]`.
"""

import argparse
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from benchmarks.recordings import data_folder
from mi_bci_nodes.control.replay import Replay
from mi_bci_nodes.decoding.model import Model
from mi_bci_nodes.decoding.options import TrainOptions
from mi_bci_nodes.decoding.training import train
from mi_bci_nodes.eeg.reading import read_recording
from mi_bci_nodes.eeg.recording import Recording
from mi_bci_nodes.gestures.settings import GestureSettings

CUES = {"769": "left", "770": "right"}
ANSWER_S = 6.0
BEFORE_CUE_S = 3.0
DECODERS = (TrainOptions.decoder, "cemd-spcnn")
SCALES = (0.7, 0.85, 1.15, 1.3)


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
        return self.right >= 32 and self.wrong <= 2 and self.false_per_min <= 1.25

    def add(self, recording: Recording, turns: Sequence[tuple[float, str]]) -> None:
        """A turn counts for a cue if it is the first within 6 s after it. All else is rest."""
        self.false += len(turns)
        self.rest_s += recording.duration_s
        for cue in (event for event in recording.events if event.name in CUES):
            answers = [side for time_s, side in turns if 0 <= time_s - cue.onset_s < ANSWER_S]
            self.cues += 1
            self.false -= len(answers)
            self.rest_s -= min(ANSWER_S, recording.duration_s - cue.onset_s)
            if answers:
                self.right += answers[0] == CUES[cue.name]
                self.wrong += answers[0] != CUES[cue.name]
                self.repeats += len(answers) - 1


def crossed_halves(data: Path, options: TrainOptions) -> list[tuple[Recording, Model]]:
    """Each half, with a model and thresholds that have seen only the other."""
    graz = read_recording(data / "imagery/graz.gdf")
    cues_s = [event.onset_s for event in graz.events if event.name in CUES]
    middle = round((cues_s[len(cues_s) // 2] - BEFORE_CUE_S) * graz.montage.rate_hz)
    first, second = graz.crop(0, middle), graz.crop(middle, graz.samples)
    return [(first, train([second], options)), (second, train([first], options))]


def tally(halves: Sequence[tuple[Recording, Model]], scale: float = 1.0) -> Tally:
    total = Tally()
    for half, model in halves:
        thresholds = {side: scale * value for side, value in model.thresholds.items()}
        replay = Replay(half.montage, GestureSettings(), replace(model, thresholds=thresholds))
        for chunk in half.chunks():
            replay.push(chunk)
        total.add(half, replay.events)
    return total


def table(data: Path, decoder: str = TrainOptions.decoder) -> str:
    halves = crossed_halves(data, TrainOptions(decoder=decoder))
    lines = [
        f"| Thresholds ({decoder}) | Right | Wrong | False a minute of rest | Repeats |",
        "|---|---|---|---|---|",
        "| target | ≥ 32 of 40 | ≤ 2 | ≤ 1.25 | |",
    ]
    for scale in (1.0, *SCALES):
        one = tally(halves, scale)
        verdict = "met" if one.met else "**missed**"
        name = f"as calibrated: {verdict}" if scale == 1 else f"× {scale}"
        false = f"{one.false_per_min:.2f} ({one.false} in {one.rest_s:.0f} s)"
        lines.append(
            f"| {name} | {one.right} of {one.cues} | {one.wrong} | {false} | {one.repeats} |"
        )
    return "\n".join(lines)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--decoder", nargs="+", default=DECODERS)
    print(*(table(data_folder(), name) for name in parser.parse_args().decoder), sep="\n\n")
