from dataclasses import replace

import numpy as np
import pytest

from mi_bci_nodes.calibration.feedback import Feedback
from mi_bci_nodes.decoding.training.evaluation import answer_trials
from mi_bci_nodes.decoding.training.thresholds import HeldOut, calibrate
from mi_bci_nodes.decoding.training.trainer import TrainOptions, train
from test.decoding.rhythms import calibration
from testbed.decoding import turns


def held_out(left=0.9, right=0.9, stray=0.0):
    """Twenty trials of 4 s, 16 s apart. In the rest after each, `stray` leans left for 3 s."""
    end_s = np.arange(20 * 128) / 8 + 1
    trial, within_s = np.divmod(end_s - 1, 16)
    cued = within_s < 4
    labels = np.where(cued, trial % 2, 2).astype(int)
    sides = np.stack((left * (labels == 0), right * (labels == 1)), axis=1)
    sides[(within_s > 9) & (within_s < 12), 0] = stray
    probabilities = np.column_stack((sides, 1 - sides.sum(axis=1)))
    trials = (2 * trial + ~cued).astype(int)
    classes = ("left", "right", "rest")
    return HeldOut(classes, probabilities, end_s, labels, trials, np.zeros_like(labels))


def test_a_weaker_side_gets_a_lower_threshold():
    assert calibrate(held_out(0.9, 0.5)) == pytest.approx({"left": 0.71, "right": 0.39}, abs=0.02)


def test_a_restless_rest_raises_the_thresholds_unless_its_rate_is_accepted():
    restless = held_out(stray=0.82)
    assert 0.77 < calibrate(restless, 1)["left"] < 0.88
    assert calibrate(restless, 10) == pytest.approx(calibrate(held_out(), 10), abs=0.01)


def test_accepting_more_false_turns_makes_turns_easier():
    usual, eager = (calibrate(held_out(), rate)["left"] for rate in (1, 3))
    assert eager == pytest.approx(0.76 * usual, abs=0.01)


def test_without_rest_or_without_both_sides_there_are_no_thresholds():
    usual = held_out()
    assert calibrate(replace(usual, classes=("feet", "right", "rest"))) == {}
    assert calibrate(replace(usual, labels=usual.trials // 2 % 2, trials=usual.trials // 2)) == {}


def test_a_model_that_steers_expects_rest_but_its_feedback_does_not(tangent_model):
    plain, later = train([calibration()], TrainOptions("tangent", folds=0)), calibration(2, seed=1)
    shares, bars = [], []
    for model in (tangent_model, plain):
        shares.append(answer_trials(model, [later])[1].probabilities)
        feedback = Feedback(model, later.montage, {"cue": "left"})
        bars.append([feedback.push(chunk, "cue") for chunk in later.chunks(1)])
    gain = shares[0] / shares[1]
    np.testing.assert_allclose(gain / gain[:, :1], np.tile((1, 1, 5), (len(gain), 1)))
    assert bars[0] == bars[1]


def test_turns_without_cues_on_the_graz_recording(data):
    """A guard against getting worse, with the quickest decoder. The benchmark has the target."""
    tally = turns.tally(turns.crossed_halves(data, TrainOptions("tangent")))
    assert tally.cues == 40
    assert tally.right >= 30
    assert tally.wrong <= 3
    assert tally.false <= 4
