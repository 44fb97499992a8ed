"""Opens recordings."""

import warnings
from pathlib import Path

import mne
import numpy as np

from mi_bci_nodes.eeg.labels import normalise_label
from mi_bci_nodes.eeg.recording import Event, Recording
from mi_bci_nodes.eeg.samples import Montage
from mi_bci_nodes.errors import InputError


def read_recording(path: Path) -> Recording:
    """Read a FIF, EDF or GDF file."""
    if not path.is_file():
        raise InputError(f"There is no file {path}.")
    with warnings.catch_warnings(), mne.use_log_level("error"):
        warnings.simplefilter("ignore")
        epoched = path.name.endswith("epo.fif")
        source = mne.read_epochs(path) if epoched else mne.io.read_raw(path)
        data = source.pick("eeg").get_data()
    montage = Montage(tuple(map(normalise_label, source.ch_names)), float(source.info["sfreq"]))
    data = data * (1.0 if np.median(data.std(axis=-1)) > 0.1 else 1e6)
    if not epoched:
        events = [
            Event(str(note["description"]), note["onset"] - source.first_time, note["duration"])
            for note in source.annotations
        ]
        return Recording.from_array(path.name, montage, data, events)
    names = {code: name for name, code in source.event_id.items()}
    length = data.shape[-1]
    joined = np.concatenate(data, axis=1)
    cues = tuple(
        Event(
            names[code],
            index * length / montage.rate_hz - source.tmin,
            length / montage.rate_hz + source.tmin,
        )
        for index, code in enumerate(source.events[:, 2])
    )
    breaks = tuple(range(length, joined.shape[1], length))
    return Recording(path.name, montage, joined.shape[1], lambda a, b: joined[:, a:b], cues, breaks)
