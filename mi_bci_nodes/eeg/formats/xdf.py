"""XDF, LabRecorder's format, through pyxdf: one EEG stream, and the markers of all the others."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from logging.handlers import BufferingHandler
from pathlib import Path
from typing import Any

import numpy as np
import pyxdf

from mi_bci_nodes.eeg.formats.clock import read_clock
from mi_bci_nodes.eeg.formats.markers import Runs, code_name, is_marker
from mi_bci_nodes.eeg.formats.rate import settle_rate
from mi_bci_nodes.eeg.formats.source import Source, check_channels, cut_short
from mi_bci_nodes.eeg.formats.spool import Spool
from mi_bci_nodes.eeg.labels import eeg_rows, is_auxiliary, is_electrode, normalise_label
from mi_bci_nodes.eeg.recording import Event
from mi_bci_nodes.eeg.samples import Array
from mi_bci_nodes.eeg.units import MICROVOLTS_PER, parse_unit
from mi_bci_nodes.errors import InputError


@dataclass
class _Signal:
    """A stream that may be the EEG."""

    name: str
    typed_eeg: bool
    rate_hz: float
    rows: list[int]
    labels: list[str]
    units: list[str]
    triggers: dict[int, Runs]
    spool: Spool


def read_xdf(path: Path, given_hz: float | None, labels: Sequence[str]) -> Source:
    """`labels` chooses among several EEG streams."""
    _check_whole(path)
    streams, signals, damaged = _load(path)
    key = _choose(signals, [normalise_label(label) for label in labels])
    signal = signals[key]
    times_s = next(each["time_stamps"] for each in streams if each["info"]["stream_id"] == key)
    clock = read_clock(times_s)
    rate_hz, rate_notes = settle_rate(signal.rate_hz or None, given_hz, clock)
    breaks = clock.breaks if clock else ()
    events, outside = _markers(streams, _smoothed(times_s, breaks), rate_hz)
    for runs in signal.triggers.values():
        events += runs.events(len(times_s), rate_hz)
    notes = ["Damaged parts of it were skipped."] * damaged
    notes += [f"Markers from outside the time of the EEG were dropped: {outside}."] * (outside > 0)
    units = [parse_unit(declared) for declared in signal.units]
    unit = next(filter(None, units), signal.units[0])
    gains = np.array([[MICROVOLTS_PER[own] / MICROVOLTS_PER[unit] if own else 1] for own in units])
    return Source(
        labels=tuple(signal.labels),
        rate_hz=rate_hz,
        unit=unit,
        samples=len(times_s),
        read=lambda first, last: signal.spool.read(first, last) * gains,
        events=tuple(events),
        breaks=breaks,
        warnings=(*notes, *rate_notes),
    )


def _check_whole(path: Path) -> None:
    """Each chunk starts with its length. pyxdf would read a cut file as a shorter one."""
    position, size = len(b"XDF:"), path.stat().st_size
    with path.open("rb") as file:
        while position < size:
            file.seek(position)
            width = file.read(1)[0]
            if width not in (1, 4, 8):
                return  # Damaged here. pyxdf finds the next good chunk.
            position += 1 + width + int.from_bytes(file.read(width), "little")
    if position > size:
        raise cut_short(size, position)


def _load(path: Path) -> tuple[list[Any], dict[int, _Signal], bool]:
    """The streams without their samples, the signals with theirs, and whether any were lost."""
    signals: dict[int, _Signal | None] = {}

    def divert(values: Any, stamps: Array, header: Any, key: int) -> tuple[Any, Array, Any]:
        if _holds_markers(header["info"]):
            return values, stamps, header
        if key not in signals:
            signals[key] = _describe(header["info"])
        if (signal := signals[key]) and len(values):
            for row, runs in signal.triggers.items():
                runs.add_codes(signal.spool.samples, np.maximum(values[:, row], 0))
            signal.spool.append(values[:, signal.rows].T)
        return np.empty((len(values), 0)), stamps, header

    logger, complaints = logging.getLogger("pyxdf"), BufferingHandler(capacity=2**30)
    complaints.setLevel(logging.ERROR)
    logger.addHandler(complaints)
    try:
        with path.open("rb") as file:
            streams, _ = pyxdf.load_xdf(file, on_chunk=divert, dejitter_timestamps=False)
    finally:
        logger.removeHandler(complaints)
    found = {key: signal for key, signal in signals.items() if signal and signal.spool.samples}
    return streams, found, bool(complaints.buffer)


def _text(element: Any, *names: str) -> Any:
    """What pyxdf made of nested XML elements, or "" where one is absent."""
    for name in names:
        element = element[name][0] if isinstance(element, dict) and element.get(name) else None
    return element or ""


def _holds_markers(info: Any) -> bool:
    irregular = float(_text(info, "nominal_srate")) == 0 and int(_text(info, "channel_count")) == 1
    return irregular or _text(info, "channel_format") == "string"


def _describe(info: Any) -> _Signal | None:
    count, rate_hz = int(_text(info, "channel_count")), float(_text(info, "nominal_srate"))
    channels = (_text(info, "desc", "channels") or {}).get("channel", [])
    channels = channels if len(channels) == count else [None] * count
    labels = [
        _text(channel, "label") or _text(channel, "name") or f"Channel {row + 1}"
        for row, channel in enumerate(channels)
    ]
    kind = _text(info, "type").lower()
    rows = [row for row in eeg_rows(labels) if not is_auxiliary(_text(channels[row], "type"))]
    plausible = kind in ("eeg", "exg", "signal") or any(map(is_electrode, labels))
    if not (rows and plausible and (rate_hz or kind == "eeg")) or is_auxiliary(kind):
        return None
    return _Signal(
        name=_text(info, "name"),
        typed_eeg=kind == "eeg",
        rate_hz=rate_hz,
        rows=rows,
        labels=[labels[row] for row in rows],
        units=[_text(channels[row], "unit") for row in rows],
        triggers={row: Runs() for row, label in enumerate(labels) if is_marker(label)},
        spool=Spool(len(rows)),
    )


def _choose(signals: dict[int, _Signal], labels: list[str]) -> int:
    keys = [key for key, signal in signals.items() if signal.typed_eeg] or list(signals)
    if not keys:
        raise InputError("None of its streams is EEG, or that stream is empty.")
    same_count = [key for key in keys if len(signals[key].labels) == len(labels)]
    same_names = [key for key in keys if [*map(normalise_label, signals[key].labels)] == labels]
    for candidates in (keys, same_names, same_count):
        if len(candidates) == 1:
            check_channels(len(signals[candidates[0]].labels))
            return candidates[0]
    listed = "; ".join(f"{signals[key].name} ({','.join(signals[key].labels)})" for key in keys)
    raise InputError(
        f"It has {len(keys)} EEG streams: {listed}. Choose one by giving its channels with "
        "--labels, or record each headset to a file of its own."
    )


def _smoothed(times_s: Array, breaks: tuple[int, ...]) -> Array:
    """Each unbroken stretch on a straight line, unless lost samples bend it away from one."""
    smooth = times_s.copy()
    for first, last in pairwise((0, *breaks, len(times_s))):
        if last - first > 2:
            steps, span = np.arange(last - first), times_s[first:last] - times_s[first]
            line = np.polyval(np.polyfit(steps, span, 1), steps)
            if np.median(np.abs(line - span)) < 0.05:
                smooth[first:last] = times_s[first] + line
    return np.maximum.accumulate(smooth)


def _markers(streams: list[Any], times_s: Array, rate_hz: float) -> tuple[list[Event], int]:
    """The markers, each at its place among the samples, and how many had no such place."""
    events, outside = [], 0
    samples = np.arange(len(times_s), dtype=np.float64)
    for stream in (each for each in streams if _holds_markers(each["info"])):
        places = np.interp(stream["time_stamps"], times_s, samples)
        for values, time_s, place in zip(
            stream["time_series"], stream["time_stamps"], places, strict=True
        ):
            if not times_s[0] - 1 / rate_hz <= time_s <= times_s[-1] + 1 / rate_hz:
                outside += 1
            elif name := _marker_name(values):
                events.append(Event(name, float(place / rate_hz)))
    return events, outside


def _marker_name(values: Any) -> str:
    if isinstance(values, list):
        return "/".join(value.strip() for value in values if value.strip())
    return code_name(float(values[0])) or "0"
