import gzip
import shutil
from collections import Counter
from functools import partial

import mne
import numpy as np
import pytest
from scipy.io import savemat

from mi_bci_nodes.eeg.reading import read_recording
from mi_bci_nodes.validation.errors import InputError
from test.eeg.formats.writers import EEG_UV, edf, fif, mne_raw, samples_of, signal

# Channels, rate, samples, the first channel's deviation in µV, and one event's count.
PUBLIC = {
    "imagery/graz.gdf": (4, 256, 97419, 4.31, {"769": 20}),
    "imagery/physionet/S001R04.edf": (64, 160, 20000, 56.57, {"T1": 8}),
    "imagery/bci4_2b/B0101-epo.fif": (3, 250, 120000, 1.947, {"left": 60}),
    "gestures/cyton_natural_blinks_3_raw.fif": (2, 250, 5359, 872.3, {}),
    "formats/bdf/*": (3, 500, 5000, 102.5, {"1": 7}),
    "formats/brainflow_csv/*": (16, 125, 7500, 0, {}),
    "formats/brainvision/*.vhdr": (63, 1000, 4025, 24.67, {"Marker/Impedance": 2}),
    "formats/cnt_ant/*.cnt": (63, 1000, 4025, 24.67, {"impedance": 2}),
    "formats/cnt_neuroscan/*": (126, 400, 3070, 38.95, {"7": 3}),
    "formats/eeglab/*": (3, 128, 1281, 21.11, {"square": 4}),
    "formats/emotiv_testbench_csv/*": (14, 128, 1574, 56, {"1": 1}),
    "formats/emotiv_testbench_edf/*": (14, 128, 7936, 79.06, {}),
    "formats/emotivpro_csv/*": (14, 256, 9210, 320.5, {}),
    "formats/gdf/eog-artifact.gdf": (8, 512, 38496, 372.9, {}),
    "formats/gdf/neurofeedback.gdf": (2, 512, 72320, 194.9, {"33024": 10}),
    "formats/muselsl_csv/*": (4, 256, 30732, 19.88, {"1": 108}),
    "formats/openbci_gui/*2020*": (8, 250, 4812, 23290, {}),
    "formats/openbci_gui/*v6*": (8, 250, 22490, 1901, {}),
    "formats/openvibe_csv/*": (14, 128, 5120, 1.222, {"65537": 1}),
    "formats/xdf/*": (16, 256, 34320, 57.35, {"Trial Started": 10}),
}


@pytest.mark.parametrize("pattern", PUBLIC)
def test_a_public_recording_is_read_as_its_program_meant_it(data, pattern):
    channels, rate_hz, samples, std_uv, events = PUBLIC[pattern]
    (path,) = data.glob(pattern)
    recording = read_recording(path)
    assert (len(recording.montage.labels), recording.montage.rate_hz) == (channels, rate_hz)
    assert recording.samples == samples
    assert recording.std_uv()[0] == pytest.approx(std_uv, rel=0.005)
    assert events.items() <= Counter(event.name for event in recording.events).items()


def test_a_cut_ant_file_never_reaches_its_c_library(data, tmp_path):
    (path,) = data.glob("formats/cnt_ant/*.cnt")
    (tmp_path / "a.cnt").write_bytes(path.read_bytes()[:300_000])
    with pytest.raises(InputError, match="truncated"):
        read_recording(tmp_path / "a.cnt")


FLAT_AT_FIRST_UV = EEG_UV * (np.arange(1000) > 600)
REFUSED = {
    "no such file": lambda path: None,
    "folder": lambda path: path.mkdir(),
    "empty": lambda path: path.touch(),
    "no known format": lambda path: path.write_bytes(np.random.default_rng(0).bytes(5000)),
    "in no known format": lambda path: path.write_bytes(bytes(5000)),
    "no rows of numbers": lambda path: path.write_text("Dear diary,\ntoday I clenched.\n"),
    "Save it as CSV": lambda path: path.write_bytes(b"PK\x03\x04"),
    "Unpack it": lambda path: path.write_bytes(gzip.compress(b"C3,C4")),
    "no EEGLAB set": lambda path: savemat(path, {"x": EEG_UV}, appendmat=False),
    "neither a continuous recording nor": lambda path: mne.io.write_info(path, mne_raw().info),
    "1025 channels.*1024": partial(fif, raw=mne_raw(np.ones((1025, 2)), map(str, range(1025)))),
    "Implausible scale": partial(fif, raw=mne_raw(FLAT_AT_FIRST_UV * 1e6)),
}


@pytest.mark.parametrize("cause", REFUSED)
def test_what_is_no_recording_is_named_with_its_cause(reread, cause):
    with pytest.raises(InputError, match=rf"a\.fif.*{cause}"):
        reread(REFUSED[cause])


def test_a_file_past_the_size_limit_is_refused_unread(path):
    with path.open("wb") as file:
        file.truncate(65 * 2**30)
    with pytest.raises(InputError, match="limit for any file is 64 GiB"):
        read_recording(path)


@pytest.mark.parametrize("write", [fif, edf])
def test_a_file_that_shrinks_or_goes_after_opening_fails_with_a_message(path, write):
    write(path)
    recording = read_recording(path)
    path.write_bytes(path.read_bytes()[:3000])
    with pytest.raises(InputError, match=r"a\.fif"):
        recording.read(900, 1000)
    shutil.rmtree(path.parent)
    with pytest.raises(InputError, match=r"a\.fif"):
        recording.read(0, 10)


def test_reading_past_the_end_gives_what_there_is(path):
    fif(path)
    assert read_recording(path).read(990, 2000).shape == (3, 10)
    assert read_recording(path).read(5, 5).shape == (3, 0)


def test_microvolts_saved_as_volts_are_refused_until_the_unit_is_named(path):
    fif(path, mne_raw(EEG_UV * 1e6))
    with pytest.raises(InputError, match=r"look like uV.*--units"):
        read_recording(path)
    np.testing.assert_allclose(samples_of(read_recording(path, units="µV")), EEG_UV, atol=1e-3)
    with pytest.raises(InputError, match="--units is 'ohm'"):
        read_recording(path, units="ohm")


def test_a_unit_told_by_size_is_reported(reread):
    recording = reread(edf, [signal(EEG_UV[0], "C3", "", per_uv=1e-3)])
    np.testing.assert_allclose(samples_of(recording), EEG_UV[:1], atol=1e-6)
    assert "numbers are mV" in recording.warnings[0]


def test_labels_must_name_each_channel_once(path):
    fif(path)
    assert read_recording(path, labels=["f8", "T3", "x"]).montage.labels == ("F8", "T7", "x")
    for labels in (["F8"], ["F8", "", "C3"], ["F8", "f8", "C3"]):
        with pytest.raises(InputError, match="--labels"):
            read_recording(path, labels=labels)


def test_two_derivations_of_one_electrode_stay_apart(reread):
    recording = reread(fif, mne_raw(labels=["C3-A1", "C3-A2", "C4-A1"]))
    assert recording.montage.labels == ("C3-A1", "C3-A2", "C4")
