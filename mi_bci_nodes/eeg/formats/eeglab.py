"""EEGLAB sets through MNE, continuous or in epochs, with or without an `.fdt` beside them.

The set's fields are read here too. MNE makes a name for each channel that a set claims, however
many, and merges all the events of an epoch into one.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeGuard

import mne
import numpy as np

from mi_bci_nodes.eeg.formats.raw import annotations_of, from_epochs, from_raw, open_renamed
from mi_bci_nodes.eeg.recording import BadSpan, Event, UncheckedRecording
from mi_bci_nodes.validation.errors import InputError
from mi_bci_nodes.validation.limits import MAX_LOADED_BYTES, check_channels, check_size, cut_short

_FIELDS = ("EEG", "nbchan", "pnts", "trials", "srate", "xmin", "event", "reject")
_NUMERIC_BOUNDARY = "-99"


def read_eeglab(path: Path) -> UncheckedRecording:
    check_size(path.stat().st_size, MAX_LOADED_BYTES, "an EEGLAB set without an .fdt file")
    fields = _read_fields(path)
    trials = int(fields.get("trials", 1))
    if trials == 1:
        if path.suffix == ".set":
            raw = mne.io.read_raw_eeglab(path)
        else:
            beside = {one.name: one for one in path.parent.glob("*.fdt") if one.is_file()}
            raw = open_renamed(mne.io.read_raw_eeglab, {f"{path.stem}.set": path, **beside})
        return from_raw(raw, "uV", [replace(e, name=_name(e.name)) for e in annotations_of(raw)])
    numbered = np.column_stack([np.arange(trials), np.zeros(trials, int), np.ones(trials, int)])
    source = from_epochs(mne.read_epochs_eeglab(path, numbered, {"unknown": 1}), "uV")
    length = source.samples // trials
    zero = min(max(round(-fields["xmin"] * source.rate_hz), 0), length - 1)
    return replace(
        source,
        events=tuple(_epoch_events(fields, length, zero, source)) or source.events,
        bad_spans=tuple(
            BadSpan(epoch * length, (epoch + 1) * length, "rejected epoch")
            for epoch in _rejected_epochs(fields, trials)
        ),
    )


def _read_fields(path: Path) -> dict[str, Any]:
    """The fields that describe the samples, once their sizes are known to be within the limits."""
    from pymatreader import read_mat  # It brings h5py, which no other format needs.

    fields: dict[str, Any] = read_mat(path, variable_names=_FIELDS)
    while isinstance(fields.get("EEG"), dict):
        fields = fields["EEG"]
    if not {"nbchan", "pnts", "srate"} <= fields.keys():
        raise InputError("It is a MATLAB file, but no EEGLAB set. Export it as one.")
    channels, length, trials = (int(fields.get(name, 1)) for name in ("nbchan", "pnts", "trials"))
    check_channels(channels)
    if min(channels, length, trials) < 1:
        raise InputError("It holds no samples.")
    expected = 4 * channels * length * trials
    if trials > 1:
        check_size(expected, MAX_LOADED_BYTES, "an EEGLAB set of epochs")
    samples = path.parent / name if isinstance(name := fields.get("data"), str) else None
    if samples and samples.is_file() and samples.stat().st_size < expected:
        raise cut_short(samples.stat().st_size, expected)
    return {name: fields[name] for name in _FIELDS if name in fields}


def _name(kind: object) -> str:
    """MATLAB's numbers are all floats, so the code 769 arrives as `769.0`."""
    name = str(kind).strip()
    name = name.removesuffix(".0") if name.removesuffix(".0").lstrip("-").isdecimal() else name
    return "boundary" if name == _NUMERIC_BOUNDARY else name


def _epoch_events(
    fields: dict[str, Any], length: int, zero: int, source: UncheckedRecording
) -> Iterator[Event]:
    """Each event at its own time. One at an epoch's time zero lasts to the epoch's end."""
    table = fields.get("event")
    if not isinstance(table, dict) or not {"type", "latency"} <= table.keys():
        return
    kinds, latencies, durations = (
        column if isinstance(column := table.get(name), list) else [column]
        for name in ("type", "latency", "duration")
    )
    durations += [None] * len(kinds)
    listed = [
        (_name(kind), round(latency - 1), duration)
        for kind, latency, duration in zip(kinds, latencies, durations, strict=False)
        if _is_number(latency) and 0 <= round(latency - 1) < source.samples
    ]
    locking = {name for name, sample, _ in listed if abs(sample % length - zero) <= 1}
    for name, sample, duration in listed:
        if abs(sample % length - zero) <= 1:
            duration = length - sample % length
        elif name in locking:
            continue  # Where epochs overlap, EEGLAB lists the neighbour's cue in this one too.
        yield Event(
            name,
            sample / source.rate_hz,
            duration / source.rate_hz if _is_number(duration) else 0.0,
        )


def _is_number(value: object) -> TypeGuard[float]:
    return isinstance(value, int | float) and math.isfinite(value)


def _rejected_epochs(fields: dict[str, Any], trials: int) -> list[int]:
    """Those marked for rejection, by eye or by one of EEGLAB's tests, but not yet removed."""
    marks = fields["reject"] if isinstance(fields.get("reject"), dict) else {}
    tests = ("rejmanual", "rejthresh", "rejconst", "rejjp", "rejkurt", "rejfreq", "rejglobal")
    rows = [marks[test] for test in tests if np.shape(marks.get(test, ())) == (trials,)]
    return [int(epoch) for epoch in np.flatnonzero(np.any(rows, axis=0))]
