"""EDF and BDF through MNE.

The header is read here too, for what MNE passes over: it takes any unit that it does not know
for volts, reads a truncated file as a short one, resamples to the fastest channel, joins the
pieces of an interrupted recording, and rounds a trigger's 99.998 down to 99.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import accumulate
from pathlib import Path
from typing import Any

import numpy as np
from mne.io.edf.edf import RawBDF, RawEDF

from mi_bci_nodes.eeg.formats.edf_annotations import decoded, read_annotations
from mi_bci_nodes.eeg.formats.markers import is_marker
from mi_bci_nodes.eeg.formats.raw import from_rows, trigger_of, with_triggers
from mi_bci_nodes.eeg.labels import eeg_rows, is_electrode
from mi_bci_nodes.eeg.recording import NEVER_CLOSED, Event, UncheckedRecording
from mi_bci_nodes.eeg.sockets import has_socket_labels
from mi_bci_nodes.eeg.units import MICROVOLTS_PER, parse_unit
from mi_bci_nodes.validation.errors import InputError
from mi_bci_nodes.validation.limits import check_channels, cut_short

BLOCK = 256
"""Bytes of header for the file, and again for each channel."""
_ANNOTATIONS = ("EDF Annotations", "BDF Annotations")


def read_edf(path: Path) -> UncheckedRecording:
    size = path.stat().st_size
    with path.open("rb") as file:
        fixed = file.read(BLOCK)
        if len(fixed) < BLOCK:
            raise cut_short(size, BLOCK)
        count = int(texts(fixed, 252, 4, 1)[0])
        check_channels(count)
        fields = file.read(BLOCK * count)
    if len(fields) < BLOCK * count:
        raise cut_short(size, BLOCK * (count + 1))
    width = 3 if fixed[0] == 0xFF else 2
    labels, units = texts(fields, 0, 16, count), texts(fields, 96 * count, 8, count)
    per_record = [int(text) for text in texts(fields, 216 * count, 8, count)]
    records = int(texts(fixed, 236, 8, 1)[0])
    if size < (expected := BLOCK * (count + 1) + records * sum(per_record) * width):
        raise cut_short(size, expected)
    rows, notes = choose_rows(labels, units, per_record)
    record_s, record_samples = float(texts(fixed, 244, 8, 1)[0]), per_record[rows[0]]
    if min(per_record) < 0 or record_samples == 0 or not record_s > 0:
        raise InputError("Its header gives its records no length. Export it again.")
    if size < BLOCK * (count + 1) + sum(per_record) * width:
        raise InputError("It holds no samples.")
    annotations = read_annotations(
        _annotation_records(path, labels, [width * samples for samples in per_record]),
        record_s,
        record_s / record_samples,
        discontinuous=fixed[195:197] == b"+D",
    )

    def opened(chosen: Sequence[int]) -> Any:
        # MNE matches labels as they are stored, where some writers pad them with zeros.
        stored = [fields[16 * row : 16 * row + 16].strip().decode("latin-1") for row in chosen]
        return _open(path, stored, [labels[row] for row in chosen], width)

    triggers = [row for row in range(count) if is_marker(labels[row]) and per_record[row]]
    kept = sorted({*rows, *(row for row in triggers if per_record[row] == record_samples)})
    source = in_declared_units(
        opened(kept),
        [units[row] for row in kept],
        [*map(kept.index, rows)],
        [kept.index(row) for row in triggers if row in kept],
        annotations.events,
    )
    for raw in (opened([row]) for row in triggers if row not in kept):
        other_rate = trigger_of(raw, 0, 1 / raw._raw_extras[0]["units"][0])
        source = with_triggers(source, [replace(other_rate, breaks=(), bad_spans=())])
    if records * record_samples < source.samples:
        notes += (NEVER_CLOSED,)
    resumed = (round(time_s * source.rate_hz) for time_s in annotations.resumed_s)
    return replace(
        source,
        labels=tuple(labels[row] for row in rows),
        breaks=tuple(sorted({*source.breaks, *resumed})),
        warnings=(*notes, *source.warnings),
        may_lack_values=False,
    )


def _open(path: Path, stored: list[str], labels: list[str], width: int) -> Any:
    reader = RawBDF if width == 3 else RawEDF
    raw = reader(path, include=stored, stim_channel=None, encoding="latin1")
    if len(raw.ch_names) != len(stored):
        raise InputError("It gives one label to channels of different kinds. Rename them.")
    # A BDF's writer may give a trigger the EEG's scale, and yet store plain codes in it.
    scale = raw._raw_extras[0]
    for row in (row for row, label in enumerate(labels) if width == 3 and is_marker(label)):
        declared = scale["cal"][row], scale["offsets"][row]
        scale["cal"][row], scale["offsets"][row] = 1, 0
        if labels[row].lower() != "status" and not _holds_bytes(raw, row, scale["units"][row]):
            scale["cal"][row], scale["offsets"][row] = declared
    return raw


def _holds_bytes(raw: Any, row: int, unit: float) -> bool:
    blocks = (raw.get_data([row], at, at + 2**14) / unit for at in range(0, raw.n_times, 2**14))
    return all(block.min() >= 0 and block.max() < 256 for block in blocks)


def _annotation_records(path: Path, labels: list[str], sizes: list[int]) -> Iterator[bytes]:
    rows = [row for row, label in enumerate(labels) if label in _ANNOTATIONS]
    if not rows:
        return
    *offsets, length = accumulate(sizes, initial=0)
    with path.open("rb") as file:
        for start in range(BLOCK * (len(labels) + 1), path.stat().st_size - length + 1, length):
            parts = []
            for row in rows:
                file.seek(start + offsets[row])
                parts.append(file.read(sizes[row]).rstrip(b"\0"))
            yield b"\0".join(parts)


def texts(fields: bytes, start: int, width: int, count: int) -> list[str]:
    """One field of the header, for each channel."""
    cells = (fields[start + width * row : start + width * (row + 1)] for row in range(count))
    return [decoded(cell.split(b"\0")[0]).strip() for cell in cells]


def choose_rows(
    labels: Sequence[str], units: Sequence[str], per_record: Sequence[int]
) -> tuple[list[int], tuple[str, ...]]:
    """The EEG channels, by label, unit and rate, and a warning about any that were in doubt."""
    named = eeg_rows(labels)
    rows = [row for row in named if parse_unit(units[row]) or is_electrode(labels[row])] or named
    if not rows:
        raise InputError("It holds no EEG channel.")
    electrodes = [row for row in rows if is_electrode(labels[row])]
    # EDF+ puts a signal's type before its name. Where the EEG has that, the rest is not EEG.
    typed = {row for row in rows if labels[row].upper().startswith("EEG")}
    untyped = [row for row in rows if row not in typed and row not in electrodes]
    untyped = untyped if len(typed) > 1 and not has_socket_labels(labels) else []
    rows = [row for row in rows if row not in untyped]
    usual = Counter(per_record[row] for row in electrodes or rows).most_common(1)[0][0]
    rows = [row for row in rows if per_record[row] == usual]
    left_out = {
        "as their labels do not begin with EEG": untyped,
        "for their unit or rate": [row for row in named if row not in rows and row not in untyped],
    }
    return rows, tuple(
        f"Left out, {why}: {', '.join(labels[row] for row in which)}."
        for why, which in left_out.items()
        if which
    )


def in_declared_units(
    raw: Any,
    units: Sequence[str],
    rows: Sequence[int],
    triggers: Sequence[int],
    notes: Sequence[Event] | None = None,
) -> UncheckedRecording:
    """Undoes MNE's scaling, and brings every EEG channel to the first one's unit."""
    gains = 1 / np.array(raw._raw_extras[0]["units"], dtype=np.float64)
    known = {row: unit for row in rows if (unit := parse_unit(units[row]))}
    common = next(iter(known.values()), "")
    for row, unit in known.items():
        gains[row] *= MICROVOLTS_PER[unit] / MICROVOLTS_PER[common]
    return from_rows(raw, rows, triggers, common or units[rows[0]], gains, notes)
