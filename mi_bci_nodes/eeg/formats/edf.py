"""EDF and BDF through MNE.

The header is read here too, for what MNE passes over: it takes any unit that it does not know
for volts, reads a truncated file as a short one, resamples to the fastest channel, and joins
the pieces of an interrupted recording.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from mne.io.edf.edf import RawBDF, RawEDF

from mi_bci_nodes.eeg.formats.markers import is_marker
from mi_bci_nodes.eeg.formats.raw import from_rows
from mi_bci_nodes.eeg.formats.source import Source, check_channels, cut_short
from mi_bci_nodes.eeg.labels import eeg_rows, is_electrode
from mi_bci_nodes.eeg.units import MICROVOLTS_PER, parse_unit
from mi_bci_nodes.errors import InputError

BLOCK = 256
"""Bytes of header for the file, and again for each channel."""
_ANNOTATIONS = ("EDF Annotations", "BDF Annotations")


def read_edf(path: Path) -> Source:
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
    if fixed[195:197] == b"+D":
        _check_unbroken(path, labels, [width * samples for samples in per_record], fixed)

    rows, notes = choose_rows(labels, units, per_record)
    triggers = [
        row
        for row in range(count)
        if is_marker(labels[row]) and per_record[row] == per_record[rows[0]]
    ]
    kept = sorted({*rows, *triggers})
    # MNE matches labels as they are stored, where some writers pad them with zeros.
    stored = [fields[16 * row : 16 * row + 16].strip().decode("latin-1") for row in kept]
    raw = (RawBDF if width == 3 else RawEDF)(path, include=stored, encoding="latin1")
    if len(raw.ch_names) != len(kept):
        raise InputError("It gives one label to channels of different kinds. Rename them.")
    source = in_declared_units(
        raw, [units[row] for row in kept], [*map(kept.index, rows)], [*map(kept.index, triggers)]
    )
    if records < 0:
        notes += ("The recording was never closed, so its end may be missing.",)
    return replace(
        source,
        labels=tuple(labels[row] for row in rows),
        events=tuple(replace(event, name=_recoded(event.name)) for event in source.events),
        warnings=notes,
    )


def texts(fields: bytes, start: int, width: int, count: int) -> list[str]:
    """One field of the header, for each channel."""
    cells = (fields[start + width * row : start + width * (row + 1)] for row in range(count))
    return [_recoded(cell.split(b"\0")[0].decode("latin-1")).strip() for cell in cells]


def choose_rows(
    labels: Sequence[str], units: Sequence[str], per_record: Sequence[int]
) -> tuple[list[int], tuple[str, ...]]:
    """The EEG channels, by label, unit and rate, and a warning about any that were in doubt."""
    named = eeg_rows(labels)
    rows = [row for row in named if parse_unit(units[row]) or is_electrode(labels[row])] or named
    if not rows:
        raise InputError("It holds no EEG channel.")
    electrodes = [row for row in rows if is_electrode(labels[row])]
    usual = Counter(per_record[row] for row in electrodes or rows).most_common(1)[0][0]
    rows = [row for row in rows if per_record[row] == usual]
    if others := ", ".join(labels[row] for row in named if row not in rows):
        return rows, (f"Left out, for their unit or rate: {others}.",)
    return rows, ()


def in_declared_units(
    raw: Any, units: Sequence[str], rows: Sequence[int], triggers: Sequence[int]
) -> Source:
    """Undoes MNE's scaling, and brings every EEG channel to the first one's unit."""
    gains = 1 / np.array(raw._raw_extras[0]["units"], dtype=np.float64)
    known = {row: unit for row in rows if (unit := parse_unit(units[row]))}
    common = next(iter(known.values()), "")
    for row, unit in known.items():
        gains[row] *= MICROVOLTS_PER[unit] / MICROVOLTS_PER[common]
    return from_rows(raw, rows, triggers, common or units[rows[0]], gains)


def _recoded(latin: str) -> str:
    """The standard asks for ASCII or UTF-8, and many writers use Latin-1."""
    try:
        return latin.encode("latin-1").decode()
    except UnicodeError:
        return latin


def _check_unbroken(path: Path, labels: list[str], sizes: list[int], fixed: bytes) -> None:
    """In EDF+D each record begins its annotations with its own start time."""
    row = next(row for row, label in enumerate(labels) if label in _ANNOTATIONS)
    first = BLOCK * (len(labels) + 1) + sum(sizes[:row])
    starts_s = []
    with path.open("rb") as file:
        for position in range(first, path.stat().st_size - sizes[row] + 1, sum(sizes)):
            file.seek(position)
            starts_s.append(float(file.read(sizes[row]).split(b"\x14")[0]))
    pauses = np.flatnonzero(np.abs(np.diff(starts_s) - float(fixed[244:252])) > 0.002)
    if pauses.size:
        raise InputError(
            f"It is discontinuous (EDF+D), with a pause before {starts_s[pauses[0] + 1]:g} s, so "
            "its events would be misplaced. Export each unbroken part as a file of its own."
        )
