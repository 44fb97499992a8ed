"""What a session's trials add up to."""

import statistics
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import product
from math import comb, factorial, perm

from mi_bci_nodes.decoding.scores import REST
from mi_bci_nodes.eeg.bands import RHYTHMS_HZ
from mi_bci_nodes.therapy.record.log import SessionLog
from mi_bci_nodes.therapy.record.trial import Trial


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


def figures(answered: Sequence[Trial], cue: str = "") -> Outcomes | None:
    """Of one cue, or of all. None without such a trial.

    A fixed 50% would flatter a decoder that always says left, and wrong one that often says rest.
    So chance is what the session's own answers score when they are shuffled among its trials.
    """
    counted = [one for one in answered if one.label != REST and cue in ("", one.cue)]
    if not counted:
        return None
    answers, hits = Counter(one.answer for one in answered), [one for one in counted if one.success]
    pairs = [(n, answers[label]) for label, n in Counter(one.label for one in counted).items()]
    return Outcomes(
        len(counted),
        len(hits),
        sum(asked * given for asked, given in pairs) / (len(counted) * len(answered)),
        _share_of_shuffles(len(hits), pairs, len(answered)),
        _median(one.detection_s for one in hits),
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


def contingency(answered: Sequence[Trial]) -> Contingency | None:
    """None without both kinds of trial.

    With two movements a rest trial has two answers that count against it, and a cued trial only one
    that counts for it, so the test errs towards chance.
    """
    cued = [one for one in answered if one.label != REST]
    rest = [one for one in answered if one.label == REST]
    if not cued or not rest:
        return None
    hits, labels = sum(one.triggered for one in cued), {one.label for one in cued}
    false_moves = sum(one.answer in labels for one in rest)
    p_value = _share_of_shuffles(hits, [(len(cued), hits + false_moves)], len(answered))
    return Contingency(hits, len(cued), false_moves, len(rest), p_value)


class CueFigures:
    def __init__(self, name: str, answered: Sequence[Trial]) -> None:
        trials = [one for one in answered if one.cue == name]
        self.name, self.trials = name, len(trials)
        self.successes = sum(one.success for one in trials)
        self.outcomes = figures(answered, name)
        self.started = sum(one.commanded_deg is not None for one in trials)
        self.commanded_deg = _median(one.commanded_deg for one in trials if not one.unseen)
        self.measured_deg = _median(one.measured_deg for one in trials if not one.unseen)
        changes = defaultdict(list)
        for trial in trials:
            for site, bands in trial.erd_percent.items():
                for band, percent in bands.items():
                    changes[site, band].append(percent)
        self.erd_percent = {rhythm: _median(values) for rhythm, values in changes.items()}
        """By channel and band, the median over the trials, successful or not."""


class SessionFigures:
    """Worked out once, for the reports, the trend and the spreadsheets."""

    def __init__(self, log: SessionLog) -> None:
        trials, answered = log.tally.trials, log.tally.answered
        self.log, self.overall, self.contingency = log, figures(answered), contingency(answered)
        names = sorted({one.cue for one in answered}, key=lambda cue: (cue == REST, cue))
        self.cues = [CueFigures(name, answered) for name in names]
        self.sites = list(dict.fromkeys(site for one in answered for site in one.erd_percent))
        self.rhythms = list(product(self.sites, RHYTHMS_HZ))
        self.troubled = [one for one in trials if one.halts and one.commanded_deg is not None]
        self.unseen = sum(one.unseen for one in trials)
        self.resisted = sum(bool(one.resisted) for one in self.troubled)
        self.unlimited = sum(not one.limited for one in answered)


def _share_of_shuffles(hits: int, pairs: Iterable[tuple[int, int]], trials: int) -> float:
    """Exactly: those with at least so many hits. `pairs` counts each class's cues and answers.

    `ways[k]` is the number of ways to match k cues with answers of their class. Inclusion and
    exclusion turns these into the chance of `hits` matches or more.
    """
    if not hits:
        return 1.0
    ways = [1]
    for asked, given in pairs:
        before, ways = ways, [0] * (len(ways) + min(asked, given))
        for more in range(min(asked, given) + 1):
            own = comb(asked, more) * perm(given, more)
            for at, count in enumerate(before, more):
                ways[at] += own * count
    shuffles: int = sum(
        (-1) ** (k - hits) * comb(k - 1, hits - 1) * ways[k] * factorial(trials - k)
        for k in range(hits, len(ways))
    )
    return shuffles / factorial(trials)


def _median(values: Iterable[float | None]) -> float | None:
    known = [one for one in values if one is not None]
    return statistics.median(known) if known else None
