import numpy as np
import pytest
from scipy.io import savemat

from mi_bci_nodes.eeg.reading import read_recording
from mi_bci_nodes.errors import InputError
from test.eeg.formats.writers import EEG_UV, cues_of, eeglab, samples_of


def test_epochs_are_joined_with_breaks(tmp_path):
    eeglab(tmp_path / "a.set", trials=2)
    recording = read_recording(tmp_path / "a.set")
    np.testing.assert_allclose(samples_of(recording), EEG_UV, atol=1e-3)
    assert (recording.breaks, cues_of(recording)) == ((500,), [("left", 0.0), ("left", 2.0)])


def test_another_matlab_file_is_not_called_damaged(tmp_path):
    savemat(tmp_path / "a.mat", {"x": EEG_UV})
    with pytest.raises(InputError, match="no EEGLAB set"):
        read_recording(tmp_path / "a.mat")


def test_samples_beside_the_set_are_read_unless_cut_short(tmp_path):
    eeglab(tmp_path / "a.set", fdt=True)
    np.testing.assert_allclose(samples_of(read_recording(tmp_path / "a.fdt")), EEG_UV, atol=1e-3)
    (tmp_path / "a.fdt").write_bytes((tmp_path / "a.fdt").read_bytes()[:-24])
    with pytest.raises(InputError, match="truncated"):
        read_recording(tmp_path / "a.set")
