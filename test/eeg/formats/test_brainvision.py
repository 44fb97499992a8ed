import numpy as np
import pytest

from mi_bci_nodes.eeg.reading import read_recording
from mi_bci_nodes.validation.errors import InputError
from test.eeg.formats.writers import EEG_UV, brainvision, cues_of, samples_of


@pytest.fixture
def path(tmp_path):
    brainvision(tmp_path / "a.vhdr")
    return tmp_path / "a.vhdr"


@pytest.mark.parametrize("suffix", [".vhdr", ".eeg", ".vmrk"])
def test_any_of_the_three_files_opens_the_recording(path, suffix):
    recording = read_recording(path.with_suffix(suffix))
    np.testing.assert_allclose(samples_of(recording), EEG_UV, atol=1e-3)
    assert (cues_of(recording), recording.breaks) == ([("Stimulus/S  1", 1.0)], (500,))


def test_missing_samples_are_named(path):
    path.with_suffix(".eeg").unlink()
    with pytest.raises(InputError, match=r"No such file.*a\.eeg"):
        read_recording(path)


def test_missing_markers_are_not_passed_over(path):
    path.with_suffix(".vmrk").unlink()
    assert "marker file is missing" in read_recording(path).warnings[0]


def cut(path):
    samples = path.with_suffix(".eeg")
    samples.write_bytes(samples.read_bytes()[:-1])


def test_half_a_sample_left_by_a_crash_is_dropped_with_a_warning(path):
    cut(path)
    recording = read_recording(path)
    np.testing.assert_allclose(samples_of(recording), EEG_UV[:, :-1], atol=1e-3)
    assert recording.warnings == ("Its last sample is cut off, and was dropped.",)


@pytest.mark.parametrize("layout", ["MULTIPLEXED\nDataPoints=1000", "VECTORIZED"])
def test_a_cut_is_refused_where_the_length_matters(path, layout):
    cut(path)
    path.write_text(path.read_text().replace("MULTIPLEXED", layout))
    with pytest.raises(InputError, match="truncated"):
        read_recording(path)


def test_comments_name_events_and_a_simulation_stays_labelled(path):
    assert not read_recording(path).synthetic
    path.write_text(path.read_text() + "[Comment]\norigin=simulated\n")
    with path.with_suffix(".vmrk").open("a") as markers:
        markers.write("Mk4=Comment,left_hand,751,1,0\n")
    recording = read_recording(path)
    assert (cues_of(recording)[-1], recording.synthetic) == (("left_hand", 3.0), True)


@pytest.mark.parametrize("rate_hz", [220, 300, 600, 1200])
def test_an_interval_gives_back_the_exact_rate(path, rate_hz):
    path.write_text(path.read_text().replace("=4000", f"={1e6 / rate_hz:.12g}"))
    assert read_recording(path).montage.rate_hz == rate_hz


def test_markers_are_found_after_a_renaming_that_the_header_knows_nothing_of(path):
    for suffix in (".vhdr", ".vmrk"):
        path.with_suffix(suffix).rename(path.with_name(f"größer{suffix}"))
    recording = read_recording(path.with_name("größer.vhdr"))
    np.testing.assert_allclose(samples_of(recording), EEG_UV, atol=1e-3)
    assert (cues_of(recording), recording.warnings) == ([("Stimulus/S  1", 1.0)], ())
