from dataclasses import astuple, replace

import numpy as np
import pytest

from mi_bci_nodes.decoding.trials import (
    find_trials,
    parse_event_map,
    require_trials,
    trials_left_out,
)
from mi_bci_nodes.eeg.recording import BadSpan, Event, Recording
from mi_bci_nodes.eeg.samples import Montage
from mi_bci_nodes.validation.errors import InputError


def cued(*events, breaks=()):
    data = np.zeros((1, 300))
    recording = Recording.from_array(
        "a.edf", Montage(("C3",), 10.0), data, [Event(*e) for e in events]
    )
    return replace(recording, breaks=breaks)


def spans(recording, text=None):
    return [astuple(trial) for trial in find_trials(recording, parse_event_map(text))]


def test_a_gdf_cue_lasts_longer_than_its_arrow_and_rest_comes_before_it():
    found = spans(cued(("768", 5, 8), ("769", 8, 1.25), ("770", 16, 1.25)))
    assert found == [("rest", 30, 80), ("left", 80, 120), ("rest", 130, 160), ("right", 160, 200)]


def test_named_rest_replaces_the_seconds_before_a_cue():
    recording = cued(("T0", 0, 4), ("T1", 4, 3), ("T2", 15, 3))
    found = spans(recording, " Left = T1,feet=T2,rest=T0")
    assert found == [("rest", 0, 40), ("left", 40, 70), ("feet", 150, 180)]


def test_no_trial_crosses_a_break_the_next_cue_or_the_end():
    recording = cued(("left", 0), ("right", 2), ("left", 5), ("right", 29.5), breaks=(50, 80, 290))
    assert spans(recording) == [("left", 0, 20), ("right", 20, 50), ("left", 50, 80)]


def test_a_cue_marked_twice_is_one_trial():
    assert spans(cued(("769", 0), ("left", 0))) == [("left", 0, 40)]


@pytest.mark.parametrize("text", ["left", "left=", "=T1", "left=T1,,right=T2", "left=T1,right=T1"])
def test_a_malformed_map_is_refused(text):
    with pytest.raises(InputError, match="event"):
        parse_event_map(text)


@pytest.mark.parametrize(("text", "cause"), [("left=T9", "no event T9"), ("", "no imagery")])
def test_absent_cues_list_the_events_there_are(text, cause):
    with pytest.raises(InputError, match=rf"{cause}.*a\.edf.*T1 \(1\)"):
        require_trials([cued(("T1", 4, 4))], parse_event_map(text))


def test_a_bad_span_takes_the_trial_that_it_touches_and_only_its_own_part_of_a_rest():
    recording = cued(("left", 8, 4), ("right", 20, 4), ("left", 29.5, 4))
    recording = replace(recording, bad_spans=(BadSpan(119, 120, "BAD"), BadSpan(165, 170, "BAD")))
    rests = [("rest", 30, 80), ("rest", 150, 165), ("rest", 170, 200)]
    assert spans(recording) == [*rests, ("right", 200, 240), ("rest", 250, 295)]
    assert trials_left_out([recording], None) == {"BAD": 1, "cut short": 1}


def test_a_numbered_kind_of_a_cue_is_that_cue():
    recording = cued(("left/2", 0, 4), ("right/response", 4, 4), ("T2/7", 8, 4))
    assert spans(recording) == [("left", 0, 40)]
    assert spans(recording, "right=T2")[-1] == ("right", 80, 120)
