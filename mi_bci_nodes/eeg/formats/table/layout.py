"""Which column of a table is what, going by its header."""

import re
from dataclasses import dataclass, replace

import numpy as np

from mi_bci_nodes.eeg.formats.markers import is_marker
from mi_bci_nodes.eeg.formats.table.cells import time_of_day_s
from mi_bci_nodes.eeg.formats.table.text import Head, Row, filled_width
from mi_bci_nodes.eeg.labels import eeg_rows, is_electrode, normalise_label
from mi_bci_nodes.eeg.units import parse_unit
from mi_bci_nodes.validation.errors import InputError

_RATE = re.compile(
    r"\b(?:sampl(?:e|ing)[ _]?(?:rate|freq\w*)|srate|sfreq|(?:sampling|fs)(?= ?[:=]))"
    r"(?:[ _(\[]*hz)?[\s:=,;\"')\]]*(?:eeg_)?(\d+(?:[.,]\d+)?)",
    re.IGNORECASE,
)
# Chinese and Japanese keyboards type full-width brackets.
_WITH_UNIT = re.compile(r"(.+?)(?:\s*[(\[\uff08]([^)\]\uff09]*)[)\]\uff09]|[ _/]([^\W\d_]+))")
_NUMBERED_CHANNEL = re.compile(r"(eeg|exg|ch|chan|channel|electrode|e)?(channel|ch)?\d+")
_TIME = re.compile(
    r"(unix|lsl|eeg)?(time(stamp)?s?|datetime|ts?|sec(ond)?s?)(formatted|unix|lsl|\d+hz)?"
)
_SECONDS_PER = {"s": 1.0, "sec": 1.0, "seconds": 1.0, "ms": 1e-3, "us": 1e-6, "μs": 1e-6}
_MUSE = {"TP9", "AF7", "AF8", "TP10"}, {"TP9", "Fp1", "Fp2", "TP10"}
_MUSE_RATES_HZ = (220.0, 256.0, 500.0)


@dataclass(frozen=True)
class Layout:
    names: Row
    """One for each column."""
    eeg: dict[int, str]
    """The label of each EEG column."""
    unit: str = ""
    unit_is_certain: bool = False
    rate_hz: float | None = None
    device_rates_hz: tuple[float, ...] = ()
    time: int | None = None
    seconds_per_tick: float | None = None
    markers: tuple[int, ...] = ()
    skipped_lines: int = 0
    ragged: bool = False
    """Rows may end after their EEG."""
    synthetic: bool = False
    warnings: tuple[str, ...] = ()
    late_columns: int = 0
    """How many of the last columns have no name, and begin only some way down the table."""

    def find(self, name: str) -> int | None:
        """The column of this name, given in lower case and without spaces or punctuation."""
        return next((at for at, own in enumerate(self.names) if _bare(own) == name), None)


def layout_by_names(head: Head, names: Row) -> Layout:
    """The layout of a table with this header, whichever program wrote it."""
    if head.width > len(names) and not widens_late(head.rows, len(names)):
        raise InputError(
            f"It has names for {len(names)} columns, but its rows have {head.width} cells. If its "
            "numbers have decimal commas, save it with semicolons between the columns."
        )
    parts = [_name_and_unit(name) for name in names]
    labels = [re.sub("(?i)^raw[_ ](?!cq)", "", label) for label, _ in parts]
    units = [unit or "".join(head.units[at : at + 1]) for at, (_, unit) in enumerate(parts)]
    eeg, left_out = _eeg_columns(head, labels)
    declared = {parse_unit(units[at]) for at in eeg} - {None}
    if len(declared) > 1:
        raise InputError("Its EEG columns are in different units. Convert them to one.")
    time = _time_column(head, labels)
    electrodes = {normalise_label(labels[at]) for at in eeg}
    return Layout(
        names=names,
        eeg={at: labels[at] for at in eeg},
        unit=next(filter(None, declared), ""),
        rate_hz=_declared_rate_hz(head, labels),
        device_rates_hz=_MUSE_RATES_HZ if electrodes in _MUSE else (),
        time=time,
        seconds_per_tick=None if time is None else _SECONDS_PER.get(units[time].casefold()),
        markers=tuple(at for at, label in enumerate(labels) if is_marker(label)),
        warnings=(f"Columns not taken for EEG: {', '.join(left_out)}.",) if left_out else (),
    )


