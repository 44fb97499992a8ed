import numpy as np
import pytest
from scipy.stats import binomtest
from sklearn.metrics import cohen_kappa_score

from mi_bci_nodes.decoding.scores import Scores, pool, why_unfit

SIDES = ("left", "right")
CLASSES = (*SIDES, "rest")


def scores(left, right, trials):
    """With this many right answers among `trials` of each side."""
    return Scores(SIDES, ((left, trials - left, 0), (trials - right, right, 0)))


@pytest.mark.parametrize("confusion", [((9, 3, 1), (2, 7, 0)), ((4, 0, 0), (0, 4, 0))])
def test_statistics_agree_with_scipy_and_scikit_learn(confusion):
    ours = Scores(SIDES, confusion)
    cued, answered = (np.repeat(axis.ravel(), np.ravel(confusion)) for axis in np.indices((2, 3)))
    assert ours.kappa == pytest.approx(cohen_kappa_score(cued, answered))
    right = int((cued == answered).sum())
    assert ours.interval == pytest.approx(tuple(binomtest(right, len(cued)).proportion_ci()))
    assert ours.p_value == pytest.approx(binomtest(right, len(cued), ours.chance, "greater").pvalue)


@pytest.mark.parametrize(
    ("classes", "held_out", "reason"),
    [
        (CLASSES, scores(35, 35, 50), ""),
        (CLASSES, scores(35, 34, 50), "69%"),
        (CLASSES, scores(8, 8, 10), ""),
        (CLASSES, scores(8, 7, 10), "luck"),
        (SIDES, scores(50, 50, 50), "rest"),
        (CLASSES, None, "never scored"),
        (CLASSES, Scores(SIDES, ((900, 0, 0), (70, 30, 0))), "65%"),
        (CLASSES, Scores(SIDES, ((30, 0, 20), (0, 30, 20))), "60%"),
    ],
)
def test_rule_10_at_its_edges(classes, held_out, reason):
    given = why_unfit(classes, held_out)
    assert reason in given
    assert bool(given) == bool(reason)


def test_pooling_weighs_by_trials():
    assert pool([scores(10, 10, 10), scores(15, 15, 30)]).accuracy == 50 / 80
