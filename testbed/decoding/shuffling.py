"""The control for leakage: a recording whose labels say nothing."""

from dataclasses import replace

import numpy as np

from mi_bci_nodes.eeg.recording import Recording


def shuffle_cues(recording: Recording, seed: int) -> Recording:
    """Half of each class's cues swap class, so that the labels say nothing about the EEG."""
    events = list(recording.events)
    random = np.random.default_rng(seed)
    for name, other in (("769", "770"), ("770", "769")):
        cues = [index for index, event in enumerate(recording.events) if event.name == name]
        for index in random.permutation(cues)[::2]:
            events[index] = replace(events[index], name=other)
    return replace(recording, events=tuple(events))