def widens_late(rows: list[Row], width: int) -> bool:
    """Whether, after rows that fit, every row has more cells, and those hold markers.

    muse-lsl adds its marker column when the first marker comes, long after it wrote the header.
    """
    widths = [filled_width(row) for row in rows]
    first = next((at for at, filled in enumerate(widths) if filled > width), 0)
    later = rows[first:]
    # The last line may be cut off. The digits after a decimal comma would be ever different.
    return (
        first > 0
        and len(later) > 1
        and all(len(row) > width for row in later[:-1])
        and len({row[width].strip() for row in later[:-1]}) <= max(2, len(later) // 4)
    )


def with_late_column(layout: Layout) -> Layout:
    column = len(layout.names)
    return replace(
        layout,
        names=[*layout.names, f"column {column + 1}"],
        markers=(*layout.markers, column),
        late_columns=layout.late_columns + 1,
        warnings=(
            *layout.warnings,
            f"Column {column + 1} has no name and begins late. It is read as markers.",
        ),
    )


def _bare(name: str) -> str:
    return re.sub(r"[\W_]", "", name.lower())


def _name_and_unit(name: str) -> tuple[str, str]:
    """`C3 (uV)`, `C3_uV` and `time [ms]` in two parts."""
    match = _WITH_UNIT.fullmatch(name)
    unit = (match[2] or match[3] or "") if match else ""
    if match and (parse_unit(unit) or unit.casefold() in _SECONDS_PER):
        return match[1], unit
    return name, ""


def _eeg_columns(head: Head, labels: Row) -> tuple[list[int], list[str]]:
    """The EEG columns, and the names of those that gave no sign of being EEG or anything else."""
    open_ = [at for at in eeg_rows(labels) if labels[at] and not is_marker(labels[at])]
    named = [
        at
        for at in open_
        if is_electrode(labels[at])
        or (_NUMBERED_CHANNEL.fullmatch(_bare(labels[at])) and not labels[at].isdigit())
    ]
    eeg = named or [at for at in open_ if _is_signal(head.column(at))]
    if {normalise_label(labels[at]) for at in eeg} in _MUSE:
        return eeg, []
    return eeg, [labels[at] for at in open_ if at not in eeg and head.column(at)]


def _is_signal(values: list[float]) -> bool:
    """Counters and clocks nearly always rise, and flags and grades have few values."""
    steps = np.diff(values)
    return len(set(values)) > min(5, len(values) // 2) and bool(np.mean(steps < 0) > 0.05)


def _time_column(head: Head, labels: Row) -> int | None:
    if [*map(str.upper, labels)].count("TIME_STAMP") > 1:
        return None  # Emotiv splits this clock into seconds and milliseconds, and says its rate.
    timed = [at for at, label in enumerate(labels) if _TIME.fullmatch(_bare(label))]
    for at in (at for at in timed if at < len(head.rows[0])):
        # A spreadsheet may have rounded one clock to a constant and spared another.
        cells = [row[at] for row in head.rows if at < len(row)]
        readable = head.column(at) or time_of_day_s(cells[0]) is not None
        if readable and (len(set(cells)) > 1 or at == timed[-1]):
            return at
    return None


def _declared_rate_hz(head: Head, labels: Row) -> float | None:
    """Above the header, or in it as OpenViBE has it: `Time:128Hz`, or before 2.0 a column."""
    if match := _RATE.search(head.preamble) or re.search(r"(?i)\btime:(\d+) ?hz", " ".join(labels)):
        return float(match[1].replace(",", "."))
    columns = (head.column(at) for at, label in enumerate(labels) if _bare(label) == "samplingrate")
    return next((values[0] for values in columns if values), None)
