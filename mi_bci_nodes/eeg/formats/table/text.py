"""From a file's bytes to rows of cells: its encoding, its separator and where its data begins."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import islice
from pathlib import Path

from mi_bci_nodes.eeg.formats.table.cells import (
    MISSING,
    any_number,
    decimal_marks,
    time_of_day_s,
)
from mi_bci_nodes.eeg.labels import is_auxiliary, is_electrode
from mi_bci_nodes.eeg.units import parse_unit
from mi_bci_nodes.validation.errors import InputError
from mi_bci_nodes.validation.limits import MAX_CHANNELS, MAX_COLUMNS, MAX_LINE_CHARACTERS
from mi_bci_nodes.validation.text import decoded

Row = list[str]

_HEAD_LINES, _HEAD_CHARACTERS = 300, 2**18
# Where two fit equally well, the earlier wins. With decimal commas, OpenBCI writes `1,5, 2,5`.
_SEPARATORS = ("\t", ";", "|", ", ", ",", " ")
_TELLING_LINES = 256


@dataclass(frozen=True)
class Head:
    """The start of a table, which says how to read the rest."""

    encoding: str
    separator: str
    mark: str
    """The decimal mark."""
    preamble: str
    """The lines above the header."""
    names: Row
    """The header, if there is one."""
    units: Row
    """The row of units under the header, if there is one."""
    lines: int
    """How many lines come before the data."""
    rows: list[Row]
    """The first rows of samples."""

    @property
    def width(self) -> int:
        """How many cells a row of samples usually fills."""
        return _usual(filled_width(row) for row in self.rows)

    def column(self, index: int) -> list[float]:
        """The numbers in one column of the first rows."""
        values = (any_number(row[index]) for row in self.rows if index < len(row))
        return [value for value in values if value is not None]


def text_encoding(path: Path) -> str:
    """A table may be too large to decode whole, and its first accent may come late.

    So the sample is the first line, and those after it that are more than plain ASCII.
    """
    with path.open("rb") as file:
        lines = iter(partial(file.readline, 2**16), b"")
        telling = (line for line in lines if not line.isascii() or 0 in line)
        sample = b"".join([next(lines, b""), *islice(telling, _TELLING_LINES)])
    # The zeros complete a line end of UTF-16 or UTF-32.
    return decoded(sample + bytes(-len(sample) % 4)).encoding


def is_text(path: Path, encoding: str) -> bool:
    with path.open(encoding=encoding, errors="replace") as file:
        start = file.read(2**16).rstrip("\0")
    return 100 * len(re.findall("[\0-\x08\x0e-\x1f]", start)) < len(start)


def read_lines(path: Path, encoding: str) -> Iterator[str]:
    """Every line with its end, less the zeros that a crash leaves and DOS's end-of-file mark."""
    with path.open(encoding=encoding, errors="replace") as file:
        while line := file.readline(MAX_LINE_CHARACTERS):
            line = line.strip("\0\x1a\ufeff")
            if len(line) == MAX_LINE_CHARACTERS:
                raise InputError(
                    f"It has a line of over {MAX_LINE_CHARACTERS} characters, the limit. "
                    "A table needs one row a sample and one column a channel."
                )
            if line:
                yield line


def split(line: str, separator: str) -> Row:
    line = line.rstrip("\n")
    if '"' in line:
        line = line.strip() if separator == " " else line
        return next(
            csv.reader([line.replace("\0", "")], delimiter=separator[0], skipinitialspace=True)
        )
    return line.split(None if separator == " " else separator)


def filled_width(row: Row) -> int:
    """The row's length without the empty cells that spreadsheets pad it with."""
    width = len(row)
    while width and not row[width - 1].strip():
        width -= 1
    return width


