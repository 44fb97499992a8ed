"""Turns what MNE has opened into a `Source`, leaving the samples on disk."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from mi_bci_nodes.eeg.formats.source import Source, check_channels
from mi_bci_nodes.eeg.labels import eeg_rows
from mi_bci_nodes.eeg.recording import Event
from mi_bci_nodes.eeg.samples import Array

# How MNE and EEGLAB mark the seam between two pieces of recording.
_SEAMS = ("edge boundary", "bad boundary", "boundary")


def typed_eeg_rows(opened: Any) -> list[int]:
    """The channels that MNE types as EEG and whose labels do not say otherwise."""
    check_channels(len(opened.ch_names))
    typed = [row for row, kind in enumerate(opened.get_channel_types()) if kind == "eeg"]
    return [typed[row] for row in eeg_rows([opened.ch_names[row] for row in typed])]


def from_raw(raw: Any, rows: Sequence[int], unit: str = "V", gain: Array | float = 1.0) -> Source:
    """`gain`, one number or a column, turns what MNE returns into `unit`."""
    rate_hz, samples = float(raw.info["sfreq"]), int(raw.n_times)
    notes = [
        Event(
            str(note["description"]), float(note["onset"] - raw.first_time), float(note["duration"])
        )
        for note in raw.annotations
    ]
    seams = {round(note.onset_s * rate_hz) for note in notes if note.name.lower() in _SEAMS}
    events = [note for note in notes if note.name.lower() not in _SEAMS]
    return Source(
        labels=tuple(raw.ch_names[row] for row in rows),
        rate_hz=rate_hz,
        unit=unit,
        samples=samples,
        read=lambda first, last: np.asarray(raw.get_data(list(rows), first, last) * gain),
        events=tuple(events),
        breaks=tuple(sorted(seam for seam in seams if 0 < seam < samples)),
    )
