"""Turns what MNE has opened into an `UncheckedRecording`, leaving the samples on disk."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from mi_bci_nodes.eeg.formats.markers import is_marker
from mi_bci_nodes.eeg.formats.triggers import Trigger, read_trigger
from mi_bci_nodes.eeg.labels import eeg_rows
from mi_bci_nodes.eeg.recording import Event, UncheckedRecording
from mi_bci_nodes.eeg.samples import Array
from mi_bci_nodes.eeg.units import MICROVOLTS_PER
from mi_bci_nodes.validation.limits import check_channels

# How MNE, EEGLAB, BrainVision and ANT mark the seam between two pieces of recording.
SEAMS = ("edge boundary", "bad boundary", "boundary", "new segment/", "__")
_SCAN_SAMPLES = 2**14


def from_raw(raw: Any, unit: str, notes: Sequence[Event] | None = None) -> UncheckedRecording:
    """For a format that MNE rightly scales to volts. `unit` is what the file's numbers are in."""
    gains = np.full(len(raw.ch_names), 1e6 / MICROVOLTS_PER[unit])
    kinds = raw.get_channel_types()
    triggers = [
        row for row, kind in enumerate(kinds) if kind == "stim" or is_marker(raw.ch_names[row])
    ]
    gains[[row for row in triggers if kinds[row] != "eeg"]] = 1
    return from_rows(raw, _typed_eeg_rows(raw), triggers, unit, gains, notes)


def from_rows(
    raw: Any,
    rows: Sequence[int],
    triggers: Sequence[int],
    unit: str,
    gains: Array,
    notes: Sequence[Event] | None = None,
) -> UncheckedRecording:
    """`gains` turns what MNE returns for each channel into `unit`, or into a trigger's codes.

    `notes` take the place of the annotations that MNE found.
    """
    rate_hz, samples, rows = float(raw.info["sfreq"]), int(raw.n_times), list(rows)
    notes = annotations_of(raw) if notes is None else notes
    seams = {round(note.onset_s * rate_hz) for note in notes if note.name.lower() in SEAMS}
    source = UncheckedRecording(
        labels=tuple(raw.ch_names[row] for row in rows),
        rate_hz=rate_hz,
        unit=unit,
        samples=samples,
        read=lambda first, last: np.asarray(raw.get_data(rows, first, last) * gains[rows, None]),
        events=tuple(note for note in notes if note.name.lower() not in SEAMS),
        breaks=tuple(sorted(seam for seam in seams if 0 < seam < samples)),
        bad_rows=_bad_rows(raw, rows),
    )
    return with_triggers(source, [trigger_of(raw, row, gains[row]) for row in triggers])


def annotations_of(raw: Any) -> list[Event]:
    notes = raw.annotations
    return [
        Event(str(name), float(onset_s - raw.first_time), float(duration_s))
        for name, onset_s, duration_s in zip(
            notes.description, notes.onset, notes.duration, strict=True
        )
    ]


def trigger_of(raw: Any, row: int, gain: float) -> Trigger:
    starts = range(0, raw.n_times, _SCAN_SAMPLES)
    blocks = (gain * raw.get_data([row], at, at + _SCAN_SAMPLES)[0] for at in starts)
    return read_trigger(raw.ch_names[row], blocks, int(raw.n_times), float(raw.info["sfreq"]))


def with_triggers(source: UncheckedRecording, triggers: Sequence[Trigger]) -> UncheckedRecording:
    """An event that is both an annotation and a code on a trigger channel counts once."""
    rate_hz = source.rate_hz
    for trigger in triggers:
        seen = {(event.name, round(event.onset_s * rate_hz)) for event in source.events}
        new = [e for e in trigger.events if (e.name, round(e.onset_s * rate_hz)) not in seen]
        source = replace(
            source,
            events=(*source.events, *new),
            breaks=tuple(sorted({*source.breaks, *trigger.breaks})),
            bad_spans=(*source.bad_spans, *trigger.bad_spans),
            warnings=(*source.warnings, *trigger.warnings),
        )
    return source


def from_epochs(epochs: Any, unit: str) -> UncheckedRecording:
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

    return UncheckedRecording(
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
        bad_rows=_bad_rows(epochs, rows),
    )


def _typed_eeg_rows(opened: Any) -> list[int]:
    """The channels that MNE types as EEG and whose labels do not say otherwise."""
    check_channels(len(opened.ch_names))
    kinds = opened.get_channel_types()
    return [row for row in eeg_rows(opened.ch_names) if kinds[row] == "eeg"]


def _bad_rows(opened: Any, rows: Sequence[int]) -> tuple[int, ...]:
    return tuple(at for at, row in enumerate(rows) if opened.ch_names[row] in opened.info["bads"])
