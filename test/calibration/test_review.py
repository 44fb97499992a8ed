from dataclasses import replace

import numpy as np
import pytest

from mi_bci_nodes.calibration import analysis
from mi_bci_nodes.calibration.analysis import Verdict
from mi_bci_nodes.calibration.review import review
from mi_bci_nodes.calibration.timeline import REDONE
from mi_bci_nodes.decoding.options import TrainOptions
from mi_bci_nodes.decoding.training.copies import find_copies
from mi_bci_nodes.eeg.recording import BadSpan, Event
from mi_bci_nodes.eeg.samples import Montage
from mi_bci_nodes.profiles.plan import Plan
from test.calibration.recorded import record, record_simulated
from test.decoding.rhythms import calibration
from testbed.decoding.early_stopping import refitted, steady, summary

CAP = Montage(("C3", "Cz", "C4"), 128.0)
QUICK = TrainOptions("tangent")


def test_the_first_block_has_feedback_that_follows_the_imagined_hand(profile):
    session, person = profile.begin(Plan()), calibration(8)
    bars = []
    for swapped in (False, True):
        feedback, ends = review(session, CAP, QUICK).feedback, []
        for chunk in person.chunks(0.5):
            cue = [e for e in person.events if 0 <= chunk.start_s - e.onset_s < e.duration_s]
            hand = "left_hand" if cue and (cue[0].name == "left") != swapped else "right_hand"
            level = feedback.push(chunk, hand if cue else "rest")
            ends += [level] * bool(cue and chunk.start_s - cue[0].onset_s > 2)
        bars.append(np.mean(ends))
    assert bars[0] > 0.5 > 0.2 > bars[1]


@pytest.mark.parametrize("plan", [Plan(starter=False), Plan(paradigm="feet")])
def test_without_the_starter_the_first_block_has_no_feedback(profile, plan):
    assert review(profile.begin(plan), CAP, QUICK).feedback is None


def test_a_headset_that_the_starter_cannot_read_is_told_why(profile):
    found = review(profile.begin(Plan()), Montage(("F3", "F4", "O1"), 128.0), QUICK)
    assert (found.feedback, "motor cortex" in found.note) == (None, True)


@pytest.mark.parametrize(("depth", "verdict"), [(0.7, Verdict.READY), (0.0, Verdict.SCANNING)])
def test_a_clear_verdict_ends_the_calibration_early(profile, depth, verdict):
    session = profile.begin(Plan())
    record(session.new_recording(), 40, depth=depth)
    found = review(session, CAP, QUICK)
    assert analysis.judge(found.model) is verdict
    assert found.model.validation.trials == 40
    for told_to_go_on in (
        replace(session, plan=Plan(stop_early=False)),
        profile.begin(Plan(blocks=9), adding_to=session),
    ):
        found = review(told_to_go_on, CAP, QUICK)
        assert (found.model, bool(found.feedback)) == (None, True)


def test_twenty_trials_are_too_few_to_stop_on(profile):
    session = profile.begin(Plan())
    record(session.new_recording(), 20)
    assert review(session, CAP, QUICK).model is None


def test_a_step_that_was_done_again_is_not_counted():
    person = calibration(4)
    first = person.events[0]
    struck = replace(
        person,
        events=(*person.events, Event(REDONE, first.onset_s, first.duration_s)),
        bad_spans=(BadSpan(4 * 128, 7 * 128, REDONE),),
    )
    assert sorted(analysis.count_events([struck]).values()) == [1, 2]


def test_the_simulated_rider_gives_no_trial_twice(profile):
    session = profile.begin(Plan())
    record_simulated(session.new_recording(), session.plan.cues * 15)
    assert not find_copies(analysis.recorded(session), session.plan.event_map)


def test_stopping_early_lets_no_more_guessers_pass():
    for guessers in (steady(0.5), (refitted(20_000, np.random.default_rng(0)),)):
        to_the_end, early, trials = summary(*guessers)
        assert 0 < early <= to_the_end
        assert trials < 40


def test_clear_imagery_passes_sooner_and_as_surely():
    _, early, trials = summary(*steady(0.9))
    assert early > 0.999
    assert trials < 40
