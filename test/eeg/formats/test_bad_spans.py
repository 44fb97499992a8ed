"""What a file itself calls bad reaches the recording, whichever format it is in."""

import shutil
import struct

import mne
import numpy as np
import pytest

from mi_bci_nodes.eeg.reading import read_recording
from mi_bci_nodes.eeg.recording import MISSING_VALUES, BadSpan
from test.eeg.formats import writers
from test.eeg.formats.writers import EEG_UV, LABELS, fif, mne_raw


def annotated(path, notes):
    fif(path, mne_raw().set_annotations(mne.Annotations(*zip(*notes, strict=True))))


def test_bad_annotations_are_spans_and_a_skip_is_a_break_too(reread):
    notes = [(0.4, 0.2, "bad blink"), (1, 1, "badminton"), (2, 0, "BAD_"), (3, 0.4, "BAD_ACQ_SKIP")]
    recording = reread(annotated, notes)
    spans = [(span.first, span.last) for span in recording.bad_spans]
    assert spans == [(100, 150), (500, 501), (750, 850)]
    assert recording.breaks == (850,)


def test_a_rejected_trial_survives_conversion_but_a_plain_1023_is_a_cue(reread):
    notes = [(0.4, 0, "768"), (0.4, 0, "1023"), (1, 0, "769"), (2, 0, "768"), (3, 0, "1023")]
    assert reread(annotated, notes).bad_spans == (BadSpan(100, 500, "rejected trial"),)


@pytest.mark.parametrize(
    ("cues", "span"),
    [
        ([("768", 0.4), ("769", 0.8), ("1023", 1.2), ("768", 2.0)], (100, 500)),
        ([("1023", 0.4), ("769", 0.8), ("770", 2.0)], (100, 201)),
    ],
)
def test_a_rejection_without_a_duration_covers_its_trial(reread, cues, span):
    assert reread(writers.gdf, cues=cues).bad_spans == (BadSpan(*span, "rejected trial"),)


def test_a_stretch_of_nan_is_a_break_but_a_lost_sample_is_not(reread):
    data_uv = EEG_UV.copy()
    data_uv[:, 300:400] = data_uv[:, 600] = data_uv[0, 700:800] = data_uv[:, 950:] = np.nan
    recording = reread(fif, mne_raw(data_uv))
    assert recording.bad_spans == tuple(
        BadSpan(*s, MISSING_VALUES) for s in ((300, 400), (950, 1000))
    )
    assert recording.breaks == (400,)


@pytest.mark.parametrize("version", [1.25, 2.2])
@pytest.mark.parametrize("stored", [-1000, 1000, -32768])
@pytest.mark.parametrize("cues", [(), [("32766", 1.2)], [("32766", 0), ("32766", 1.6)]])
def test_missing_values_of_gdf_are_nan_and_one_break(tmp_path, version, stored, cues):
    data_uv = EEG_UV.copy()
    data_uv[:, 300:400], data_uv[1, 700] = stored, 1000
    writers.gdf(path := tmp_path / "a.gdf", version, cues, data_uv=data_uv)
    recording = read_recording(path)
    data_uv[:, 300:400] = np.nan
    np.testing.assert_allclose(writers.samples_of(recording), data_uv, atol=1e-6)
    assert recording.breaks == (400,)
    if cues:  # MNE needs an event table, and then takes the missing values for a signal.
        assert np.isfinite(mne.io.read_raw_gdf(path).get_data()).all()


@pytest.mark.parametrize("marker", ["Bad Interval,UserDefined", "Comment,BAD_muscle"])
def test_brainvision_marks_bad_intervals(tmp_path, marker):
    writers.brainvision(tmp_path / "a.vhdr")
    with (tmp_path / "a.vmrk").open("a") as markers:
        markers.write(f"Mk4={marker},751,50,0\n")
    (span,) = read_recording(tmp_path / "a.vhdr").bad_spans
    assert (span.first, span.last) == (750, 800)


def test_a_bad_channel_keeps_its_mark_under_another_label(path):
    raw = mne_raw(np.vstack([EEG_UV[:1], EEG_UV]), ["EOG", *LABELS])
    raw.info["bads"] = ["EOG", "Cz"]
    fif(path, raw)
    assert read_recording(path).bad_channels == ("Cz",)
    assert read_recording(path, labels=["F3", "Fz", "F4"]).bad_channels == ("Fz",)


def test_neuroscan_marks_a_channel_by_its_flag_and_not_by_a_long_label(tmp_path):
    writers.neuroscan(path := tmp_path / "a.cnt")
    content = bytearray(path.read_bytes())
    content[900:905], content[900 + 75 + 14] = b"FCC3h", 1
    path.write_bytes(content)
    assert read_recording(path).bad_channels == ("Cz",)


def test_a_paused_ant_recording_breaks_where_it_resumed(data, tmp_path):
    for part in (data / "formats/cnt_ant").iterdir():
        shutil.copyfile(part, tmp_path / part.name)
    (path,) = tmp_path.glob("*.cnt")
    marks = struct.pack("<Q8sQ8s", 1500, b"__", 3000, b"__")
    content = bytearray(path.read_bytes() + b"evt " + struct.pack("<Q", len(marks)) + marks)
    struct.pack_into("<Q", content, 4, struct.unpack_from("<Q", content, 4)[0] + 12 + len(marks))
    path.write_bytes(content)
    assert read_recording(path).breaks == (1500, 3000)
