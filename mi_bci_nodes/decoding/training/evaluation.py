"""Scores a model on cued trials, from the very probabilities that it would give live."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mi_bci_nodes.decoding.live import LiveDecoder
from mi_bci_nodes.decoding.model import Model
from mi_bci_nodes.decoding.scores import REST, Scores
from mi_bci_nodes.decoding.spec import WINDOWS_PER_S
from mi_bci_nodes.decoding.starter.model import for_recordings
from mi_bci_nodes.decoding.training.copies import without_copies
from mi_bci_nodes.decoding.training.windowing import place
from mi_bci_nodes.decoding.trials import EventMap, Trial, require_trials
from mi_bci_nodes.eeg.recording import Recording
from mi_bci_nodes.eeg.samples import Array
from mi_bci_nodes.validation.errors import InputError


@dataclass(frozen=True, eq=False)
class Answer:
    """What a model made of one trial or rest."""

    recording: int
    trial: Trial
    probabilities: Array
    """The windows that count × the model's classes. There may be no such window."""


def answer_trials(
    model: Model, recordings: Sequence[Recording], event_map: EventMap | None = None
) -> list[Answer]:
    """File by file and in order. Alignment starts afresh with each, as it does with each drive."""
    found = require_trials(recordings, event_map)
    model = for_recordings(model, recordings)
    if unknown := {one.label for trials in found for one in trials} - {REST, *model.classes}:
        raise InputError(
            f"The model knows {', '.join(model.classes)}, but not {', '.join(sorted(unknown))}. "
            "Give --events with the class names that it was trained with."
        )
    for recording in recordings:
        if bad := [label for label in model.front_end.inputs if label in recording.bad_channels]:
            raise InputError(
                f"The model reads {', '.join(bad)}, which {recording.name} marks as bad. Train "
                "it on other channels with --channels, or give --keep-bad-channels."
            )
    answers = []
    for index, (recording, trials) in enumerate(zip(recordings, found, strict=True)):
        try:
            decoder = LiveDecoder(model, recording.montage)
        except InputError as error:
            raise InputError(f"{recording.name}: {error}") from error
        nothing = np.empty(0), np.empty((0, len(model.classes)))  # All of it may be marked bad.
        decoded = zip(nothing, *map(decoder.push, recording.chunks()), strict=True)
        end_s, probabilities = map(np.concatenate, decoded)
        placing = place(model.front_end, end_s, trials, recording.montage.rate_hz)
        counted = probabilities[placing.counts]
        edges = np.searchsorted(placing.trials[placing.counts], np.arange(len(trials) + 1))
        answers += [
            Answer(index, trial, counted[edges[number] : edges[number + 1]])
            for number, trial in enumerate(trials)
        ]
    if not any(len(one.probabilities) for one in answers if one.trial.label != REST):
        raise InputError(
            f"No trial holds {model.window_s:g} s of EEG without a gap or a flat channel among "
            f"{', '.join(model.channels)}. Look at the recording with `mi-bci inspect`."
        )
    return answers


def trial_evidence(probabilities: Array) -> Array:
    """Each class's mean log probability over a trial's windows, or 0 if it has none."""
    # Desynchronisation is deepest early in a trial, and later windows count half.
    weights = np.interp(np.arange(len(probabilities)) / WINDOWS_PER_S, (1, 2), (1, 0.5))
    evidence: Array = weights @ np.log(probabilities + 1e-9) / max(weights.sum(), 1)
    return evidence


def score(classes: Sequence[str], answers: Sequence[Answer]) -> Scores:
    """A trial's answer is the imagery class with the most evidence over its windows."""
    imagery = [name for name in classes if name != REST]
    columns = [classes.index(name) for name in imagery]
    confusion = np.zeros((len(imagery), len(imagery) + 1), dtype=int)
    windows: list[bool] = []
    rests: list[bool] = []
    for answer in answers:
        if answer.trial.label != REST:
            cued = imagery.index(answer.trial.label)
            shares = answer.probabilities[:, columns]
            confusion[cued, trial_evidence(shares).argmax() if len(shares) else -1] += 1
            windows.extend(shares.argmax(axis=1) == cued)
        elif REST in classes:
            rests.extend(answer.probabilities.argmax(axis=1) == classes.index(REST))
    return Scores(
        tuple(imagery),
        tuple(map(tuple, confusion.tolist())),
        float(np.mean(windows)) if windows else 0.0,
        float(np.mean(rests)) if rests else None,
    )


def evaluate(
    model: Model, recordings: Sequence[Recording], event_map: EventMap | None = None
) -> Scores:
    """Each trial counts once, and none that the model learnt from."""
    unseen = without_copies(recordings, event_map, model)
    return score(model.classes, answer_trials(model, unseen, event_map))
