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
