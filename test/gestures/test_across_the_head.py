"""Safety rules 2, 3 and 7 on headsets with several channels, and in electrode trouble."""

import numpy as np
import pytest

from mi_bci_nodes.eeg.samples import Montage
from mi_bci_nodes.gestures.detector import GestureDetector
from mi_bci_nodes.gestures.settings import GestureSettings
from mi_bci_nodes.sim.riders.artefacts import Artefact, ElectrodeTrouble
from mi_bci_nodes.validation.errors import InputError
from test.gestures.signals import Eeg

JAW = ("F8", "F7", "T8", "T7", "FC6", "FC5")
HEAD = (*JAW, "AF3", "AF4", "P7", "P8", "O1", "O2")
MUSE = ("TP9", "AF7", "AF8", "TP10")
BLINK_SPREAD = (0.6, 0.6, 0.2, 0.2, 0.45, 0.45, 1, 1, 0.15, 0.15, 0.1, 0.1)
HELD = ["clench", "long_clench"]
CALIBRATED = {"clench_uv": 50, "jaw_shares": tuple(f"{label}=1" for label in JAW)}


class Head(Eeg):
    def __init__(self, seconds, labels=HEAD, **options):
        super().__init__(seconds, 128.0, labels=labels, **options)

    def bite(self, start_s, length_s, channels=JAW, size_uv=70.0):
        for row in self.montage.rows(channels):
            self.clench(start_s, length_s, size_uv, row)
        return self

    def wink(self, *peaks_s, spread=BLINK_SPREAD):
        for peak_s in peaks_s:
            self.data += np.outer(spread, 400 * np.exp(-0.5 * ((self.times - peak_s) / 0.055) ** 2))
        return self

    def suffer(self, kind, at_s, size_uv=200.0, channel="F8", seed=0):
        rng = np.random.default_rng(seed)
        trouble = ElectrodeTrouble(kind, self.montage, rng, size_uv, channel)
        later = self.times >= at_s
        self.data[:, later] = trouble.applied(self.data[:, later])
        return self

    def faults(self, **settings):
        readings = self.readings(0.25, **settings)[3:]
        return {one.time_s: str(one.complaint) for one in readings if one.complaint}


def test_rule_2_a_clench_across_the_jaw_stops_within_170_ms_and_arms():
    stop, arm = Head(6).bite(3, 2).events()
    assert 3 < stop.time_s < 3.17
    assert arm.kind.value == "long_clench"


@pytest.mark.parametrize("channel", JAW)
def test_rule_2_a_clench_on_any_one_jaw_channel_stops_and_rule_3_does_not_arm(channel):
    [stop] = Head(6).bite(3, 2, [channel], 150).events()
    assert (stop.kind.value, stop.time_s < 3.3) == ("clench", True)


TWO_ON_THE_JAW = ("F8", "T8", "O1")
# By name: the EEG, and every gesture that is heard in it.
SPREADS = {
    "a slight twitch on two channels": (Head(6).bite(3, 0.5, JAW[:2], 30), []),
    "a slight twitch across the jaw": (Head(6).bite(3, 0.5, JAW, 30), ["clench"]),
    "a clench on both jaw channels": (Head(6, TWO_ON_THE_JAW).bite(3, 2, ["F8", "T8"]), HELD),
    "a clench on one of two": (Head(6, TWO_ON_THE_JAW).bite(3, 2, ["F8"]), ["clench"]),
    "a rubbed reference, which could hide a clench": (Head(6).suffer(Artefact.RUB, 3), ["clench"]),
    "one lead crackles on": (Head(24).bite(3, 21, ["T7"], 300).bite(20, 2), ["clench", *HELD]),
    "a blink over the forehead": (Head(6).wink(3, 3.3), ["blink"]),
    "a blink on every channel": (Head(6).wink(3, 3.3, spread=np.ones(len(HEAD))), []),
    "a blink on one lead": (Head(6).wink(3, 3.3, spread=[one == "AF4" for one in HEAD]), []),
    "a natural blink and a jolt": (Head(6).wink(3).wink(3.3, spread=np.full(len(HEAD), 0.5)), []),
}


@pytest.mark.parametrize("name", SPREADS)
def test_rules_2_and_3_a_gesture_is_known_by_how_it_spreads_over_the_head(name):
    eeg, heard = SPREADS[name]
    assert eeg.kinds() == heard


@pytest.mark.parametrize("channels", [("F7", "FC5", "T7"), ("T7", "T8", "FC6")])
def test_rule_3_one_side_or_the_temples_alone_arm_only_a_rider_calibrated_so(channels):
    eeg = Head(6).bite(3, 2, channels)
    assert eeg.kinds() == ["clench"]
    assert eeg.kinds(**CALIBRATED) == HELD


