import numpy as np
import pytest

from mi_bci_nodes.eeg.reading import read_recording
from mi_bci_nodes.errors import InputError
from test.eeg.formats.writers import CUES, EEG_UV, LABELS, cues_of, edf, gdf, samples_of, signal


@pytest.fixture
def path(tmp_path):
    return tmp_path / "a.edf"


def patch(path, old, new):
    assert old in path.read_bytes()
    path.write_bytes(path.read_bytes().replace(old, new, 1))


def test_units_that_mne_takes_for_volts_and_mixed_ones_come_out_right(path):
    edf(path, list(map(signal, EEG_UV, LABELS, ["UV", "mV", "microV"], [1, 1e-3, 1])))
    np.testing.assert_allclose(samples_of(read_recording(path)), EEG_UV, atol=1e-6)


def test_faster_and_other_sensors_do_not_change_the_eeg(path):
    others = [
        signal(np.zeros(4000), "Snore", rate_hz=1000),
        signal(np.zeros(1000), "Position", "deg"),
        signal(EEG_UV[0], "ECG II"),
    ]
    edf(path, [*others, *map(signal, EEG_UV, LABELS)])
    recording = read_recording(path)
    assert (recording.montage.labels, recording.montage.rate_hz) == (LABELS, 250)
    assert recording.warnings == ("Left out, for their unit or rate: Snore, Position.",)
    np.testing.assert_allclose(samples_of(recording), EEG_UV, atol=1e-6)


def test_emotiv_housekeeping_is_dropped_and_its_marker_is_read(path):
    marker = np.zeros(1000)
    marker[500] = 22
    names = ["COUNTER", "INTERPOLATED", "HighBitFlex", "CQ_C3"]
    extra = [signal(np.arange(1000.0), name) for name in names]
    edf(path, [*extra, *map(signal, EEG_UV, LABELS), signal(marker, "MARKER")], cues=())
    recording = read_recording(path)
    assert (recording.montage.labels, cues_of(recording)) == (LABELS, [("22", 2.0)])


def test_an_accented_annotation_is_read_in_either_encoding(path):
    edf(path, cues=[("Füße", 1.0)])
    assert cues_of(read_recording(path)) == [("Füße", 1.0)]
    patch(path, "Füße".encode(), "Füße!!".encode("latin-1"))
    assert cues_of(read_recording(path)) == [("Füße!!", 1.0)]


def test_a_pause_is_refused_rather_than_shifting_the_events(path):
    edf(path)
    patch(path, b"EDF+C", b"EDF+D")
    assert cues_of(read_recording(path)) == CUES
    patch(path, b"+3\x14\x14", b"+9\x14\x14")
    with pytest.raises(InputError, match="pause before 9 s"):
        read_recording(path)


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