def read_head(path: Path, encoding: str) -> Head:
    lines = _first_lines(path, encoding)
    filled = [line for line in lines if re.search(r"\w", line) and line[0] not in "%#"]
    latest = filled[len(filled) // 2 :][-20:]
    separator = max(_SEPARATORS, key=lambda each: _fit(latest, each))
    rows = [[cell.strip() for cell in split(line, separator)] for line in lines]
    counts = [sum(any_number(cell) is not None for cell in row) for row in rows]
    numbers = _usual(count for count in counts[len(counts) // 2 :] if count)
    data = [at for at, row in enumerate(rows) if 2 * counts[at] > numbers and not _numbered(row)]
    if not data:
        raise InputError(
            "It is text, but holds no rows of numbers, so it is no recording or an empty one."
        )
    sample = [rows[at] for at in data]
    width = _usual(map(filled_width, sample))
    above = [at for at in range(data[0]) if _names_columns(rows[at], width)]
    header = max(above, key=lambda at: (_likeness(rows[at], width), at), default=None)
    units = next((at for at in above if header is not None and at > header), None)
    return Head(
        encoding=encoding,
        separator=separator,
        mark=_decimal_mark(sample, separator),
        preamble="".join(lines[: data[0] if header is None else header]),
        names=[] if header is None else _names(rows[header]),
        units=[] if units is None else rows[units],
        lines=data[0] if header is None else (units or header) + 1,
        rows=sample,
    )


def _first_lines(path: Path, encoding: str) -> list[str]:
    lines, characters = [], 0
    for line in islice(read_lines(path, encoding), _HEAD_LINES):
        if (columns := 1 + max(map(line.count, "\t;|,"))) > MAX_COLUMNS:
            raise InputError(
                f"It has {columns} columns, and the limit is {MAX_COLUMNS}, with {MAX_CHANNELS} "
                "channels of EEG. A table needs one row a sample and one column a channel."
            )
        lines.append(line)
        characters += len(line)
        if characters > _HEAD_CHARACTERS:
            break
    return lines


def _usual(values: Iterable[int]) -> int:
    return max(Counter(values).items(), key=lambda item: item[::-1], default=(0, 0))[0]


def _fit(lines: list[str], separator: str) -> float:
    """The share of cells that this separator leaves as numbers."""
    rows = [split(line, separator) for line in lines]
    if separator == ", " and not all(re.search(r"\d,\d+, -?\d+,\d", line) for line in lines[:-1]):
        return 0.0
    cells = [cell for row in rows for cell in row if cell.strip().lower() not in MISSING]
    share = sum(any_number(cell) is not None for cell in cells) / max(len(cells), 1)
    # A separator that never occurs fits only a table of one column, and only if nothing else does.
    return share if _usual(map(len, rows)) > 1 else share / 100


def _numbered(row: Row) -> bool:
    """Whether the row numbers the columns, as pandas does for a table without names."""
    digits = [cell for cell in row if any_number(cell) is not None]
    return len(digits) > 2 and any(
        digits == [str(first + step) for step in range(len(digits))] for first in (0, 1)
    )


def _names_columns(row: Row, width: int) -> bool:
    if _numbered(row):
        return True
    if any(any_number(cell) is not None or time_of_day_s(cell) is not None for cell in row):
        return False
    names = [cell for cell in row if cell]
    return (
        len(names) >= max(width - 1, 1)
        or any(map(is_electrode, names))
        or any(map(parse_unit, names))
    )


def _likeness(row: Row, width: int) -> tuple[int, int]:
    """How much a row looks like the header, rather than a title above or the units below it."""
    names = [cell for cell in row if cell.lower() not in MISSING and not parse_unit(cell)]
    return sum(is_electrode(name) or is_auxiliary(name) for name in names), min(len(names), width)


def _names(row: Row) -> Row:
    """NumPy writes its header as a comment."""
    names = [row[0].lstrip("#% "), *row[1:]]
    return names[: filled_width(names)]


def _decimal_mark(rows: list[Row], separator: str) -> str:
    marks = decimal_marks(cell for row in rows for cell in row)
    if len(marks) == 1:
        return marks.pop()
    if separator in (";", ", "):
        return ","
    cell = next(cell for row in rows for cell in row if "," in cell)
    raise InputError(
        f"It cannot be told whether the comma in {cell} marks decimals or thousands. "
        "Save it with decimal points and without grouping."
    )
