"""XDF, LabRecorder's format, through pyxdf: one EEG stream, and the markers of all the others."""

import io
import logging
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
import pyxdf

from mi_bci_nodes.eeg.formats.markers import is_marker
from mi_bci_nodes.eeg.formats.rate import read_clock, settle_rate
from mi_bci_nodes.eeg.formats.raw import with_triggers
from mi_bci_nodes.eeg.formats.spool import Spool
from mi_bci_nodes.eeg.formats.triggers import Trigger, read_trigger
from mi_bci_nodes.eeg.formats.xdf_chunks import EEG_TYPES, SoundChunks
from mi_bci_nodes.eeg.formats.xdf_markers import holds_markers, marker_events, xml_child, xml_text
from mi_bci_nodes.eeg.labels import eeg_rows, is_auxiliary, is_electrode, normalise_label
from mi_bci_nodes.eeg.recording import NEVER_CLOSED, UncheckedRecording
from mi_bci_nodes.eeg.samples import Array
from mi_bci_nodes.eeg.units import common_unit
from mi_bci_nodes.validation.errors import InputError

# What it would complain of is in the warnings. Without a handler, Python prints its complaints.
logging.getLogger("pyxdf").addHandler(logging.NullHandler())


@dataclass
class _Signal:
    """A stream that may be the EEG."""

    name: str
    typed_eeg: bool
    rate_hz: float
    rows: list[int]
    labels: list[str]
    units: list[str]
    triggers: dict[int, str]
    """The label of each trigger channel, by its row."""
    spool: Spool
    trigger_spool: Spool


def read_xdf(path: Path, given_hz: float | None, labels: Sequence[str]) -> UncheckedRecording:
    """`labels` chooses among several EEG streams."""
    streams, signals, chunks = _load(path)
    if not signals and (chunks.cut_off or chunks.damaged):
        raise InputError("It is truncated or damaged, and no EEG is left. Copy or export it again.")
    key = _choose(signals, [normalise_label(label) for label in labels])
    signal = signals[key]
    times_s = next(each["time_stamps"] for each in streams if each["info"]["stream_id"] == key)
    if not len(times_s) or not np.isfinite(times_s).all():
        raise InputError("The timestamps of its EEG are damaged. Copy or export it again.")
    clock = read_clock(times_s)
    rate_hz, rate_notes = settle_rate(signal.rate_hz or None, given_hz, clock)
    breaks = clock.breaks if clock else ()
    events, dropped = marker_events(streams, _smoothed(times_s, breaks), breaks, rate_hz)
    notes = ["Damaged parts of it were skipped."] * chunks.damaged
    notes += [f"It is truncated, and was read up to the cut. {NEVER_CLOSED}"] * chunks.cut_off
    notes += dropped
    unit, gains = common_unit(signal.units)
    source = UncheckedRecording(
        labels=tuple(signal.labels),
        rate_hz=rate_hz,
        unit=unit,
        samples=len(times_s),
        read=lambda first, last: signal.spool.read(first, last) * gains,
        events=tuple(events),
        breaks=breaks,
        warnings=(*notes, *rate_notes),
    )
    return with_triggers(source, [*_triggers(signal, source)])


def _triggers(signal: _Signal, source: UncheckedRecording) -> Iterator[Trigger]:
    edges = [*range(0, source.samples, 2**16), source.samples]
    for row, label in enumerate(signal.triggers.values()):
        blocks = (signal.trigger_spool.read(*span)[row] for span in pairwise(edges))
        yield read_trigger(label, blocks, source.samples, source.rate_hz)


def _load(path: Path) -> tuple[list[Any], dict[int, _Signal], SoundChunks]:
    """The streams without their samples, the signals with theirs, and what was left out.

    The samples go to a file as they come, since pyxdf would hold them all in memory twice.
    """
    signals: dict[int, _Signal | None] = {}
    markers: set[int] = set()

    def divert(values: Any, stamps: Array, header: Any, key: int) -> tuple[Any, Array, Any]:
        try:
            if key not in signals:
                markers.update([key] * holds_markers(header["info"]))
                signals[key] = None if key in markers else _describe(header["info"])
            if (signal := signals[key]) and len(values):
                signal.trigger_spool.append(values[:, [*signal.triggers]].T)
                signal.spool.append(values[:, signal.rows].T)
        except Exception as error:  # Such as a full disk, which pyxdf would take for damage.
            chunks.failure = error
        return values if key in markers else np.empty((len(values), 0)), stamps, header

    with path.open("rb") as file:
        chunks = SoundChunks(file)
        streams, _ = pyxdf.load_xdf(
            io.BufferedReader(chunks), on_chunk=divert, dejitter_timestamps=False
        )
    if chunks.failure:
        raise chunks.failure
    found = {key: signal for key, signal in signals.items() if signal and signal.spool.samples}
    return streams, found, chunks


def _describe(info: Any) -> _Signal | None:
    count, rate_hz = int(xml_text(info, "channel_count")), float(xml_text(info, "nominal_srate"))
    channels = xml_child(info, "desc", "channels")
    channels = channels.get("channel", []) if isinstance(channels, dict) else []
    channels = channels if len(channels) == count else [None] * count
    labels = [
        xml_text(channel, "label") or xml_text(channel, "name") or f"Channel {row + 1}"
        for row, channel in enumerate(channels)
    ]
    kind = xml_text(info, "type").lower()
    rows = [row for row in eeg_rows(labels) if not is_auxiliary(xml_text(channels[row], "type"))]
    plausible = kind in EEG_TYPES or any(map(is_electrode, labels))
    if not (rows and plausible and (rate_hz or kind == "eeg")) or is_auxiliary(kind):
        return None
    triggers = {row: label for row, label in enumerate(labels) if is_marker(label)}
    return _Signal(
        name=xml_text(info, "name"),
        typed_eeg=kind == "eeg",
        rate_hz=rate_hz,
        rows=rows,
        labels=[labels[row] for row in rows],
        units=[xml_text(channels[row], "unit") for row in rows],
        triggers=triggers,
        spool=Spool(len(rows)),
        trigger_spool=Spool(len(triggers)),
    )


def _choose(signals: dict[int, _Signal], labels: list[str]) -> int:
    keys = [key for key, signal in signals.items() if signal.typed_eeg] or list(signals)
    if not keys:
        raise InputError("None of its streams is EEG, or that stream is empty.")
    same_count = [key for key in keys if len(signals[key].labels) == len(labels)]
    same_names = [key for key in keys if [*map(normalise_label, signals[key].labels)] == labels]
    for candidates in (keys, same_names, same_count):
        if len(candidates) == 1:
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
            span_s = smooth[first:last]
            line_s = np.arange(last - first) - (last - first - 1) / 2
            line_s *= line_s @ (span_s - span_s[0]) / (line_s @ line_s)
            line_s += span_s.mean()
            if np.median(np.abs(line_s - span_s), overwrite_input=True) < 0.05:
                span_s[:] = line_s
    return np.maximum.accumulate(smooth, out=smooth)
