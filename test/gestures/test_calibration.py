from dataclasses import asdict

import numpy as np
import pytest

from mi_bci_nodes.causes import Code
from mi_bci_nodes.eeg.reading import read_recording
from mi_bci_nodes.eeg.recording import Event, Recording
from mi_bci_nodes.gestures.calibration import calibrate_gestures
from mi_bci_nodes.gestures.settings import GestureSettings
from mi_bci_nodes.validation.errors import InputError
from test.gestures.signals import AF3, F8, Eeg


def session(
    gaps_s=(0, 0.3),
    blink_uv=200,
    natural_uv=80,
    clench_uv=60,
    clench_row=F8,
    broken=None,
    brows_uv=(0,) * 5,
    broken_row=F8,
    natural_s=range(3, 40, 4),
):
    eeg = Eeg(80).blink(*natural_s, size_uv=natural_uv)
    events = [Event("rest", 0, 40)]
    for start_s, brow_uv in zip(range(40, 80, 8), brows_uv, strict=True):
        eeg.clench(start_s + 0.4, 2, clench_uv, clench_row).clench(start_s + 0.4, 2, brow_uv, AF3)
        eeg.blink(*(start_s + 5 + gap_s for gap_s in gaps_s), size_uv=blink_uv)
        events += [Event("clench", start_s, 3), Event("blink", start_s + 4)]
    if broken is not None:
        eeg.data[broken_row] = broken
    return calibrate_gestures(Recording.from_array("session", eeg.montage, eeg.data, events))


def test_a_clear_clench_and_double_blink_are_fit_to_drive():
    result = session()
    settings = result.settings
    assert result.fit_to_drive
    assert (settings.clench_channel, settings.blink_channel) == ("F8", "FC4")
    assert settings.blink_gesture == "double"
    assert 30 < settings.clench_uv < 60
    assert "5 of 5 stopped, 5 were held" in result.notes[0]


@pytest.mark.parametrize(("gap_s", "blink_uv"), [(0.3, 110), (0.5, 200)])
def test_a_faint_or_slow_double_blink_is_found_only_once_calibrated(gap_s, blink_uv):
    settings = session((0, gap_s), blink_uv).settings
    later = Eeg(6, seed=1).blink(3, 3 + gap_s, size_uv=blink_uv)
    assert later.kinds() == []
    assert later.kinds(**asdict(settings)) == ["blink"]


def test_calibration_refuses_a_face_that_is_unlike_this_persons_clench():
    smile = Eeg(7, seed=1).clench(3, 3).clench(3, 3, 55, AF3)
    settings = asdict(session(brows_uv=(12, 12, 90, 12, 12)).settings)
    assert "long_clench" in smile.kinds()
    assert smile.kinds(**settings) == ["clench"]
    assert "long_clench" in Eeg(7, seed=1).clench(3, 3).clench(3, 3, 20, AF3).kinds(**settings)


@pytest.mark.parametrize(
    ("options", "advice"),
    [
        ({"brows_uv": (75,) * 5}, "smooth forehead"),
        ({"broken": 0.0, "broken_row": AF3}, "could arm"),
    ],
)
def test_a_tense_or_dead_forehead_is_named_and_leaves_the_share_alone(options, advice):
    result = session(**options)
    assert result.settings.brow_share == GestureSettings().brow_share
    assert advice in result.notes[1]


def test_rule_4_a_single_blink_is_chosen_only_where_it_stands_apart():
    assert session((0,), 400).settings.blink_gesture == "single"
    for natural_uv in (250, 0):
        result = session((0,), 400, natural_uv)
        assert result.settings.blink_gesture == "double"
        assert result.failure.code is Code.BLINK_UNSEEN


def test_rule_4_a_person_whose_resting_blinks_would_drive_must_not():
    result = session(natural_uv=200, natural_s=(5, 5.3, 15, 15.3, 25, 25.3))
    assert result.failure.code is Code.BLINK_UNCLEAR
    assert result.restless_eyes


@pytest.mark.parametrize("broken", [None, np.nan, 0.0])
def test_the_channel_that_hears_the_clench_is_chosen(broken):
    result = session(clench_row=AF3, broken=broken)
    assert result.settings.clench_channel == "AF3"
    assert "must not drive" in result.unfit_reason  # Arming takes F8 too, and F8 hears nothing.


@pytest.mark.parametrize("options", [{"clench_uv": 8}, {"broken": np.nan}])
def test_a_person_whose_clench_is_not_heard_must_not_drive(options):
    assert "must not drive" in session(**options).unfit_reason


@pytest.mark.parametrize(
    ("person", "code"), [(2, Code.BLINK_UNSEEN), (5, Code.BLINK_UNSEEN), (6, Code.CLENCH_FAINT)]
)
def test_the_verdict_on_real_people_who_blink_only_once(data, person, code):
    recording = read_recording(data / f"gestures/forehead_0{person}-epo.fif")
    assert calibrate_gestures(recording).failure.code is code


def test_a_recording_without_cues_is_refused():
    eeg = Eeg(10)
    with pytest.raises(InputError, match="0 cues marked `clench`"):
        calibrate_gestures(Recording.from_array("bare", eeg.montage, eeg.data))
