"""The rows of a table in blocks, each with the right number of cells."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from mi_bci_nodes.eeg.formats.table.cells import ERROR_CELL, any_number
from mi_bci_nodes.eeg.formats.table.layout import Layout, widens_late
from mi_bci_nodes.eeg.formats.table.text import Head, Row, filled_width, read_lines, split
from mi_bci_nodes.validation.errors import InputError

_BLOCK_CELLS = 2**16
_CONTENT = re.compile(r"[^\s,;|\"]")


@dataclass(frozen=True)
class Block:
    lines: list[int]
    """Each row's number in the file."""
    rows: list[Row]


class LateColumnError(InputError):
    """The table must be read again, with one more column."""


class Rows:
    def __init__(self, path: Path, head: Head, layout: Layout) -> None:
        self.cut_line: int | None = None
        """The last line, if it was dropped for being incomplete. Known once all are read."""
        self._path, self._head, self._layout = path, head, layout
        self._width = len(layout.names)
        # Programs differ on whether they write the empty cells at the end of a row.
        shortest = max(max(layout.eeg) + 1, min(map(filled_width, head.rows)))
        optional = [at for at in layout.markers if at >= shortest]
        named = self._width - layout.late_columns
        self._fewest = max(layout.eeg) + 1 if layout.ragged else min(head.width, named, *optional)

    def __iter__(self) -> Iterator[Block]:
        lines = self._lines()
        size = max(_BLOCK_CELLS // self._width, 64)
        batch = list(islice(lines, size))
        while batch:
            following = list(islice(lines, size))
            if len(following) < size:
                batch, following = batch + following, []
            rows = [split(line, self._head.separator) for _, line in batch]
            if not following and self._is_cut(batch[-1][1], rows):
                self.cut_line = batch.pop()[0]
                rows.pop()
            numbers = [number for number, _ in batch]
            if not self._layout.ragged and max(map(len, rows), default=0) > self._width:
                ahead = [split(line, self._head.separator) for _, line in following[:64]]
                if widens_late([*self._head.rows[:1], *rows, *ahead], self._width):
                    raise LateColumnError("Its rows have ever more cells. Mend or export it again.")
            yield Block(numbers, [*map(self._fitted, numbers, rows)])
            batch = following

    def _lines(self) -> Iterator[tuple[int, str]]:
        numbered = enumerate(read_lines(self._path, self._head.encoding), 1)
        for number, line in islice(numbered, self._head.lines + self._layout.skipped_lines, None):
            if _CONTENT.search(line) and not (line[0] in "%#" and self._is_comment(line)):
                yield number, line

    def _is_comment(self, line: str) -> bool:
        cells = split(line, self._head.separator)
        return not ERROR_CELL.match(line) and all(any_number(cell) is None for cell in cells[1:])

    def _is_cut(self, line: str, rows: list[Row]) -> bool:
        *before, last = rows
        if line.endswith("\n") or not before:
            return len(last) < self._fewest
        alike = [row[len(last) - 1].strip() for row in before if len(row) == len(last)]
        if not alike:
            return len(last) < self._width
        # Many files just lack a final line end, so only a cell shorter than any other is cut.
        cell = last[-1].strip()
        if cell.isalpha():
            return False
        decimals = [len(text.partition(self._head.mark)[2]) for text in (cell, *alike)]
        return len(cell) < min(map(len, alike)) or decimals[0] < min(decimals[1:])

    def _fitted(self, number: int, row: Row) -> Row:
        if len(row) == self._width:
            return row
        if len(row) < self._fewest or (filled_width(row) > self._width and not self._layout.ragged):
            raise InputError(
                f"Line {number} has {filled_width(row)} cells, where {self._width} are expected. "
                "Mend or delete that line."
            )
        return row[: self._width] + [""] * (self._width - len(row))
