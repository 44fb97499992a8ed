import math

import numpy as np
import pytest

from mi_bci_nodes.decoding.online.evidence import Evidence

LEFT, RIGHT, REST = (0.9, 0.05), (0.05, 0.9), (0.05, 0.05)


def feed(evidence, start_s, length_s, probabilities):
    ends_s = np.arange(start_s, start_s + length_s, 0.125) + 0.125
    return [(t, side) for t in ends_s if (side := evidence.push(*probabilities, t - 1, t))]


@pytest.mark.parametrize("probabilities", [REST, (0.5, 0.5), (0.45, 0), (math.nan, 0), (7, 0)])
def test_rule_5_rest_doubt_and_nonsense_command_nothing(probabilities):
    assert feed(Evidence(), 0, 60, probabilities) == []


def test_rule_5_brief_certainty_commands_nothing():
    evidence = Evidence()
    for start_s in range(0, 30, 3):
        assert feed(evidence, start_s, 0.5, (1, 0)) + feed(evidence, start_s + 0.5, 2.5, REST) == []


@pytest.mark.parametrize(("probabilities", "side"), [(LEFT, "left"), (RIGHT, "right")])
def test_one_trial_turns_once_and_steady_imagery_every_two_seconds(probabilities, side):
    turns = feed(Evidence(), 0, 12, probabilities)
    assert {turn[1] for turn in turns} == {side}
    assert turns[0][0] < 1.5
    assert np.diff([turn[0] for turn in turns]).tolist() == [3.5, 2, 2, 2]


def test_the_rebound_after_a_turn_does_not_turn_back_but_the_same_evidence_later_does():
    evidence, weak_right = Evidence(), (0.05, 0.7)
    assert len(feed(evidence, 0, 3, LEFT)) == 1
    [(time_s, side)] = feed(evidence, 3, 6, weak_right)
    assert (side, time_s > 7) == ("right", True)


def test_rule_5_spoiled_windows_add_nothing():
    evidence = Evidence()
    evidence.spoil(0, 2)
    evidence.spoil(1.9, 5)
    assert feed(evidence, 0, 6, LEFT) == []
    assert evidence.levels == (0, 0)
    assert len(feed(evidence, 6, 2, LEFT)) == 1


def test_rule_5_evidence_is_withdrawn_as_if_the_spoiling_had_been_known():
    early, late = Evidence(), Evidence()
    early.spoil(0.55, 0.7)
    for evidence in (early, late):
        feed(evidence, 0, 0.875, LEFT)
    assert late.levels[0] > early.levels[0] > 0
    late.spoil(0.55, 0.7)
    assert late.levels == pytest.approx(early.levels)


def test_one_window_repeated_or_after_a_silence_counts_as_one():
    evidence = Evidence()
    assert {evidence.push(1, 0, 99, 100) for _ in range(50)} == {None}
    assert evidence.push(1, 0, 199, 200) is None


def test_reset_forgets_the_evidence():
    evidence = Evidence()
    feed(evidence, 0, 0.75, RIGHT)
    assert evidence.levels[1] > 0.5
    evidence.reset()
    assert evidence.levels == (0, 0)


def test_each_side_has_the_threshold_that_the_model_gives_it():
    assert feed(Evidence.calibrated({"left": 0.9}), 0, 9, LEFT) == []
    assert feed(Evidence.calibrated({"left": 0.9}), 0, 9, RIGHT) != []
