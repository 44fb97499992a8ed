"""Turns what MNE has opened into an `UncheckedRecording`, leaving the samples on disk."""

import shutil
import tempfile
import weakref
from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import Any

import mne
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


def from_mne(opened: Any) -> UncheckedRecording:
    """A `Raw` or `Epochs` as MNE itself keeps them: in volts, and with a description."""
    source = (from_raw if isinstance(opened, mne.io.BaseRaw) else from_epochs)(opened, "V")
    return replace(source, synthetic="synthetic" in (opened.info["description"] or "").lower())


def from_raw(raw: Any, unit: str, notes: Sequence[Event] | None = None) -> UncheckedRecording:
    """For a format that MNE rightly scales to volts. `unit` is what the file's numbers are in.

    `notes` take the place of the annotations that MNE found.
    """
    gain, kinds, rows = 1e6 / MICROVOLTS_PER[unit], raw.get_channel_types(), _typed_eeg_rows(raw)
    source = UncheckedRecording(
        labels=tuple(raw.ch_names[row] for row in rows),
        rate_hz=float(raw.info["sfreq"]),
        unit=unit,
        samples=int(raw.n_times),
        read=lambda first, last: np.asarray(raw.get_data(rows, first, last) * gain),
        bad_rows=_bad_rows(raw, rows),
    )
    triggers = [
        _trigger_of(raw, row, gain if kind == "eeg" else 1)
        for row, kind in enumerate(kinds)
        if kind == "stim" or is_marker(raw.ch_names[row])
    ]
    notes = annotations_of(raw) if notes is None else notes
    return with_triggers(with_notes(source, notes), triggers)


def with_notes(source: UncheckedRecording, notes: Sequence[Event]) -> UncheckedRecording:
    """Those that mark a seam become its breaks, and the others its events."""
    seams = {round(note.onset_s * source.rate_hz) for note in notes if note.name.lower() in SEAMS}
    return replace(
        source,
        events=tuple(note for note in notes if note.name.lower() not in SEAMS),
        breaks=tuple(sorted(seam for seam in seams if 0 < seam < source.samples)),
    )


def open_renamed(reader: Callable[[Path], Any], files: Mapping[str, Path | bytes]) -> Any:
    """Opens the first of `files`, each a file or its content, under the name that it has there.

    MNE 1.12, the last for Python 3.10, reads some formats only under the names that it expects.
    """
    folder = tempfile.mkdtemp(prefix="mi-bci-")
    with ExitStack() as on_failure:
        on_failure.callback(shutil.rmtree, folder)
        for name, content in files.items():
            if isinstance(content, Path):
                Path(folder, name).symlink_to(content.resolve(strict=True))
            else:
                Path(folder, name).write_bytes(content)
        raw = reader(Path(folder, next(iter(files))))
        weakref.finalize(raw, on_failure.pop_all().close)
    return raw


def annotations_of(raw: Any) -> list[Event]:
    notes = raw.annotations
    return [
        Event(str(name), float(onset_s - raw.first_time), float(duration_s))
        for name, onset_s, duration_s in zip(
            notes.description, notes.onset, notes.duration, strict=True
        )
    ]


def _trigger_of(raw: Any, row: int, gain: float) -> Trigger:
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
