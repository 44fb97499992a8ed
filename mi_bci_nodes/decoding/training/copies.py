"""A copy of a trial is that trial (safety rule 10).

On both sides of a split, it would make any decoder look fit to drive. So every copy becomes a bad
span of its recording, which whatever trains or scores then leaves out and counts.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from mi_bci_nodes.decoding.model import STARTER, Model
from mi_bci_nodes.decoding.preprocessing.channels import by_preference, shared_labels
from mi_bci_nodes.decoding.scores import REST
from mi_bci_nodes.decoding.training.fingerprints import (
    CHANNELS,
    LONGEST_S,
    SHAPE,
    Fingerprints,
    fingerprint,
    originals,
)
from mi_bci_nodes.decoding.trials import EventMap, Trial, find_trials
from mi_bci_nodes.eeg.recording import BadSpan, Recording
from mi_bci_nodes.validation.errors import InputError

REPEATED = "copy of another trial"
LEARNT = "learnt by the model"


@dataclass(frozen=True)
class Copy:
    recording: int
    span: BadSpan
    original: int | None
    """The recording that had it first, or None if the model has learnt from it."""


def without_copies(
    recordings: Sequence[Recording], event_map: EventMap | None, model: Model | None = None
) -> list[Recording]:
    """Each trial stays where it comes first, unless `model` learnt from it.

    A recording that this would leave with no imagery is refused.
    """
    copies = find_copies(recordings, event_map, model)
    marked = []
    for index, recording in enumerate(recordings):
        if own := [copy for copy in copies if copy.recording == index]:
            spans = sorted((*recording.bad_spans, *(copy.span for copy in own)))
            whole, recording = recording, replace(recording, bad_spans=tuple(spans))
            if _has_imagery(whole, event_map) and not _has_imagery(recording, event_map):
                raise _nothing_new(recording, own, recordings)
        marked.append(recording)
    return marked


def find_copies(
    recordings: Sequence[Recording], event_map: EventMap | None, model: Model | None = None
) -> list[Copy]:
    learnt = np.empty((0, *SHAPE), dtype=np.uint16)
    channels = recordings[0].montage.labels
    if model and model.fingerprints is not None:
        learnt, channels = model.fingerprints, model.channels
    pieces = _pieces(recordings, event_map)
    prints = np.concatenate((learnt, _prints(recordings, pieces, channels)))
    sources = [*[None] * len(learnt), *(index for index, _ in pieces)]
    found = originals(prints, len(learnt))[len(learnt) :].tolist()
    return [
        Copy(
            index,
            BadSpan(one.first, one.last, REPEATED if at >= len(learnt) else LEARNT),
            sources[at],
        )
        for (index, one), at in zip(pieces, found, strict=True)
        if at >= 0
    ]


def remembering(model: Model, recordings: Sequence[Recording], event_map: EventMap | None) -> Model:
    """The model, able to recognise these recordings' trials."""
    prints = _prints(recordings, _pieces(recordings, event_map), model.channels)
    return replace(model, fingerprints=prints)


def cannot_recognise(model: Model) -> list[str]:
    """A warning, for a model from before there were fingerprints."""
    if model.fingerprints is not None or model.decoder == STARTER:
        return []
    return [
        "It is too old to recognise the trials that it learnt from, and a score on those is too "
        "high. Train it again to have them left out."
    ]


def _pieces(recordings: Sequence[Recording], event_map: EventMap | None) -> list[tuple[int, Trial]]:
    """Long trials in parts. Imagery comes first, so that it stays where a rest overlaps it."""
    pieces = []
    for index, recording in enumerate(recordings):
        for trial in find_trials(recording, event_map):
            count = math.ceil((trial.last - trial.first) / recording.montage.rate_hz / LONGEST_S)
            pieces += [(index, piece) for piece in trial.split(count)]
    return sorted(pieces, key=lambda piece: piece[1].label == REST)


def _prints(
    recordings: Sequence[Recording], pieces: Sequence[tuple[int, Trial]], channels: Sequence[str]
) -> Fingerprints:
    """On those of `channels` that all recordings have, or failing that on each one's own."""
    montages = {one.montage for one in recordings}
    shared = shared_labels(recordings, channels)
    rows = {one: one.rows(by_preference(shared or one.labels)[:CHANNELS]) for one in montages}
    prints = np.empty((len(pieces), *SHAPE), dtype=np.uint16)
    for number, (index, piece) in enumerate(pieces):
        montage = recordings[index].montage
        samples = recordings[index].read(piece.first, piece.last)[rows[montage]]
        prints[number] = fingerprint(samples, montage.rate_hz)
    return prints


def _has_imagery(recording: Recording, event_map: EventMap | None) -> bool:
    return any(trial.label != REST for trial in find_trials(recording, event_map))


def _nothing_new(
    recording: Recording, copies: Sequence[Copy], recordings: Sequence[Recording]
) -> InputError:
    if any(copy.original is None for copy in copies):
        return InputError(
            f"The model was trained on the trials of {recording.name}, or on copies of them, so a "
            "score on them would say nothing. Give a recording that it has not learnt from, or "
            "score the decoder with --cross-validate."
        )
    sources = sorted({copy.original or 0 for copy in copies} - {copies[0].recording})
    names = ", ".join(recordings[index].name for index in sources)
    return InputError(
        f"{names} and {recording.name} hold the same EEG: every trial of the last is a copy. "
        "Give it once."
    )
