import numpy as np
import pytest

from test.gestures.signals import FC4, Eeg


@pytest.mark.parametrize("size_uv", [200, -200])
@pytest.mark.parametrize("rate_hz", [125.0, 128.0, 160.0, 250.0, 512.0, 1024.0])
def test_a_double_blink_of_either_polarity_is_one_forward(rate_hz, size_uv):
    [event] = Eeg(6, rate_hz).blink(3, 3.3, size_uv=size_uv).events()
    assert event.kind.value == "blink"
    assert 3.3 < event.time_s < 3.6


@pytest.mark.parametrize("size_uv", [150, 400, -1500])
def test_rule_4_single_blinks_do_nothing_however_large(size_uv):
    assert Eeg(9).blink(2, 4, 4.6, 6, 6.5, 7, size_uv=size_uv).kinds() == []


def test_rule_4_a_blink_with_a_flicker_after_it_does_nothing():
    assert Eeg(6).blink(3, size_uv=900).blink(3.3, size_uv=150).kinds() == []


def test_rule_4_a_steady_swing_as_of_a_tremor_or_a_bumpy_floor_is_no_run_of_commands():
    eeg = Eeg(20)
    eeg.data[FC4] += 150 * np.sin(2 * np.pi * 3.3 * eeg.times) * np.clip(eeg.times - 3, 0, 1)
    assert [event for event in eeg.events() if event.time_s > 4.6] == []


def test_a_triple_blink_is_one_forward():
    assert Eeg(6).blink(3, 3.3, 3.6).kinds() == ["blink"]


def test_two_blinks_across_a_gap_are_no_double_blink():
    assert Eeg(6).blink(3, 3.3).kinds(chunk_s=0.05, gaps_s=[3.15]) == []


def test_rule_3_eyes_squeezed_during_the_arming_clench_move_nothing():
    assert Eeg(8).clench(3, 3).blink(4.6, 4.9).kinds() == ["clench", "long_clench"]


def test_a_lost_blink_channel_recovers_and_never_deafens_the_stop():
    eeg = Eeg(9).clench(3, 0.5).blink(7, 7.3)
    eeg.data[FC4, eeg.during(2, 3)] = np.inf
    assert eeg.kinds() == ["clench", "blink"]


def test_a_single_blink_counts_only_above_its_calibrated_size():
    eeg = Eeg(8).blink(2, size_uv=200).blink(5, size_uv=600)
    [event] = eeg.events(blink_gesture="single", blink_uv=400)
    assert 5 < event.time_s < 5.3


LEARNT = {
    "blink_uv": 100,
    "blink_height_uv": 180,
    "blink_width_s": 0.14,
    "blink_least_gap_s": 0.25,
}


def wide_blinks(eeg):
    for peak_s in (3, 3.38):
        eeg.data[FC4] += 260 * np.clip(2 - (abs(eeg.times - peak_s) / 0.11) ** 2, 0, 2) / 2
    return eeg


UNLIKE = {
    "upside down": Eeg(6).blink(3, 3.3, size_uv=-200),
    "too quick": Eeg(6).blink(3, 3.22, size_uv=260),
    "far too high": Eeg(6).blink(3, 3.3, size_uv=700),
    "too wide": wide_blinks(Eeg(6)),
}


@pytest.mark.parametrize("name", UNLIKE)
def test_rule_4_a_double_blink_unlike_the_riders_own_does_nothing(name):
    assert UNLIKE[name].kinds(blink_uv=100) == ["blink"]
    assert UNLIKE[name].kinds(**LEARNT) == []
    assert Eeg(6).blink(3, 3.3).kinds(**LEARNT) == ["blink"]


def test_rule_4_while_natural_blinks_are_busy_none_commands_and_rule_2_a_clench_stops():
    eeg = Eeg(60).blink(*np.arange(2, 32, 2), size_uv=170).clench(24.5, 0.5)
    eeg.blink(20.3, 28.3, size_uv=170).blink(55, 55.3)
    assert eeg.kinds(blink_uv=100) == ["blink", "clench", "blink", "blink"]
    assert eeg.kinds(**LEARNT) == ["clench", "blink"]
    busy_s = [one.time_s for one in eeg.readings(0.5, **LEARNT) if one.busy_blinking]
    assert 12 < min(busy_s) < 17 < 32 < max(busy_s) < 45


def test_many_small_natural_blinks_and_many_deliberate_ones_leave_the_rider_in_command():
    pairs_s = np.arange(3, 30, 3)
    eeg = Eeg(31).blink(*(pairs_s - 1.5), size_uv=90).blink(*pairs_s, *(pairs_s + 0.3))
    assert eeg.kinds(**LEARNT) == ["blink"] * len(pairs_s)
