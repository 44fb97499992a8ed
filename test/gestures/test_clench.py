import numpy as np
import pytest

from mi_bci_nodes.gestures.reading import Gesture, SignalFault
from test.gestures.signals import AF3, F8, T8, Eeg

RATES_HZ = (125.0, 128.0, 160.0, 200.0, 250.0, 256.0, 500.0, 1000.0, 1024.0)
HELD = ["clench", "long_clench"]


@pytest.mark.parametrize("rate_hz", RATES_HZ)
def test_rule_2_a_clench_stops_within_200_ms_and_rule_3_arms_after_a_second(rate_hz):
    stop, arm = Eeg(6, rate_hz).clench(3, 2).events()
    assert (stop.kind, arm.kind) == (Gesture.CLENCH, Gesture.LONG_CLENCH)
    assert 3 < stop.time_s <= 3.2
    assert 4 <= arm.time_s <= 4.25


# By name: the EEG, and every gesture that is heard in it.
CLENCHES = {
    "just short of a second": (Eeg(6).clench(3, 0.93), ["clench"]),
    "just short of a second, and violent": (Eeg(6).clench(3, 0.93, 1000), ["clench"]),
    "with no relaxed second before it": (Eeg(9).clench(3, 0.5).clench(4.3, 3), ["clench"] * 2),
    "after a relaxed second": (Eeg(9).clench(3, 0.5).clench(4.7, 3), ["clench", *HELD]),
    "a weak one after a long one": (Eeg(70).clench(3, 60).clench(65, 0.4, 30), [*HELD, "clench"]),
    "with a dip once it has armed": (Eeg(8).clench(3, 1.5).clench(4.72, 1), HELD),
    "a faint tension": (Eeg(7, rest_uv=2).clench(3, 3, 18), ["clench"]),
    "beside a noisy forehead electrode": (Eeg(14).clench(10, 3, 80).clench(0, 14, 120, AF3), HELD),
}


@pytest.mark.parametrize("name", CLENCHES)
def test_rule_2_each_clench_stops_once_and_rule_3_only_a_firm_and_held_one_arms(name):
    eeg, heard = CLENCHES[name]
    assert eeg.kinds() == heard


@pytest.mark.parametrize("gaps_s", [[2.6], [3.1], [3.7], np.arange(0, 7, 0.04)])
def test_rule_2_gaps_do_not_deafen_the_stop_and_rule_3_no_clench_near_one_arms(gaps_s):
    assert Eeg(7).clench(3, 3).kinds(chunk_s=0.04, gaps_s=gaps_s) == ["clench"]


def test_rule_3_a_clench_under_way_at_start_up_does_not_arm():
    assert "long_clench" not in Eeg(6).clench(0, 4).kinds()


def test_rule_3_a_clench_that_began_during_a_fault_does_not_arm():
    eeg = Eeg(8).clench(3, 4)
    eeg.data[F8, eeg.during(2.5, 1)] = np.nan
    assert eeg.kinds() == ["clench"]


@pytest.mark.parametrize("size_uv", [40, 60, 150])
@pytest.mark.parametrize("rate_hz", [128.0, 250.0])
def test_rule_2_under_rising_noise_a_clench_is_heard_or_the_noise_is_reported(size_uv, rate_hz):
    eeg = Eeg(120, rate_hz).clench(2, 2, size_uv)
    eeg.data[F8] += eeg.noise() * np.interp(eeg.times, [5, 120], [0, 70])
    starts_s = np.arange(6, 118, 3.0)
    for start_s in starts_s:
        eeg.clench(start_s, 0.5, size_uv)
    readings = eeg.readings(clench_uv=48)
    assert any(event.kind is Gesture.LONG_CLENCH for one in readings for event in one.events)
    for start_s in starts_s:
        soon = [one for one in readings if start_s <= one.time_s <= start_s + 0.5]
        assert any(one.clenching or one.fault is SignalFault.NOISY for one in soon), start_s
    assert readings[-1].fault is SignalFault.NOISY


def test_rule_2_the_threshold_stays_under_a_weak_arming_clench():
    eeg = Eeg(60).clench(2, 2, 36)
    eeg.data[F8] += eeg.noise() * np.interp(eeg.times, [5, 40], [0, 13])
    readings = eeg.readings(0.5, clench_uv=48)
    held_uv = max(one.muscle_uv for one in eeg.readings() if one.time_s < 4)
    assert eeg.kinds(clench_uv=48)[:2] == HELD
    assert max(one.muscle_threshold_uv for one in readings[8:]) < 0.6 * held_uv


