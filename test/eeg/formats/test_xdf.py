import numpy as np
import pytest

from mi_bci_nodes.eeg.reading import read_recording
from mi_bci_nodes.errors import InputError
from test.eeg.formats.writers import EEG_UV, LABELS, cues_of, samples_of, xdf, xdf_stream

TIMES_S = np.arange(1000) / 250


@pytest.fixture
def read(tmp_path):
    def written(*streams, **options):
        xdf(tmp_path / "a.xdf", *streams)
        return read_recording(tmp_path / "a.xdf", **options)

    return written


def test_a_marker_after_a_dropout_stays_on_its_sample(read):
    eeg = xdf_stream(1, "EEG", EEG_UV.T, TIMES_S + 0.7 * (TIMES_S >= 2), LABELS)
    recording = read(eeg, xdf_stream(2, "Markers", [[7], [8], [9]], [1, 3.7, 60], rate_hz=0))
    assert (recording.breaks, cues_of(recording)) == ((500,), [("7", 1.0), ("8", 3.0)])
    assert recording.warnings == ("Markers from outside the time of the EEG were dropped: 1.",)


def test_a_stream_without_labels_unit_or_rate_is_read_by_its_numbers(read):
    recording = read(xdf_stream(1, "EEG", EEG_UV.T * 1e-6, TIMES_S, rate_hz=0))
    assert (recording.montage.labels[0], recording.montage.rate_hz) == ("Channel 1", 250)
    np.testing.assert_allclose(samples_of(recording), EEG_UV)


def test_housekeeping_typed_as_eeg_is_dropped(read):
    rows = np.vstack([TIMES_S, np.zeros(1000), EEG_UV, 3 * (TIMES_S == 2)]).T
    eeg = xdf_stream(1, "EEG", rows, TIMES_S, ["Timestamp", "Interpolate", *LABELS, "Markers"])
    recording = read(eeg, xdf_stream(2, "Contact-Quality", EEG_UV.T, TIMES_S, LABELS))
    assert (recording.montage.labels, cues_of(recording)) == (LABELS, [("3", 2.0)])


def test_of_two_headsets_the_first_is_never_just_taken(read):
    one = xdf_stream(1, "EEG", EEG_UV.T, TIMES_S, LABELS)
    other = xdf_stream(2, "EEG", 2 * EEG_UV.T, TIMES_S, ["F7", "Fz", "F8"])
    with pytest.raises(InputError, match=r"stream1 \(C3,Cz,C4\); stream2 \(F7,Fz,F8\)"):
        read(one, other)
    np.testing.assert_allclose(samples_of(read(one, other, labels=["F7", "Fz", "F8"])), 2 * EEG_UV)


def test_motion_is_not_read_for_want_of_eeg(read):
    with pytest.raises(InputError, match="None of its streams is EEG"):
        read(xdf_stream(1, "Gaze", EEG_UV.T, TIMES_S))


def test_a_damaged_chunk_is_reported(read):
    eeg = xdf_stream(1, "EEG", EEG_UV.T, TIMES_S, LABELS)
    assert read(eeg, b"\x07" * 40).warnings == ("Damaged parts of it were skipped.",)


def test_counts_are_not_silently_taken_for_microvolts(read):
    recording = read(xdf_stream(1, "EEG", EEG_UV.T, TIMES_S, LABELS, unit="counts"))
    assert "'counts', is no voltage" in recording.warnings[0]
