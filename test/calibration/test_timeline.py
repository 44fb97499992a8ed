import random
from collections import Counter
from importlib.resources import files

import pytest

from mi_bci_nodes.calibration.steps import gesture_steps, imagery_blocks, seconds_to_go
from mi_bci_nodes.calibration.timeline import REDONE, Timeline
from mi_bci_nodes.eeg.recording import Event
from mi_bci_nodes.profiles.plan import PARADIGMS, Plan


def cues(blocks):
    return [step[-1].marker for block in blocks for step in block]


@pytest.mark.parametrize("paradigm", [name for name in PARADIGMS if name != "none"])
def test_a_resumed_calibration_ends_with_even_classes_and_each_has_a_picture(paradigm):
    plan = Plan(paradigm=paradigm, blocks=4, trials=10)
    first = cues(imagery_blocks(plan, Counter(), random.Random(0)))[:13]
    rest = imagery_blocks(plan, Counter(first), random.Random(1))
    assert [len(block) for block in rest] == [7, 10, 10]
    assert Counter(first + cues(rest)) == dict.fromkeys(plan.cues, 40 // len(plan.cues))
    pictures = files("mi_bci_nodes.console").joinpath("page/pictures.svg").read_text()
    assert all(f'id="{step[-1].stage.picture}"' in pictures for step in rest[1])


def test_only_the_missing_gestures_are_asked_for_again():
    steps = gesture_steps(Plan(gestures=4), Counter(rest=4, clench=3))
    assert cues([steps]) == ["clench"] + ["blink"] * 4


def test_a_gap_starts_the_trial_again_and_cues_are_stamped_when_shown():
    [[trial, _]] = imagery_blocks(
        Plan(blocks=1, trials=2, picture_s=3), Counter(), random.Random(0)
    )
    timeline = Timeline([trial], 100.0)
    assert not timeline.advance(106.0)
    assert not timeline.advance(109.0)
    assert not timeline.advance(120.0, after_gap=True)
    assert not timeline.advance(126.25)
    assert not timeline.advance(129.5)
    assert timeline.advance(133.5) == [Event("rest", 120, 6), Event(trial[-1].marker, 129.5, 4)]
    assert timeline.done


def test_the_default_calibration_leaves_time_to_train_within_twenty_minutes():
    assert seconds_to_go(Plan(), Counter()) < 15 * 60


def test_a_redone_step_is_struck_out_and_asked_for_again():
    timeline = Timeline(gesture_steps(Plan(gestures=3), Counter(clench=2, blink=2)), 0.0)
    assert not timeline.can_redo
    timeline.advance(3.0)
    assert timeline.advance(5.5) == [Event("clench", 3.0, 2.5)]
    assert timeline.redo(6.0) == [Event(REDONE, 3.0, 2.5)]
    assert (timeline.step[-1].marker, timeline.left_s(6.0)) == ("clench", 11.0)