def test_rule_3_a_calibrated_clench_must_reach_three_of_six_channels():
    assert Head(6).bite(3, 2, JAW[:2]).kinds(**CALIBRATED) == ["clench"]


@pytest.mark.parametrize("size_uv", [40, 100, 250, 470])
@pytest.mark.parametrize("kind", [Artefact.RUB, Artefact.CRACKLE, Artefact.JOLT])
def test_rule_3_electrode_trouble_neither_arms_nor_goes_forward(kind, size_uv):
    for seed, channel in enumerate(("F8", "AF4", "T7")):
        assert set(Head(7, seed=seed).suffer(kind, 3, size_uv, channel, seed).kinds()) <= {"clench"}


@pytest.mark.parametrize("labels", [MUSE, ("F8", "FC4"), ("T7", "T8"), ("Fp1", "Fp2", "F8")])
@pytest.mark.parametrize("kind", [Artefact.RUB, Artefact.JOLT])
def test_rule_3_what_is_common_to_a_few_channels_is_no_gesture_either(labels, kind):
    for seed, size_uv in enumerate((150, 250, 350, 470)):
        assert set(Head(7, labels).suffer(kind, 3, size_uv, seed=seed).kinds()) <= {"clench"}


@pytest.mark.parametrize("hum_uv", [20, 100, 1000])
def test_rule_2_with_f8_lifted_the_other_channels_stop_and_arm(hum_uv):
    eeg = Head(12).bite(8, 2).suffer(Artefact.LIFT, 4, hum_uv)
    stop, arm = eeg.events()
    assert (stop.time_s < 8.17, arm.kind.value) == (True, "long_clench")
    assert eeg.faults() == {}


@pytest.mark.parametrize("hum_uv", [20, 100, 1000])
@pytest.mark.parametrize("labels", [("F8", "FC4"), HEAD])
def test_rule_2_when_the_last_jaw_channel_lifts_it_is_named_for_as_long_as_it_is_off(
    labels, hum_uv
):
    eeg = Head(40, labels)
    for seed, label in enumerate(label for label in JAW[::-1] if label in labels):
        eeg.suffer(Artefact.LIFT, 20 if label == "F8" else 3 + seed, hum_uv, label, seed)
    faults = eeg.faults()
    assert 20 < min(faults) < 21
    assert faults[max(faults)].startswith("The jaw channel is lifted: check F8")
    assert max(faults) > 39.9


def test_hum_that_stays_strands_nobody_since_a_clench_shows_that_the_lead_is_on():
    eeg = Head(14, ("F8", "FC4")).bite(7, 1, ["F8"]).bite(11, 2, ["F8"])
    eeg.data += 100 * np.sin(2 * np.pi * 50 * eeg.times) * (eeg.times > 4)
    assert 4 < min(eeg.faults()) < max(eeg.faults()) < 8
    assert eeg.kinds() == ["clench", *HELD]


@pytest.mark.parametrize("flat_until_s", [0, 5.5])
def test_rule_2_a_channel_that_missed_the_arming_clench_is_not_counted_on(flat_until_s):
    """F8 is off or flat at the start, so nothing but the arming clench shows that it is deaf."""
    eeg = Head(50).bite(3, 2, JAW[1:])
    eeg.data[0, eeg.times < flat_until_s] = 0.0
    for row in range(1, len(JAW)):
        eeg.data[row] += eeg.noise() * np.interp(eeg.times, [6, 50], [0, 58])
    assert eeg.kinds()[:2] == HELD
    assert "noisy" in list(eeg.faults().values())[-1]


def test_rule_2_while_one_channel_keeps_its_margin_the_stop_is_heard_on_it():
    eeg = Head(20).bite(17, 1)
    for row in range(1, len(JAW)):
        eeg.data[row] += 60 * eeg.noise()
    assert eeg.faults() == {}
    assert [(one.kind.value, 17 < one.time_s < 17.25) for one in eeg.events()] == [("clench", True)]


@pytest.mark.parametrize(("value", "name"), [(4200.0, "flat"), (np.nan, "not finite")])
def test_rule_7_any_jaw_channel_that_breaks_stops_the_chair_and_rule_8_the_rest_go_on(value, name):
    eeg = Head(12).bite(8, 2)
    eeg.data[3, eeg.times > 3] = value
    faults = eeg.faults()
    assert 3 < min(faults) < 3.3 < max(faults) < 5
    assert set(faults.values()) == {f"The jaw channel is {name}: check T7."}
    assert eeg.kinds() == HELD


