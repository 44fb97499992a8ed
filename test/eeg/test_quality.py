import numpy as np
import pytest

from mi_bci_nodes.eeg.quality import Contact, judge_contacts
from mi_bci_nodes.eeg.reading import read_recording


def test_each_fault_is_named():
    times = np.arange(500) / 250
    noise = np.random.default_rng(0).normal(0, 8, len(times))
    rows = {
        Contact.GOOD: noise + 4200 + 400 * np.exp(-(((times - 1) / 0.08) ** 2)),
        Contact.HUM: noise + 150 * np.sin(2 * np.pi * 60 * times),
        Contact.NOISY: noise * 20,
        Contact.FLAT: noise * 0,
        Contact.RAILED: noise * 0 - 187_500,
        Contact.MISSING: np.where(times > 1.9, np.nan, noise),
    }
    assert judge_contacts(np.array(list(rows.values())), 250) == list(rows)


@pytest.mark.parametrize("name", ["gestures/epoc_clench_raw.fif", "imagery/physionet/S001R01.edf"])
def test_sound_recordings_have_good_contacts(data, name):
    recording = read_recording(data / name)
    rate_hz = recording.montage.rate_hz
    assert set(judge_contacts(recording.read(0, round(2 * rate_hz)), rate_hz)) == {Contact.GOOD}
