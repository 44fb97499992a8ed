"""Reads a table block by block. A cell that is not what its column holds stops it, by line."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from mi_bci_nodes.eeg.formats.rate import Clock, read_clock, settle_rate
from mi_bci_nodes.eeg.formats.spool import Spool
from mi_bci_nodes.eeg.formats.table.cells import MISSING, any_number, numbers, time_of_day_s
from mi_bci_nodes.eeg.formats.table.events import MarkerColumns
from mi_bci_nodes.eeg.formats.table.layout import Layout, with_late_column
from mi_bci_nodes.eeg.formats.table.rows import Block, LateColumnError, Rows
from mi_bci_nodes.eeg.formats.table.text import Head, read_head
from mi_bci_nodes.eeg.formats.table.vendors import find_layout
from mi_bci_nodes.eeg.recording import UncheckedRecording
from mi_bci_nodes.eeg.samples import Array
from mi_bci_nodes.validation.errors import InputError
from mi_bci_nodes.validation.limits import MIN_RATE_HZ, check_channels

_MOST_LATE_COLUMNS = 4


def read_table(
    path: Path, encoding: str, given_hz: float | None, labels: Sequence[str]
) -> UncheckedRecording:
    head = read_head(path, encoding)
    layout = find_layout(head, labels)
    if not layout.eeg:
        raise InputError(f"None of its columns is EEG: {', '.join(layout.names)[:300]}.")
    check_channels(len(layout.eeg))
    if layout.rate_hz or given_hz is not None or layout.time is None:
        settle_rate(layout.rate_hz, given_hz)  # To refuse before the long read, not after it.
    layout, rows, table = _read_rows(path, head, layout)
    clock = table.clock()
    rate_hz, rate_notes = settle_rate(layout.rate_hz, given_hz, clock, layout.device_rates_hz)
    notes = [*layout.warnings, *rate_notes]
    if rows.cut_line:
        notes.append(f"Its last line ({rows.cut_line}) is cut off, and was dropped.")
    if table.empty_rows:
        notes.append(f"Rows without any EEG were skipped: {table.empty_rows}.")
    if table.missing_values:
        notes.append(f"EEG cells without a value are read as NaN: {table.missing_values}.")
    events = tuple(table.markers.events(table.spool.samples, rate_hz))
    notes += table.markers.warnings
    names = (*layout.eeg.values(), *(event.name for event in events))
    guessed = next((name for name in names if not name.isascii()), "")
    if guessed and (not encoding.startswith("utf") or "\ufffd" in "".join(names)):
        notes.append(
            f"It is not all UTF-8, so names such as {guessed!r} were read as {encoding.title()}. "
            "If they look wrong, save it as UTF-8."
        )
    return UncheckedRecording(
        labels=tuple(layout.eeg.values()),
        rate_hz=rate_hz,
        unit=layout.unit,
        samples=table.spool.samples,
        read=table.spool.read,
        events=events,
        breaks=tuple(sorted({*(clock.breaks if clock else ()), *table.breaks()})),
        synthetic=layout.synthetic,
        warnings=tuple(notes),
        unit_is_certain=layout.unit_is_certain,
    )


def _read_rows(path: Path, head: Head, layout: Layout) -> tuple[Layout, Rows, "_Table"]:
    while True:
        rows, table = Rows(path, head, layout), _Table(head, layout)
        try:
            for block in rows:
                if block.rows:
                    table.add(block)
        except LateColumnError:
            if layout.late_columns == _MOST_LATE_COLUMNS:
                raise
            layout = with_late_column(layout)
        else:
            return layout, rows, table


class _Table:
    def __init__(self, head: Head, layout: Layout) -> None:
        self.spool, self.markers = Spool(len(layout.eeg)), MarkerColumns(layout)
        self.empty_rows = self.missing_values = 0
        self._head, self._layout = head, layout
        self._ticks: list[Array] = []
        self._holes: set[int] = set()
        self._time_is_text = layout.time is not None and any(
            time_of_day_s("".join(row[layout.time : layout.time + 1])) is not None
            for row in head.rows
        )
        # A row of totals under the table betrays itself in a first column of counts.
        self._counts_first = len(head.column(0)) >= len(head.rows) - 1 and not (
            0 in layout.eeg or 0 in layout.markers or layout.time == 0
        )

    def add(self, block: Block) -> None:
        columns = list(zip(*block.rows, strict=True))
        data = np.array([self._numbers(block, columns[at], at) for at in self._layout.eeg])
        data[np.isinf(data)] = np.nan
        if self._counts_first:
            self._numbers(block, columns[0], 0)
        is_sample = ~np.isnan(data).all(axis=0)
        empty = ~is_sample & ~self.markers.add(columns, self.spool.samples, is_sample)
        self.empty_rows += int(empty.sum())
        self._holes.update((self.spool.samples + np.cumsum(is_sample)[empty]).tolist())
        self.missing_values += int(np.isnan(data[:, is_sample]).sum())
        if (time := self._layout.time) is not None:
            self._ticks.append(self._times(block, columns[time], time)[is_sample])
        self.spool.append(data[:, is_sample])

    def breaks(self) -> set[int]:
        """Without a clock, a row that lacks its EEG is all that shows a lost sample."""
        return set() if self._ticks else self._holes - {0, self.spool.samples}

    def clock(self) -> Clock | None:
        ticks = np.concatenate([[], *self._ticks])
        known = np.flatnonzero(np.isfinite(ticks))
        if known.size < 2:
            return None
        # Some programs stamp only the first sample of each packet.
        ticks = np.interp(np.arange(ticks.size), known, ticks[known])
        if self._time_is_text:
            # Midnight, a 12-hour clock, and minutes without hours all wrap by whole hours.
            wraps_s = 3600 * np.round(np.minimum(np.diff(ticks, prepend=ticks[0]), 0) / 3600)
            return read_clock(ticks - np.cumsum(wraps_s))
        size = np.median(ticks)
        unix = next((10.0**-power for power in (0, 3, 6, 9) if 1e9 < size / 10**power < 1e10), None)
        seconds_per_tick = unix or self._layout.seconds_per_tick
        clock = read_clock(ticks * (seconds_per_tick or 1.0))
        # A slow clock of no stated unit may as well count milliseconds, or samples.
        return None if clock and not seconds_per_tick and clock.rate_hz < MIN_RATE_HZ / 2 else clock

    def _numbers(self, block: Block, cells: Sequence[str], column: int) -> Array:
        values = numbers(cells, self._head.mark)
        if isinstance(values, int):
            raise self._refusal(block, values, column, "number")
        return values

    def _times(self, block: Block, cells: Sequence[str], column: int) -> Array:
        if not self._time_is_text:
            for mark in {self._head.mark: None, ".": None}:
                if not isinstance(values := numbers(cells, mark), int):
                    return values
        times = [*map(time_of_day_s if self._time_is_text else any_number, cells)]
        for row, (time, cell) in enumerate(zip(times, cells, strict=True)):
            if time is None and cell.strip().lower() not in MISSING:
                raise self._refusal(block, row, column, "time")
        return np.array(times, dtype=np.float64)

    def _refusal(self, block: Block, row: int, column: int, wanted: str) -> InputError:
        cell = block.rows[row][column].strip()[:40]
        hint = "Mend or delete that line."
        if any_number(cell.replace(".", "").replace(",", "")) is not None:
            hint = (
                f"The table's decimal mark is '{self._head.mark}'. A spreadsheet may have "
                "rewritten its numbers: use the file as it was recorded."
            )
        return InputError(
            f"Line {block.lines[row]} has {cell!r} under {self._layout.names[column]}, "
            f"which is no {wanted}. {hint}"
        )
