import struct

import numpy as np
import pytest
import pyxdf

from mi_bci_nodes.eeg.reading import read_recording
from mi_bci_nodes.validation.errors import InputError
from test.eeg.formats.writers import EEG_UV, LABELS, cues_of, samples_of, xdf, xdf_stream

TIMES_S = np.arange(1000) / 250
EEG = xdf_stream(1, "EEG", EEG_UV.T, TIMES_S, LABELS)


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
    other = xdf_stream(2, "EEG", 2 * EEG_UV.T, TIMES_S, ["F7", "Fz", "F8"])
    with pytest.raises(InputError, match=r"stream1 \(C3,Cz,C4\); stream2 \(F7,Fz,F8\)"):
        read(EEG, other)
    np.testing.assert_allclose(samples_of(read(EEG, other, labels=["F7", "Fz", "F8"])), 2 * EEG_UV)


def test_motion_is_not_read_for_want_of_eeg(read):
    with pytest.raises(InputError, match="None of its streams is EEG"):
        read(xdf_stream(1, "Gaze", EEG_UV.T, TIMES_S))


def test_a_damaged_chunk_is_reported(read):
    assert read(EEG, b"\x07" * 40).warnings == ("Damaged parts of it were skipped.",)


def test_counts_are_not_silently_taken_for_microvolts(read):
    recording = read(xdf_stream(1, "EEG", EEG_UV.T, TIMES_S, LABELS, unit="counts"))
    assert "'counts', is no voltage" in recording.warnings[0]


@pytest.mark.parametrize(
    ("kind", "rate_hz", "rows"),
    [
        ("Markers", 10_000, [[769], [770], [769]]),
        ("Markers", 0, [[769, 1], [770, 2], [769, 3]]),
        ("Events", 0, [[1, 769], [2, 770], [3, 769]]),
        ("Trigger", 100, [[0, 769, 0.31], [0, 770, 0.52], [0, 769, 0.4]]),
        ("Unity", 60, ["769", "770", "769"]),
        ("EEG", 0, [[769], [770], [769]]),
    ],
)
def test_each_sample_of_a_sparse_marker_stream_is_one_event(read, kind, rate_hz, rows):
    recording = read(EEG, xdf_stream(2, kind, rows, [1, 2, 3], rate_hz=rate_hz))
    assert cues_of(recording) == [("769", 1.0), ("770", 2.0), ("769", 3.0)]


@pytest.mark.parametrize("spelled", [lambda code: [code], str], ids=["numbers", "strings"])
def test_a_level_that_is_sent_steadily_is_one_event_for_each_change(read, spelled):
    rows = [spelled(code) for code in np.repeat([0, 7, 0, 8], 250).tolist()]
    recording = read(EEG, xdf_stream(2, "Markers", rows, TIMES_S))
    assert cues_of(recording) == [("7", 1.0), ("8", 3.0)]


@pytest.mark.parametrize(("kind", "row"), [("Battery", [87]), ("Position", [3, 4])])
def test_other_irregular_streams_give_no_events(read, kind, row):
    assert read(EEG, xdf_stream(2, kind, [row], [1], rate_hz=0)).events == ()


@pytest.mark.parametrize("zeros", [0, 5000])
def test_a_cut_chunk_is_dropped_where_pyxdf_invents_its_end(read, tmp_path, zeros):
    cut = EEG[:-10]
    recording = read(cut if not zeros else cut[:-500], bytes(zeros))
    np.testing.assert_allclose(samples_of(recording), EEG_UV[:, :900])
    assert "never closed" in recording.warnings[-1]
    (theirs,), _ = pyxdf.load_xdf(tmp_path / "a.xdf")
    assert len(theirs["time_series"]) == 1000


def test_what_a_header_or_a_chunk_claims_is_checked_before_it_is_allocated(read):
    boastful = EEG.replace(struct.pack("<BI", 4, 100), struct.pack("<BI", 4, 2**32 - 1))
    recording = read(boastful)
    assert (recording.samples, recording.warnings) == (900, ("Damaged parts of it were skipped.",))
    wide = EEG.replace(b"stream1", b"s").replace(b"count>3<", b"count>3000000<")
    with pytest.raises(InputError, match="3000000 channels, and the limit is 1024"):
        read(wide)
