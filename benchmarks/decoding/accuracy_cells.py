"""Each figure of the accuracy tables, worked out once and kept so that a run can resume."""

import json
import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

from benchmarks.decoding.accuracy_peers import score_peer
from mi_bci_nodes.decoding.options import TrainOptions
from mi_bci_nodes.decoding.scores import REST, Scores, pool
from mi_bci_nodes.decoding.training.crossvalidation import train_on_people
from mi_bci_nodes.decoding.training.evaluation import evaluate
from mi_bci_nodes.decoding.training.trainer import train
from mi_bci_nodes.decoding.trials import find_trials, parse_event_map
from mi_bci_nodes.eeg.reading import read_recording
from mi_bci_nodes.eeg.recording import Recording
from mi_bci_nodes.system.atomic_files import write_atomically
from testbed.decoding.shuffling import shuffle_cues

PEOPLE = range(1, 10)
Cell = dict[str, float]
_read = cache(read_recording)


@dataclass(frozen=True)
class Cache:
    folder: Path

    def get(self, name: str, compute: Callable[[], Cell]) -> Cell:
        path = self.folder / (re.sub(r"\W+", "-", name) + ".json")
        if not path.exists():
            self.folder.mkdir(parents=True, exist_ok=True)
            write_atomically(path, json.dumps(compute()).encode())
        cell: Cell = json.loads(path.read_text())
        return cell


@dataclass(frozen=True)
class LaterDay:
    """BCI Competition IV 2b: learn from the sessions before one, and score that one."""

    data: Path
    scored: int

    def sessions(self, person: int, last: int) -> list[Recording]:
        folder = self.data / "imagery" / "bci4_2b"
        return [_read(folder / f"B0{person}0{day}-epo.fif") for day in range(1, last + 1)]

    def peer(self, name: str, person: int) -> Cell:
        *training, test = self.sessions(person, self.scored)
        return score_peer(name, training, test)

    def decoder(self, options: TrainOptions, source: str, person: int) -> Cell:
        """From the person's `own` trials, from those and `others`', or as someone `new`."""
        *training, test = self.sessions(person, self.scored)
        if source == "own":
            return _cell(evaluate(train(training, replace(options, folds=0)), [test]))
        others = [self.sessions(other, 3) for other in PEOPLE if other != person]
        if source == "new":
            model = train_on_people(others, options, lambda _: None)
        else:
            pooled = [recording for recordings in others for recording in recordings]
            model = train(training, replace(options, folds=0, others=pooled))
        return _cell(evaluate(model, [test]))


def raw_runs(data: Path, options: TrainOptions, person: int, runs: tuple[int, ...]) -> Cell:
    """PhysioNet: each run is scored by a model of the person's other runs."""
    folder = data / "imagery" / "physionet"
    recordings = [_read(folder / f"S{person:03}R{run:02}.edf") for run in runs]
    options = replace(options, event_map=parse_event_map("left=T1,right=T2,rest=T0"), folds=0)
    scores = []
    for test in recordings:
        model = train([one for one in recordings if one is not test], options)
        scores.append(evaluate(model, [test], options.event_map))
    return _cell(pool(scores))


def graz_halves(data: Path, options: TrainOptions) -> Cell:
    """The first 20 trials teach, and the other 20 are scored."""
    whole = _read(data / "imagery" / "graz.gdf")
    cut = [trial for trial in find_trials(whole) if trial.label != REST][19].last
    model = train([whole.crop(0, cut)], replace(options, folds=0))
    return _cell(evaluate(model, [whole.crop(cut, whole.samples)]))


def shuffled(data: Path, options: TrainOptions) -> Cell:
    model = train([shuffle_cues(_read(data / "imagery" / "graz.gdf"), seed=0)], options)
    return {"trial": model.accuracy, "fit": model.fit_to_drive}


def _cell(scores: Scores) -> Cell:
    rest = {} if scores.rest_accuracy is None else {"rest": scores.rest_accuracy}
    return {"trial": scores.accuracy, "window": scores.window_accuracy, **rest}
