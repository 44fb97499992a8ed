"""Turns what MNE has opened into a `Source`, leaving the samples on disk."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from mi_bci_nodes.eeg.formats.markers import Runs, is_marker
from mi_bci_nodes.eeg.formats.source import Source, check_channels
from mi_bci_nodes.eeg.labels import eeg_rows
from mi_bci_nodes.eeg.recording import Event
from mi_bci_nodes.eeg.samples import Array
from mi_bci_nodes.eeg.units import MICROVOLTS_PER

# How MNE, EEGLAB and BrainVision mark the seam between two pieces of recording.
_SEAMS = ("edge boundary", "bad boundary", "boundary", "new segment/")
_SCAN_SAMPLES = 2**14


def from_raw(raw: Any, unit: str) -> Source:
    """For a format that MNE rightly scales to volts. `unit` is what the file's numbers are in."""
    gains = np.full(len(raw.ch_names), 1e6 / MICROVOLTS_PER[unit])
    kinds = raw.get_channel_types()
    triggers = [
        row for row, kind in enumerate(kinds) if kind == "stim" or is_marker(raw.ch_names[row])
    ]
    gains[[row for row in triggers if kinds[row] != "eeg"]] = 1
    return from_rows(raw, _typed_eeg_rows(raw), triggers, unit, gains)


def from_rows(
    raw: Any, rows: Sequence[int], triggers: Sequence[int], unit: str, gains: Array
) -> Source:
    """`gains` turns what MNE returns for each channel into `unit`, or into a trigger's codes."""
    rate_hz, samples, rows = float(raw.info["sfreq"]), int(raw.n_times), list(rows)
    notes = [
        Event(
            str(note["description"]), float(note["onset"] - raw.first_time), float(note["duration"])
        )
        for note in raw.annotations
    ]
    seams = {round(note.onset_s * rate_hz) for note in notes if note.name.lower() in _SEAMS}
    events = [note for note in notes if note.name.lower() not in _SEAMS]
    seen = {(event.name, round(event.onset_s * rate_hz)) for event in events}
    for row in triggers:
        coded = _trigger_events(raw, row, gains[row])
        events += [cue for cue in coded if (cue.name, round(cue.onset_s * rate_hz)) not in seen]
    return Source(
        labels=tuple(raw.ch_names[row] for row in rows),
        rate_hz=rate_hz,
        unit=unit,
        samples=samples,
        read=lambda first, last: np.asarray(raw.get_data(rows, first, last) * gains[rows, None]),
        events=tuple(events),
        breaks=tuple(sorted(seam for seam in seams if 0 < seam < samples)),
    )


def from_epochs(epochs: Any, unit: str) -> Source:
    """The epochs end to end. Each one's event is at its time zero, and lasts to its end."""
    rows, rate_hz, length = _typed_eeg_rows(epochs), float(epochs.info["sfreq"]), len(epochs.times)
    names = {code: str(name) for name, code in epochs.event_id.items()}
    zero_s = min(max(-float(epochs.tmin), 0.0), (length - 1) / rate_hz)
    samples = len(epochs.events) * length

    def read(first: int, last: int) -> Array:
        skipped = first // length
        pieces = epochs.get_data(rows, item=slice(skipped, -(-last // length)))
        joined: Array = np.concatenate(pieces, axis=1) * (1e6 / MICROVOLTS_PER[unit])
        return joined[:, first - skipped * length : last - skipped * length]

    return Source(
        labels=tuple(epochs.ch_names[row] for row in rows),
        rate_hz=rate_hz,
        unit=unit,
        samples=samples,
        read=read,
        events=tuple(
            Event(names[code], index * length / rate_hz + zero_s, length / rate_hz - zero_s)
            for index, code in enumerate(epochs.events[:, 2])
        ),
        breaks=tuple(range(length, samples, length)),
    )


def _typed_eeg_rows(opened: Any) -> list[int]:
    """The channels that MNE types as EEG and whose labels do not say otherwise."""
    check_channels(len(opened.ch_names))
    kinds = opened.get_channel_types()
    return [row for row in eeg_rows(opened.ch_names) if kinds[row] == "eeg"]


def _trigger_events(raw: Any, row: int, gain: float) -> list[Event]:
    starts = range(0, raw.n_times, _SCAN_SAMPLES)
    levels = gain * np.concatenate(
        [raw.get_data([row], at, at + _SCAN_SAMPLES)[0] for at in starts]
    )
    codes = np.rint(np.nan_to_num(levels)).astype(np.int64)
    if np.any(np.abs(levels - codes) > 0.25):
        return []  # An analogue input, whose every sample would be an event.
    if raw.ch_names[row].lower() == "status":
        # BioSemi keeps its own state above bit 15, and holds unconnected inputs high.
        codes &= 0xFFFF
        codes &= ~np.bitwise_and.reduce(codes)
    runs = Runs()
    runs.add_codes(0, np.maximum(codes, 0).astype(np.float64))
    return runs.events(raw.n_times, float(raw.info["sfreq"]))
