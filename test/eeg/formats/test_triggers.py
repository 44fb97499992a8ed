import edfio
import mne
import numpy as np
import pytest

from mi_bci_nodes.eeg.formats.triggers import read_trigger
from mi_bci_nodes.eeg.reading import read_recording
from mi_bci_nodes.eeg.recording import BadSpan
from test.eeg.formats.writers import EEG_UV, LABELS, cues_of, edf, mne_raw, signal, xdf, xdf_stream

IN_RANGE = 0x100000


def levels(rest, **pulses):
    """`at100=3` is the level 3 for five samples from sample 100."""
    channel = np.full(1000, float(rest))
    for at, level in pulses.items():
        channel[int(at[2:]) : int(at[2:]) + 5] = level
    return channel


def read(channel, label="Status"):
    return read_trigger(label, np.array_split(channel, 10), 1000, 100.0)


@pytest.mark.parametrize(
    ("rest", "one", "two", "distraction", "names"),
    [
        (0xFF00, 0xFF01, 0xFF02, 0xFE00, ("1", "2")),
        (0xFE00, 0xFE05, 0xFE06, 0xFF00, ("5", "6")),
        (0xFC00, 0xFF00, 0xFF01, 0xF800, ("768", "769")),
        (0, 256, 770, 0x400000, ("256", "770")),
        (0xFFF0, 0xFFF1, 0xFFF2, 0x7FF0, ("1", "2")),
        (0xFFFF, 0xFFFE, 0xFFFD, 0xEFFF, ("254", "253")),
    ],
)
@pytest.mark.parametrize("upper", [IN_RANGE, IN_RANGE - 0x800000])
def test_only_the_codes_in_a_status_word_are_events(rest, one, two, distraction, names, upper):
    trigger = read(upper + levels(rest, at98=one, at300=distraction, at500=two))
    assert cues_of(trigger) == list(zip(names, (0.98, 5.0), strict=True))
    assert (trigger.breaks, trigger.bad_spans) == ((), ())


def test_a_new_epoch_is_a_break_and_an_open_reference_loop_is_a_bad_span():
    trigger = read(levels(IN_RANGE, at0=0x110000, at400=0x110000, at700=0))
    assert (trigger.events, trigger.breaks) == ((), (400,))
    assert trigger.bad_spans == (BadSpan(700, 705, "CMS out of range"),)


def test_a_resting_level_is_no_event_but_a_held_code_is():
    assert cues_of(read(levels(64, at100=3), "Trigger")) == [("3", 1.0)]
    assert cues_of(read(np.repeat([1.0, 2.0], 500), "Trigger")) == [("1", 0.0), ("2", 5.0)]


@pytest.mark.parametrize("noise", [EEG_UV[0] + 500, EEG_UV[0] / 7, np.sign(EEG_UV[0])])
def test_an_analogue_input_gives_no_events_where_mne_finds_hundreds(noise):
    trigger = read(noise, "Trigger")
    assert trigger.events == ()
    assert "analogue" in trigger.warnings[0]
    raw = mne_raw(1e6 * np.abs(noise[None] + 1), ["Trigger"], "stim")
    assert len(mne.find_events(raw, shortest_event=1, verbose="error")) > 100


@pytest.mark.parametrize("label", ["Trigger", "DIG DTRIG", "TTL 1", "Event marker"])
@pytest.mark.parametrize("rate_hz", [125, 250, 500])
def test_a_scaled_trigger_of_any_rate_is_rounded_to_its_code(reread, label, rate_hz):
    codes = 100.0 * (np.arange(4 * rate_hz) == 2 * rate_hz)
    trigger = edfio.EdfSignal(codes, rate_hz, label=label, physical_range=(-500, 500))
    recording = reread(edf, [*map(signal, EEG_UV, LABELS), trigger], cues=())
    assert (recording.montage.labels, cues_of(recording)) == (LABELS, [("100", 2.0)])


@pytest.mark.parametrize("per_code", [1, 187_500 / 2**23], ids=["physical", "digital"])
def test_a_bdf_trigger_with_the_scale_of_the_eeg_keeps_its_codes(reread, per_code):
    ranges = {"physical_range": (-187_500, 187_500), "digital_range": (1 - 2**23, 2**23 - 1)}
    trigger = edfio.BdfSignal(per_code * levels(0, at250=12), 250, label="Trigger", **ranges)
    eeg = [signal(*pair, kind=edfio.BdfSignal) for pair in zip(EEG_UV, LABELS, strict=True)]
    assert cues_of(reread(edf, [*eeg, trigger], cues=(), kind=edfio.Bdf)) == [("12", 1.0)]


def test_an_analogue_trigger_gives_no_events_in_xdf_or_a_table_either(tmp_path):
    rows, labels = np.vstack([EEG_UV, 500 + EEG_UV[0]]).T, [*LABELS, "Trigger"]
    xdf(tmp_path / "a.xdf", xdf_stream(1, "EEG", rows, np.arange(1000) / 250, labels))
    np.savetxt(tmp_path / "a.csv", rows, "%g", ",", header=",".join(labels))
    for name in ("a.xdf", "a.csv"):
        recording = read_recording(tmp_path / name, rate_hz=250)
        assert recording.events == ()
        assert recording.warnings == ("Trigger is an analogue signal, so it gives no events.",)


def test_lines_that_switch_a_sample_apart_give_one_event():
    channel = levels(0, at100=3, at300=1)
    channel[[99, 105, 500, 501]] = 1, 2, 1, 3
    found = [(event.name, event.onset_s) for event in read(channel, "STI 014").events]
    assert found == [("3", 1.0), ("1", 3.0), ("1", 5.0), ("3", 5.01)]
