"""Numbers and times, as programs and spreadsheets spell them."""

import re
from collections.abc import Iterable, Sequence

import numpy as np

from mi_bci_nodes.eeg.samples import Array

ERROR_CELL = re.compile(r"#N/A|#[A-Z/0]+[!?]")
"""What a spreadsheet writes for a formula that failed. It begins no comment."""
MISSING = frozenset({"", "-", "nan", "-nan", "na", "n/a", "#n/a", "null", "none"})

_GROUPED = r"\d{1,3}(?:[%s]\d{3})+"
_SPACES = " \u00a0\u202f'’"
# A point or comma groups thousands only before a decimal mark. Without one, 4.238.717.773 is
# what a spreadsheet makes of 4238.717773, and no one can tell where the mark belonged.
_NUMBER = {
    mark: re.compile(
        rf"[+-]?(?:(?:\d+|{_GROUPED % _SPACES})(?:[{mark}]\d+)?|(?:{_GROUPED % other})?[{mark}]\d+)"
        r"(?:[eE][+-]?\d+)?"
    )
    for mark, other in (".,", ",.")
}
_EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_TIME_OF_DAY = re.compile(r"(?<![\d:])(\d\d?):(\d\d)(?::(\d\d))?([.,]\d+)?(?![\d:])")


def number(cell: str, mark: str) -> float | None:
    """The cell's value with this decimal mark: NaN if it has none, and None if it is text."""
    text = cell.strip().replace("−", "-")
    if _NUMBER[mark].fullmatch(text):
        return float(re.sub(rf"[^\deE+\-{mark}]", "", text).replace(mark, "."))
    return np.nan if text.lower() in MISSING else None


def any_number(cell: str) -> float | None:
    """The cell's value with either decimal mark, or None if it has none."""
    values = (number(cell, mark) for mark in ".,")
    return next((value for value in values if value is not None and value == value), None)


def decimal_marks(cells: Iterable[str]) -> set[str]:
    """The decimal mark that most cells prove, or else each that they leave possible."""
    proof, possible = {".": 0, ",": 0}, set()
    for cell in map(str.strip, cells):
        for mark in proof:
            if mark in cell and number(cell, mark) is not None:
                possible.add(mark)
                proof[mark] += not _EITHER_WAY.fullmatch(cell)
    if any(proof.values()):
        return {max(proof, key=proof.__getitem__)}
    return {".", ","} if "," in possible else {"."}


def numbers(cells: Sequence[str], mark: str) -> Array | int:
    """A column's values, or the index of its first cell that is text."""
    joined = "\n".join(cells)
    if mark == "." or "." not in joined:
        try:
            plain = cells if mark == "." else joined.replace(",", ".").split("\n")
            return np.fromiter(map(float, plain), np.float64, len(cells))
        except ValueError:
            pass  # Some cell needs the slow way.
    values = [number(cell, mark) for cell in cells]
    return values.index(None) if None in values else np.array(values, dtype=np.float64)


def time_of_day_s(cell: str) -> float | None:
    """Seconds since midnight. The date is left alone, because its order is anyone's guess."""
    match = _TIME_OF_DAY.search(cell)
    if match is None:
        return None
    parts = [int(part) for part in match.groups()[:3] if part]
    # Spreadsheets shorten 12:33:05.09 to 33:05.1 or to 12:33.
    hours, minutes, seconds = [0, *parts][-3:] if match[4] else [*parts, 0][:3]
    return 3600 * hours + 60 * minutes + seconds + float((match[4] or "0").replace(",", "."))
