"""What a session's trials add up to."""

import statistics
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.stats import fisher_exact

from mi_bci_nodes.decoding.scores import REST
from mi_bci_nodes.rehab.log import Entry

_SHUFFLES = 9999


@dataclass(frozen=True)
class Outcomes:
    cued: int
    """Answered trials that cued a movement."""
    successes: int
    chance: float
    """The share of successes if the same answers had nothing to do with the cues."""
    p_value: float
    detection_s: float | None
    """The median over the successes."""

    @property
    def share(self) -> float:
        return self.successes / self.cued


def figures(entries: Sequence[Entry], cue: str = "") -> Outcomes | None:
    """Of one cue, or of all. None without such a trial.

    A fixed 50% would flatter a decoder that always says left, and wrong one that often says rest.
    So chance is found by shuffling the session's own answers among its trials.
    """
    answered = [entry for entry in entries if entry.answer]
    counted = np.array([one.label != REST and cue in ("", one.cue) for one in answered])
    if not counted.any():
        return None
    names = [[one.label for one in answered], [one.answer for one in answered]]
    labels, answers = np.unique(names, return_inverse=True)[1].reshape(2, -1).astype(np.int16)
    hits = (labels == answers) & counted
    shuffled = np.random.default_rng(0).permuted(np.tile(answers, (_SHUFFLES, 1)), axis=1)
    as_good = ((shuffled == labels) & counted).sum(axis=1) >= hits.sum()
    return Outcomes(
        int(counted.sum()),
        int(hits.sum()),
        float(np.mean(labels[counted, None] == answers)),
        float((as_good.sum() + 1) / (_SHUFFLES + 1)),
        median(one.detection_s for one, hit in zip(answered, hits, strict=True) if hit),
    )


@dataclass(frozen=True)
class Contingency:
    """Whether the device follows the imagery: hits on cued trials against moves on rest trials."""

    hits: int
    cued: int
    false_moves: int
    """Rest trials whose answer would have started a movement, had that been cued."""
    rest: int
    p_value: float
    """Of Fisher's exact test, one-sided."""


def contingency(entries: Sequence[Entry]) -> Contingency | None:
    """None without both kinds of trial.

    With two movements a rest trial has two answers that count against it, and a cued trial only one
    that counts for it, so the test errs towards chance.
    """
    cued = [one for one in entries if one.answer and one.label != REST]
    rest = [one for one in entries if one.answer and one.label == REST]
    if not cued or not rest:
        return None
    hits, labels = sum(one.triggered for one in cued), {one.label for one in cued}
    false_moves = sum(one.answer in labels for one in rest)
    table = [[hits, len(cued) - hits], [false_moves, len(rest) - false_moves]]
    p_value = float(fisher_exact(table, alternative="greater").pvalue)
    return Contingency(hits, len(cued), false_moves, len(rest), p_value)


def erd_percent(entries: Sequence[Entry], cue: str, site: str, band: str) -> float | None:
    """The median over the cue's trials, successful or not."""
    return median(one.erd_percent.get(site, {}).get(band) for one in entries if one.cue == cue)


def cues_of(entries: Iterable[Entry]) -> list[str]:
    return sorted({one.cue for one in entries if one.answer}, key=lambda cue: (cue == REST, cue))


def sites_of(entries: Iterable[Entry]) -> list[str]:
    return list(dict.fromkeys(site for one in entries for site in one.erd_percent))


def median(values: Iterable[float | None]) -> float | None:
    known = [one for one in values if one is not None]
    return statistics.median(known) if known else None