@pytest.mark.parametrize("noise_uv", [18, 80])
def test_the_rider_can_arm_again_once_a_step_of_noise_is_learnt_or_gone(noise_uv):
    eeg = Eeg(40).clench(3, 37 if noise_uv < 20 else 20, noise_uv).clench(35, 2, 150)
    assert eeg.kinds()[-2:] == HELD
    assert eeg.events()[-1].time_s > 36
    assert eeg.readings(0.5)[-1].fault is SignalFault.NONE


def test_chewing_on_a_tense_jaw_does_not_arm():
    eeg = Eeg(10).clench(3, 6, 15)
    for start_s in np.arange(3, 9, 0.7):
        eeg.clench(start_s, 0.45, 200)
    assert set(eeg.kinds()) == {"clench"}


def test_raised_brows_held_up_stop_but_do_not_arm():
    assert Eeg(7).clench(3, 3).clench(3, 3, 110, AF3).kinds() == ["clench"]


def with_temple(stop="F8", forehead="AF3"):
    return Eeg(7, labels=(stop, "FC4", forehead, "T8"))


def test_brows_as_loud_as_the_stop_channel_are_known_by_a_quiet_temple():
    brows = with_temple().clench(3, 3).clench(3, 3, 60, AF3)
    assert brows.clench(3, 3, 40, T8).kinds() == ["clench"]
    assert with_temple().clench(3, 3).clench(3, 3, 20, AF3).clench(3, 3, 45, T8).kinds() == HELD


def test_a_stop_channel_on_the_forehead_arms_only_with_the_temple():
    eeg = with_temple("AF8", "Cz").clench(3, 3)
    assert eeg.kinds(clench_channel="AF8") == ["clench"]
    assert eeg.clench(3, 3, 90, T8).kinds(clench_channel="AF8") == HELD


@pytest.mark.parametrize("value", [0.0, np.nan])
def test_a_dead_temple_electrode_neither_prevents_arming_nor_hides_raised_brows(value):
    clench, brows = (
        Eeg(7, labels=("F8", "F7", "AF3", "T8")).clench(3, 3).clench(3, 3, row=1) for _ in range(2)
    )
    brows.clench(3, 3, 110, AF3)
    clench.data[T8] = brows.data[T8] = value
    assert (clench.kinds(), brows.kinds()) == (HELD, ["clench"])


def test_a_lost_sample_or_an_earlier_artefact_on_the_forehead_does_not_hide_raised_brows():
    lost, jolted = (Eeg(9).clench(5, 3).clench(5, 3, 110, AF3) for _ in range(2))
    lost.data[AF3, round(5.5 * 250)] = np.nan
    jolted.clench(3.5, 0.3, 3000, AF3)
    assert (lost.kinds(), jolted.kinds()) == (["clench"], ["clench"])


def test_a_second_forehead_electrode_stands_in_for_a_dead_one():
    eeg = Eeg(7, labels=("F8", "FC4", "AF3", "AF4")).clench(3, 3)
    eeg.data[AF3] = 0.0
    assert eeg.kinds() == HELD
    assert eeg.clench(3, 3, 110, row=3).kinds() == ["clench"]


@pytest.mark.parametrize("mains_hz", [50.0, 49.9, 60.0, 60.1])
@pytest.mark.parametrize("rate_hz", [125.0, 160.0, 250.0, 1024.0])
def test_hum_that_starts_and_skips_with_lost_samples_is_no_clench(mains_hz, rate_hz):
    eeg = Eeg(10, rate_hz).clench(8, 0.5)
    lost_s = 0.013 * (eeg.times // 1.3)
    eeg.data += 400 * np.sin(2 * np.pi * mains_hz * (eeg.times + lost_s)) * (eeg.times > 2)
    assert [(event.kind, event.time_s > 8) for event in eeg.events()] == [(Gesture.CLENCH, True)]


@pytest.mark.parametrize("size_uv", [300, 3000, 700_000])
@pytest.mark.parametrize("rate_hz", RATES_HZ)
def test_spikes_and_steps_of_any_size_are_no_gesture(size_uv, rate_hz):
    eeg = Eeg(12, rate_hz)
    for index, at_s in enumerate(np.arange(2, 8, 0.3)):
        eeg.data[:, round(at_s * rate_hz) + index % 3] += size_uv * (index % 5 < 2)
    eeg.data[:, eeg.times > 10] += min(size_uv, 100_000)
    assert eeg.kinds() == []
    assert {one.fault for one in eeg.readings(0.5)[2:]} == {SignalFault.NONE}


@pytest.mark.parametrize("apart_s", [0.06, 0.1, 0.14])
def test_rule_2_a_run_of_spikes_is_no_clench_and_hides_none(apart_s):
    eeg = Eeg(7).clench(5, 0.5)
    eeg.data[F8, 500 :: round(apart_s * 250)] += 3000
    [stop] = eeg.events()
    assert 5 < stop.time_s < 5.2
