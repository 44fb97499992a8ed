"""When the gesture check is asked for, and what outlasts the gesture node."""

from dataclasses import replace

import pytest

from mi_bci_nodes.causes import Code
from mi_bci_nodes.eeg.samples import Chunk
from mi_bci_nodes.gestures.fitting import Fitting, PassedCheck
from mi_bci_nodes.gestures.reading import Gesture
from mi_bci_nodes.gestures.settings import GestureSettings
from test.gestures.signals import F8, Eeg

_PASSED = PassedCheck(GestureSettings(), heard_s=0.0)
_STEP = 32


def heard(fitting, eeg, from_s=0.0):
    """One by one, so that the rider may answer."""
    for first in range(0, len(eeg.times), _STEP):
        now_s = from_s + eeg.times[first]
        yield fitting.push(Chunk(eeg.data[:, first : first + _STEP], now_s), now_s)


def fitting_of(eeg, passed=None, *, blinks=True):
    return Fitting(eeg.montage, GestureSettings(), blinks=blinks, passed=passed)


def kinds(readings):
    return [event.kind for reading in readings for event in reading.events]


def test_rule_3_todays_thresholds_hold_after_the_check_and_after_a_restart():
    eeg, readings, free_s = Eeg(24, 128.0), [], 0.0
    fitting = fitting_of(eeg, blinks=False)
    for reading in heard(fitting, eeg):
        readings.append(reading)
        if reading.asking and reading.asking.cue == "clench" and reading.time_s > free_s:
            eeg.clench(reading.time_s + 1, 2, 36)
            free_s = reading.time_s + 3.8
    asked = [one for one in readings if one.asking]
    assert asked == readings[: len(asked)]
    assert kinds(asked).count(Gesture.CLENCH) == 3  # Rule 2: each would have stopped an attendant.
    assert {one.complaint for one in readings[len(asked) :]} == {None}

    later = Eeg(5, 128.0, seed=1).clench(2, 2, 24)
    assert later.kinds() == ["clench"]
    restarted = fitting_of(later, PassedCheck.from_text(fitting.passed.to_text()))
    for one in (fitting, restarted):
        readings = list(heard(one, later, 30.0))
        assert not any(reading.asking for reading in readings)
        assert kinds(readings) == [Gesture.CLENCH, Gesture.LONG_CLENCH]


@pytest.mark.parametrize(("silent_s", "is_asked"), [(18, False), (22, True)])
def test_rule_3_it_is_asked_for_again_after_a_long_silence(silent_s, is_asked):
    eeg = Eeg(2, 128.0)
    running, restarted = fitting_of(eeg, _PASSED), fitting_of(eeg, replace(_PASSED, heard_s=2.0))
    assert not any(reading.asking for reading in heard(running, eeg))
    for fitting in (running, restarted):
        assert {bool(one.asking) for one in heard(fitting, eeg, 2 + silent_s)} == {is_asked}
        assert (fitting.passed is None) == is_asked


@pytest.mark.parametrize(("loose_s", "is_asked"), [(8, False), (12, True)])
def test_rule_3_it_is_asked_for_again_once_the_headset_has_lost_contact(loose_s, is_asked):
    eeg = Eeg(loose_s + 5, 128.0)
    eeg.data[F8, eeg.during(1, loose_s)] = 4200.0
    readings = list(heard(fitting_of(eeg, _PASSED), eeg))
    assert bool(readings[-1].asking) == is_asked
    if is_asked:
        failure = readings[round(12.5 * 128 / _STEP)].asking.failure
        assert (failure.code, failure.subject) == (Code.ELECTRODE_LOOSE, "F8")


def test_a_check_under_way_begins_anew_on_another_fitting():
    eeg = Eeg(10, 128.0)
    fitting = fitting_of(eeg)
    assert list(heard(fitting, eeg))[-1].asking.cue == "clench"
    assert next(heard(fitting, eeg, 40.0)).asking.cue == "rest"


@pytest.mark.parametrize(
    "text", ["", "{", "[]", _PASSED.to_text().replace('"version": 1', '"version": 2')]
)
def test_what_is_no_passed_check_passes_nothing(text):
    assert PassedCheck.from_text(text) is None
