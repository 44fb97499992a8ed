"""The tables of events and channels that lie beside a recording in a BIDS data set.

Events are named as mne-bids names them. Its reader is not used, because it fails on a table
that a spreadsheet has saved as UTF-16, with semicolons or with decimal commas.
"""

import math
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from mi_bci_nodes.eeg.formats.bad_spans import is_bad_event
from mi_bci_nodes.eeg.formats.raw import SEAMS
from mi_bci_nodes.eeg.formats.table.cells import (
    ERROR_CELL,
    MISSING,
    any_number,
    decimal_marks,
    number,
)
from mi_bci_nodes.eeg.formats.table.text import filled_width, read_lines, split, text_encoding
from mi_bci_nodes.eeg.labels import normalise_label
from mi_bci_nodes.eeg.recording import Event, UncheckedRecording
from mi_bci_nodes.validation.errors import InputError
from mi_bci_nodes.validation.limits import MAX_SIDECAR_BYTES, check_size

_Rows = dict[int, dict[str, str]]
"""The filled cells of each row by their column's name, under the row's line number."""
_NOT_EEG = re.compile(
    r"ADC|AUDIO|DAC|DBS|ECG|ECOG|EMG|[HV]?EOG|EYEGAZE|GSR|MISC|OTHER|PD|PPG|PUPIL|REF|RESP|SEEG|"
    r"SYSCLOCK|TEMP|TRIG",
    re.IGNORECASE,
)
_FOLDERS_UP = 4
"""A recording lies at most this far down: `sub-01/ses-01/eeg` under the data set's root."""


def with_sidecars(source: UncheckedRecording, path: Path) -> UncheckedRecording:
    if events := _sidecar(path, "events"):
        source = _with_events(source, events)
    if channels := _sidecar(path, "channels"):
        source = _with_channels(source, channels)
    return source


def _sidecar(path: Path, suffix: str) -> Path | None:
    """The nearest table whose name has no part that the recording's lacks, as BIDS inherits."""
    *entities, kind = path.name.partition(".")[0].split("_")
    if kind != "eeg" or not entities:
        return None
    folders = path.absolute().parents[:_FOLDERS_UP]
    roots = (at for at, one in enumerate(folders) if (one / "dataset_description.json").is_file())
    for folder in folders[: next(roots, 0) + 1]:
        fitting = [
            table
            for table in sorted(folder.glob(f"*_{suffix}.tsv"))
            if set(table.name.split("_")[:-1]) <= set(entities) and table.is_file()
        ]
        if fitting:
            return max(fitting, key=lambda table: table.name.count("_"))
    return None


def _with_events(source: UncheckedRecording, table: Path) -> UncheckedRecording:
    """The table's events take the place of the file's, except for those that mark bad spans."""
    rows, rate_hz, notes = _read_rows(table, "onset"), source.rate_hz, []
    if untimed := sum("onset" not in row for row in rows.values()):
        notes.append(f"Rows of {table.name} without an onset were skipped: {untimed}.")
    listed = list(_events({line: row for line, row in rows.items() if "onset" in row}, table))
    if not listed:
        return replace(source, warnings=(*source.warnings, *notes))
    inside = [e for e in listed if -e.duration_s <= e.onset_s <= source.samples / rate_hz]
    if outside := len(listed) - len(inside):
        notes.append(f"Events of {table.name} outside the time of the EEG were dropped: {outside}.")
    events = [event for event in inside if event.name.lower() not in SEAMS]
    seams = [round(event.onset_s * rate_hz) for event in inside if event.name.lower() in SEAMS]
    names = {event.name for event in events}
    own = [event for event in source.events if event.name not in names]
    if unused := sorted({event.name for event in own if not is_bad_event(event)}):
        notes.append(
            f"Its events are those of {table.name}. For its own ({', '.join(unused[:10])}), "
            "give --no-sidecars."
        )
    return replace(
        source,
        events=(*events, *filter(is_bad_event, own)),
        breaks=(*source.breaks, *seams),
        warnings=(*source.warnings, *notes),
    )


