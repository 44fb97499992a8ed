"""Simulated people whose calibration is judged twice: stopped early, and run to its end."""

import numpy as np
from numpy.typing import NDArray
from scipy.stats import binom

from mi_bci_nodes.calibration.stopping import LEAST_TRIALS, is_clearly_fit, is_clearly_unfit
from mi_bci_nodes.decoding.decoders.base import stratified_blocks
from mi_bci_nodes.decoding.options import TrainOptions
from mi_bci_nodes.decoding.scores import REST, Scores, why_unfit
from mi_bci_nodes.eeg.samples import Array
from mi_bci_nodes.profiles.plan import Plan

PLAN = Plan()
PLANNED = PLAN.blocks * PLAN.trials
LOOKS = [count for count in range(PLAN.trials, PLANNED + 1, PLAN.trials) if count >= LEAST_TRIALS]
_FEATURES = 7
Counts = NDArray[np.int64]
"""People × looks: how many of the trials so far were right."""


def steady(skill: float) -> tuple[Counts, Array]:
    """Every course of a calibration, and its exact chance if each trial is right by itself."""
    steps = np.diff(LOOKS, prepend=0)
    gained = np.indices(steps + 1).reshape(len(steps), -1).T
    return gained.cumsum(axis=1), binom.pmf(gained, steps, skill).prod(axis=1)


def refitted(people: int, random: np.random.Generator) -> Counts:
    """A linear decoder of pure noise, cross-validated anew at each look as a real one is.

    Its folds learn from each other's luck, so its scores spread wider than a coin's.
    """
    labels = np.arange(PLANNED) % 2
    noise = random.standard_normal((people, PLANNED, _FEATURES), dtype=np.float32)
    correct = np.zeros((people, len(LOOKS)), dtype=np.int64)
    for look, count in enumerate(LOOKS):
        folds, seen = stratified_blocks(labels[:count], TrainOptions.folds), noise[:, :count]
        for fold in range(TrainOptions.folds):
            shares = np.eye(2, dtype=np.float32)[:, labels[:count]] * (folds != fold)
            left, right = (shares / shares.sum(axis=1, keepdims=True) @ seen).swapaxes(0, 1)
            unseen = seen[:, folds == fold] - (left + right)[:, None] / 2
            answers = np.einsum("ptf,pf->pt", unseen, right - left) > 0
            correct[:, look] += (answers == labels[:count][folds == fold]).sum(axis=1)
    return correct


def outcomes(correct: Counts) -> tuple[NDArray[np.bool_], NDArray[np.bool_], Counts]:
    """Who passes after every trial, who passes with early stopping, and after how many trials."""
    to_the_end = np.array([_is_fit(right) for right in range(PLANNED + 1)])[correct[:, -1]]
    passed, trials = to_the_end.copy(), np.full(len(correct), PLANNED)
    for look, count in reversed(list(enumerate(LOOKS[:-1]))):
        fit, unfit = np.array(
            [
                (is_clearly_fit(right, count, PLANNED), is_clearly_unfit(right, count))
                for right in range(count + 1)
            ]
        )[correct[:, look]].T
        passed[fit], passed[unfit], trials[fit | unfit] = True, False, count
    return to_the_end, passed, trials


def _is_fit(correct: int) -> bool:
    half, left = PLANNED // 2, correct // 2
    confusion = ((left, half - left, 0), (half - correct + left, correct - left, 0))
    return not why_unfit(("left", "right", REST), Scores(("left", "right"), confusion))


def summary(correct: Counts, chances: Array | None = None) -> list[float]:
    """The means of `outcomes`."""
    return [float(np.average(one, weights=chances)) for one in outcomes(correct)]