def test_rule_7_a_mended_channel_is_in_use_again_and_one_dead_from_the_start_never_was():
    eeg = Head(12)
    eeg.data[3, (eeg.times < 4) | (eeg.times > 9)] = 0.0
    assert 9 < min(eeg.faults()) < 9.3


@pytest.mark.parametrize(
    ("labels", "words"),
    [
        (HEAD, []),
        (("F8", "F7", "AF4"), ["jolt"]),
        (("F8", "AF4", "O1"), ["crackling"]),
        (("F8",), ["crackling", "rubbed"]),
    ],
)
def test_a_headset_with_few_channels_is_told_what_it_gives_up(labels, words):
    limits = GestureDetector(Montage(labels, 128.0), GestureSettings()).limits
    assert len(limits) == len(words)
    assert all(word in limit for word, limit in zip(words, limits, strict=True))


@pytest.mark.parametrize("entry", ["F7", "F7=", "F7=0", "F7=much", "F7=nan", "F7=11"])
def test_a_bad_share_is_refused_by_name(entry):
    with pytest.raises(InputError, match=r"gestures\.jaw_shares"):
        GestureSettings(jaw_shares=(entry,))


def test_rule_2_a_lead_that_hummed_before_it_lifted_is_known_by_going_its_own_way():
    eeg = Head(16, ("F8", "FC4"))
    eeg.data += 20 * np.convolve(eeg.noise(1), np.ones(8) / 4, "same")  # The scalp's slow waves.
    eeg.data += 100 * np.sin(2 * np.pi * 50 * eeg.times)
    faults = eeg.suffer(Artefact.LIFT, 8, 100).faults()
    assert 8 < min(faults) < 12
    assert max(faults) > 15.9


def test_rule_2_a_channel_that_was_broken_at_the_arming_is_not_counted_on():
    eeg = Head(22).bite(3, 2).suffer(Artefact.LIFT, 0, 100, "T7")
    eeg.data[3, eeg.times < 7] = 4200.0
    for seed, label in enumerate(set(JAW) - {"T7"}):
        eeg.suffer(Artefact.LIFT, 16, 100, label, seed)
    assert eeg.kinds()[:2] == HELD
    assert max(eeg.faults()) > 21.9


@pytest.mark.parametrize("seed", range(3))
def test_rule_3_a_rub_does_not_draw_a_brief_clench_out_into_a_held_one(seed):
    eeg = Head(7, seed=seed).bite(3, 0.3).suffer(Artefact.RUB, 3, 60, seed=seed)
    assert eeg.kinds() == eeg.kinds(**CALIBRATED) == ["clench"]


def test_noise_after_a_weak_arming_clench_does_not_strand_a_rider_who_can_clench_harder():
    eeg = Head(62, ("F8", "T8", "O1")).bite(2, 2, ["F8", "T8"], 70)
    eeg.bite(7, 55, ["F8", "T8"], 29).bite(58, 2, ["F8", "T8"], 200)
    assert eeg.kinds()[:2] == eeg.kinds()[-2:] == HELD
    assert eeg.events()[-1].time_s > 58


def test_a_clench_calibrated_on_one_channel_alone_still_arms():
    eeg = Head(6).bite(3, 2, JAW, 55).bite(3, 2, ["F8"], 140)
    assert eeg.kinds(clench_channel="F8", clench_uv=110) == HELD


@pytest.mark.parametrize("channels", [JAW, JAW[:2], JAW[:1]])
@pytest.mark.parametrize("tension_uv", [0, 8, 12, 16])
def test_rule_2_a_tired_clench_stops_a_rider_who_has_tensed_since_arming(channels, tension_uv):
    eeg = Head(32, (*channels, "AF4", "O1"), rest_uv=3).bite(3, 2, channels)
    eeg.bite(30, 1, channels, 21)
    for row in range(len(channels)):
        eeg.data[row] += eeg.noise() * np.interp(eeg.times, [6, 20], [0, tension_uv])
    _, arming, stop, *_ = eeg.events(**CALIBRATED)
    assert (arming.kind.value, stop.kind.value, stop.time_s < 30.8) == (*HELD[::-1], True)


def test_a_swallow_as_strong_as_a_tired_clench_is_too_brief_to_stop():
    assert Head(6, rest_uv=3).bite(3, 0.2, JAW, 22).kinds(**CALIBRATED) == []
    assert Head(6, rest_uv=3).bite(3, 1, JAW, 22).kinds(**CALIBRATED) == ["clench"]
