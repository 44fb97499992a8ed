from dataclasses import asdict
from itertools import groupby

import pytest

from mi_bci_nodes.causes import Cause, Code
from mi_bci_nodes.eeg.samples import Chunk
from mi_bci_nodes.gestures.check import GestureCheck
from mi_bci_nodes.gestures.settings import GestureSettings
from test.gestures.signals import AF3, Eeg

F7 = 3
DEFAULTS = GestureSettings()


def head(seconds, seed=0):
    return Eeg(seconds, 128.0, seed, labels=("F8", "FC4", "AF3", "F7"))


def checked(eeg, clench_uv=(40, 40), blink_uv=120, brow_uv=0, given=DEFAULTS, **options):
    """Each state of the check, for a rider who does what it asks."""
    check, states, free_s = GestureCheck(eeg.montage, given, **options), [], 0.0
    for first in range(0, len(eeg.times), 16):
        now_s = eeg.times[first]
        states.append(check.push(Chunk(eeg.data[:, first : first + 16], now_s)))
        if states[-1].settings:
            break
        if now_s >= free_s and states[-1].cue == "clench":
            eeg.clench(now_s + 1, 2, clench_uv[0]).clench(now_s + 1, 2, clench_uv[1], F7)
            eeg.clench(now_s + 1, 2, brow_uv, AF3)
            free_s = now_s + 3.8
        elif now_s >= free_s and states[-1].cue == "blink":
            eeg.blink(now_s + 1, now_s + 1.3, size_uv=blink_uv)
            free_s = now_s + 2.5
    return states


def test_rule_3_it_asks_for_each_gesture_until_it_has_seen_three_within_30_s():
    states = checked(head(30))
    asked = [key for key, _ in groupby((one.cue, one.seen) for one in states)]
    gestures = [(cue, seen) for cue in ("clench", "blink") for seen in range(3)]
    assert asked == [("rest", 0), *gestures, ("", 0)]
    assert not any(one.failure for one in states)
    later = head(9, seed=1).clench(2, 2, 28).clench(2, 2, 28, F7).blink(7, 7.3, size_uv=110)
    assert later.kinds() == ["clench"]
    assert later.kinds(**asdict(states[-1].settings)) == ["clench", "long_clench", "blink"]


def test_therapy_asks_for_no_blinks():
    states = checked(head(22), blinks=False)
    assert {one.cue for one in states} == {"rest", "clench", ""}


@pytest.mark.parametrize(
    ("rider", "failure"),
    [
        ({"clench_uv": (0, 0)}, Cause(Code.CLENCH_UNSEEN)),
        ({"clench_uv": (40, 2)}, Cause(Code.ELECTRODE_DEAF, "F7")),
        ({"blink_uv": 0}, Cause(Code.BLINK_UNSEEN)),
    ],
)
def test_rule_3_a_failure_names_the_electrode_or_the_gesture(rider, failure):
    states = checked(head(35), **rider)
    assert {one.failure for one in states} == {None, failure}
    assert states[-1].cue


def test_a_loose_electrode_is_named_and_the_check_passes_once_it_is_mended():
    eeg = head(45)
    eeg.data[F7, eeg.during(0, 10)] = 0.0
    states = checked(eeg)
    assert (states[40].cue, states[40].failure) == (
        "rest",
        Cause(Code.ELECTRODE_LOOSE, "F7", "flat"),
    )
    assert states[-1].settings


def test_a_held_clench_that_is_too_weak_to_arm_is_reported_and_no_other():
    eeg = Eeg(16).clench(2, 2, 24).clench(7, 0.5, 24).clench(11, 2, 60)
    weak_s = [one.time_s for one in eeg.readings() if one.weak_clench]
    assert 3 < min(weak_s) < max(weak_s) < 4.5


def test_a_clench_that_could_never_arm_is_named_when_driving_and_serves_for_therapy():
    assert Cause(Code.CLENCH_UNSTEADY) in {one.failure for one in checked(head(22), brow_uv=70)}
    assert checked(head(22), brow_uv=70, blinks=False)[-1].settings


def test_the_jaw_channel_that_was_named_is_kept_unless_it_hears_little():
    named = GestureSettings(clench_channel="F7")
    today = checked(head(22), (60, 30), given=named, blinks=False)[-1].settings
    assert today.clench_channel == "F7"
    failures = {one.failure for one in checked(head(22), (60, 2), given=named)}
    assert Cause(Code.ELECTRODE_DEAF, "F7") in failures