def _events(rows: _Rows, table: Path) -> Iterator[Event]:
    marks = decimal_marks(
        row.get(name, "") for row in rows.values() for name in ("onset", "duration")
    )
    # Nobody groups the thousands of a time in seconds, so a comma that may be decimal is.
    mark = "," if "," in marks else "."
    kinds = {
        line: _code(row.get("trial_type") or row.get("stim_type")) for line, row in rows.items()
    }
    values = {line: _code(row.get("value")) for line, row in rows.items()}
    values_of = defaultdict(set)
    for line in rows:
        values_of[kinds[line]].add(values[line])
    for line, row in rows.items():
        onset_s, duration_s = (
            _seconds(row.get(name, "0"), mark, f"Line {line} of {table.name}", name)
            for name in ("onset", "duration")
        )
        kind, value = kinds[line], values[line]
        name = f"{kind}/{value or 'na'}" if kind and len(values_of[kind]) > 1 else kind or value
        if name:
            yield Event(name, onset_s, max(duration_s, 0.0))


def _code(cell: str | None) -> str:
    """Through pandas or a spreadsheet, the code 769 becomes `769.0`."""
    code = any_number(cell or "")
    return f"{code:.15g}" if code is not None else cell or ""


def _seconds(cell: str, mark: str, where: str, column: str) -> float:
    value = number(cell, mark)
    if value is None or not math.isfinite(value) or abs(value) > 1e12:
        raise InputError(
            f"{where} has {cell[:40]!r} under {column}, which is no number of seconds. "
            "Mend that line, or give --no-sidecars."
        )
    return value


def _with_channels(source: UncheckedRecording, table: Path) -> UncheckedRecording:
    described = {
        normalise_label(row.get("name", "")).casefold(): row
        for row in _read_rows(table, "name").values()
    }
    facts = [described.get(normalise_label(label).casefold(), {}) for label in source.labels]
    rows = [row for row, fact in enumerate(facts) if not _NOT_EEG.fullmatch(fact.get("type", ""))]
    if not rows:
        raise InputError(
            f"{table.name} gives none of its channels the type EEG (see --no-sidecars)."
        )
    bad = {row for row in rows if facts[row].get("status", "").lower() == "bad"}
    marked = (fact for fact in described.values() if fact.get("status", "").lower() == "bad")
    notes = [
        f"{table.name} marks {fact.get('name', '')[:40]!r} as bad, and no channel has that name."
        for fact in marked
        if fact not in facts and not _NOT_EEG.fullmatch(fact.get("type", ""))
    ]
    return replace(
        source,
        warnings=(*source.warnings, *notes[:10]),
        labels=tuple(source.labels[row] for row in rows),
        read=lambda first, last: source.read(first, last)[rows],
        bad_rows=tuple(at for at, row in enumerate(rows) if row in bad or row in source.bad_rows),
    )


def _read_rows(table: Path, required: str) -> _Rows:
    """The header is the first line that names the required column."""
    try:
        check_size(table.stat().st_size, MAX_SIDECAR_BYTES, "such a table")
        lines = enumerate(read_lines(table, text_encoding(table)), 1)
        names, separator = _header(lines, required)
        rows = {}
        for line, text in lines:
            cells = [cell.strip() for cell in split(unicodedata.normalize("NFC", text), separator)]
            if (
                (text.startswith("#") and not ERROR_CELL.match(text))
                or not re.search(r"\w", text)
                or [*map(_column_name, cells)] == names
            ):
                continue
            if filled_width(cells) > len(names):
                raise InputError(f"Line {line} has more cells than the header has names.")
            named = zip(names, cells, strict=False)
            rows[line] = {name: cell for name, cell in named if cell.lower() not in MISSING}
    except InputError as error:
        raise InputError(f"In {table.name}: {error} Mend it, or give --no-sidecars.") from error
    return rows


def _column_name(cell: str) -> str:
    return "_".join(cell.lower().split())


def _header(lines: Iterator[tuple[int, str]], required: str) -> tuple[list[str], str]:
    for _, text in lines:
        separator = next((each for each in "\t;|," if each in text), " ")
        names = [*map(_column_name, split(text, separator))]
        if required in names:
            return names, separator
    raise InputError(f"It has no column named {required}.")
