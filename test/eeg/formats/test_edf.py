import mne
import numpy as np
import pytest

from mi_bci_nodes.eeg.reading import read_recording
from mi_bci_nodes.validation.errors import InputError
from test.eeg.formats.writers import EEG_UV, LABELS, cues_of, edf, gdf, samples_of, signal


@pytest.fixture
def path(tmp_path):
    return tmp_path / "a.edf"


def patch(path, old, new):
    assert old in path.read_bytes()
    path.write_bytes(path.read_bytes().replace(old, new, 1))


def test_units_that_mne_takes_for_volts_and_mixed_ones_come_out_right(reread):
    signals = list(map(signal, EEG_UV, LABELS, ["UV", "mV", "microV"], [1, 1e-3, 1]))
    np.testing.assert_allclose(samples_of(reread(edf, signals)), EEG_UV, atol=1e-6)


def test_faster_and_other_sensors_do_not_change_the_eeg(reread):
    others = [
        signal(np.zeros(4000), "Snore", rate_hz=1000),
        signal(np.zeros(1000), "Position", "deg"),
        signal(EEG_UV[0], "ECG II"),
    ]
    recording = reread(edf, [*others, *map(signal, EEG_UV, LABELS)])
    assert (recording.montage.labels, recording.montage.rate_hz) == (LABELS, 250)
    assert recording.warnings == ("Left out, for their unit or rate: Snore, Position.",)
    np.testing.assert_allclose(samples_of(recording), EEG_UV, atol=1e-6)


def test_emotiv_housekeeping_is_dropped_and_its_marker_is_read(reread):
    marker = np.zeros(1000)
    marker[500] = 22
    names = ["COUNTER", "INTERPOLATED", "HighBitFlex", "CQ_C3"]
    extra = [signal(np.arange(1000.0), name) for name in names]
    signals = [*extra, *map(signal, EEG_UV, LABELS), signal(marker, "MARKER")]
    recording = reread(edf, signals, cues=())
    assert (recording.montage.labels, cues_of(recording)) == (LABELS, [("22", 2.0)])


def test_an_accented_annotation_is_read_in_either_encoding(path):
    edf(path, cues=[("Füße", 1.0)])
    assert cues_of(read_recording(path)) == [("Füße", 1.0)]
    patch(path, "Füße".encode(), "Füße!!".encode("latin-1"))
    assert cues_of(read_recording(path)) == [("Füße!!", 1.0)]


def test_a_pause_is_a_break_and_the_events_after_it_stay_on_their_samples(path):
    edf(path, cues=[("left", 1.0), ("right", 3.5)])
    patch(path, b"EDF+C", b"EDF+D")
    assert read_recording(path).breaks == ()
    patch(path, b"+3\x14\x14\x00+3.5", b"+9\x14\x14\x00+9.5")
    recording = read_recording(path)
    assert (recording.breaks, cues_of(recording)) == ((750,), [("left", 1.0), ("right", 3.5)])


def test_a_recording_that_was_never_closed_is_read_with_a_warning(path):
    edf(path)
    content = path.read_bytes()
    path.write_bytes(content[:236] + b"-1      " + content[244:-10])
    recording = read_recording(path)
    assert recording.samples == 750
    assert "never closed" in recording.warnings[0]


@pytest.mark.parametrize("version", [1.25, 2.2])
def test_a_gdf_needs_no_event_table_but_half_of_one_is_refused(path, version):
    gdf(path, version, cues=())
    np.testing.assert_allclose(samples_of(read_recording(path)), EEG_UV, atol=1e-6)
    gdf(path, version)
    path.write_bytes(path.read_bytes()[:-2])
    with pytest.raises(InputError, match="truncated"):
        read_recording(path)


def test_a_gdf_that_was_never_closed_is_read_up_to_its_last_whole_record(path):
    gdf(path, 2.2, cues=())
    content = path.read_bytes()
    path.write_bytes(content[:236] + b"\xff" * 8 + content[244:-3])
    recording = read_recording(path)
    np.testing.assert_allclose(samples_of(recording), EEG_UV[:, :-1], atol=1e-6)
    assert "never closed" in recording.warnings[0]


def test_an_unterminated_record_time_does_not_hide_the_annotation_as_it_does_in_mne(path):
    edf(path, cues=[("left", 2.5), ("+1", 3.0)])
    patch(path, b"\x14\x00+2.5\x14left\x14\x00", b"\x14+2.5\x14left\x14\x00\x00")
    assert cues_of(read_recording(path)) == [("left", 2.5), ("+1", 3.0)]
    assert "+2.5" in mne.io.read_raw_edf(path, verbose="error").annotations.description


@pytest.mark.parametrize("other", ["SaO2 X9", "POL SpO2", "EtCO2", "DC03", "OSAT", "PR", "POL X1"])
def test_other_sensors_that_claim_microvolts_are_not_eeg(reread, other):
    signals = [*map(signal, EEG_UV, ["EEG C3", "Cz", "EEG C4"]), signal(EEG_UV[0], other)]
    assert reread(edf, signals).montage.labels == LABELS


def test_control_codes_in_a_label_or_an_event_are_spelled_out(path):
    edf(path, list(map(signal, EEG_UV, ["C3", "Cz", "QQQQ"])), cues=[("a\x9b2J\u202e", 1.0)])
    patch(path, b"QQQQ", b"\x1b[2J")
    recording = read_recording(path)
    assert (recording.montage.labels[2], recording.events[0].name) == (r"\x1b[2J", r"a\x9b2J\u202e")


def test_labels_that_a_gdf_repeats_are_numbered(path):
    gdf(path)
    patch(path, b"C3\0", b"EEG")
    patch(path, b"C4\0", b"EEG")
    assert len(set(read_recording(path).montage.labels)) == 3


@pytest.mark.parametrize(
    "name", ["imagery/graz.gdf", "imagery/physionet/S001R04.edf", "awkward/bdf_status_pause.bdf"]
)
def test_the_samples_are_those_that_mne_reads_but_for_the_unit(data, name):
    recording, raw = read_recording(data / name), mne.io.read_raw(data / name, verbose="error")
    ours, theirs = recording.read(77, 999)[:2], raw.get_data([0, 1], 77, 999)
    np.testing.assert_allclose(ours, theirs * (1 if name.endswith("gdf") else 1e6), atol=1e-6)


def test_the_events_of_a_gdf_are_those_that_mne_reads(data):
    path = data / "imagery/graz.gdf"
    notes = mne.io.read_raw(path, verbose="error").annotations
    theirs = zip(notes.onset, notes.description, notes.duration, strict=True)
    ours = ((one.onset_s, one.name, one.duration_s) for one in read_recording(path).events)
    assert {(round(a * 256), b, round(c * 256)) for a, b, c in ours} == {
        (round(a * 256), b, round(c * 256)) for a, b, c in theirs
    }
