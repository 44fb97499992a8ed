import mne
import numpy as np

from mi_bci_nodes.eeg.reading import read_recording
from mi_bci_nodes.eeg.recording import Event
from test.eeg.formats.writers import EEG_UV, LABELS, fif, mne_raw, samples_of


def test_epochs_are_told_by_content_and_joined_with_breaks(tmp_path):
    events = np.array([[0, 0, 2], [900, 0, 1]])
    pieces = np.stack(np.split(EEG_UV * 1e-6, 2, axis=1))
    epochs = mne.EpochsArray(
        pieces, mne_raw().info, events, -0.4, {"left": 1, "right": 2}, verbose="error"
    )
    fif(tmp_path / "a_raw.fif", epochs)
    recording = read_recording(tmp_path / "a_raw.fif")
    assert recording.breaks == (500,)
    assert recording.events == (Event("right", 0.4, 1.6), Event("left", 2.4, 1.6))
    np.testing.assert_allclose(recording.read(499, 502), EEG_UV[:, 499:502], atol=1e-3)
    np.testing.assert_allclose(samples_of(recording), EEG_UV, atol=1e-3)


def test_only_eeg_is_kept_and_triggers_become_events(reread):
    trigger = np.zeros(1000)
    trigger[250:260] = 5e6
    data = np.vstack([EEG_UV, EEG_UV[:2], trigger])
    raw = mne_raw(data, [*LABELS, "Fp1", "ECG", "STI 014"], ["eeg"] * 3 + ["eog", "eeg", "stim"])
    raw.info["bads"] = ["Cz"]
    recording = reread(fif, raw)
    assert recording.montage.labels == LABELS
    assert recording.events == (Event("5", 1.0, 0.04),)
