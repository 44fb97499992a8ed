"""GDF 1 and 2, with its missing values and its table of events."""

import struct
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from mi_bci_nodes.eeg.formats.biosig.records import BLOCK, Records, texts
from mi_bci_nodes.eeg.recording import NEVER_CLOSED, Event, UncheckedRecording
from mi_bci_nodes.eeg.samples import Array
from mi_bci_nodes.validation.errors import InputError
from mi_bci_nodes.validation.limits import check_channels, cut_short

_UNITS = {4256: "V", 4274: "mV", 4275: "uV", 4276: "nV"}
_TYPES = {
    1: "i1",
    2: "u1",
    3: "i2",
    4: "u2",
    5: "i4",
    6: "u4",
    7: "i8",
    8: "u8",
    16: "f4",
    17: "f8",
}
_NEW_SEGMENT = "32766"


def read_gdf(path: Path) -> UncheckedRecording:
    size = path.stat().st_size
    with path.open("rb") as file:
        fixed = file.read(BLOCK)
        version = float(fixed[4:8])
        (count,) = struct.unpack_from("<I" if version < 1.9 else "<H", fixed, 252)
        check_channels(count)
        records = _records(path, fixed, file.read(BLOCK * count), count, version)
        record_bytes = sum(records.lengths) * records.number_type.itemsize
        if unclosed := records.count < 0:  # The length and the events are written last.
            records = replace(records, count=(size - records.start) // record_bytes)
        end = records.start + records.count * record_bytes
        if size < end:
            raise cut_short(size, end)
        rows, source = records.eeg()
        file.seek(end)
        head = b"" if unclosed else file.read(8)
        listed = int.from_bytes(head[4:8] if version < 1.94 else head[1:4], "little")
        table_bytes = listed * (12 if head and head[0] & 2 else 6)
        if head and size < end + 8 + table_bytes:
            raise cut_short(size, end + 8 + table_bytes)
        events = tuple(_events(file.read(table_bytes), listed, records))

    def read(first: int, last: int) -> Array:
        before = min(first, 1)  # With a neighbour on each side, it is the same in any pieces.
        missing = _is_missing(records, rows, records.stored(rows, first - before, last + 1))
        return np.where(missing[:, before:][:, : last - first], np.nan, source.read(first, last))

    segments = {round(one.onset_s * source.rate_hz) for one in events if one.name == _NEW_SEGMENT}
    whole = replace(
        source,
        read=read,
        events=events,
        breaks=tuple(sorted(segments - {0})),
        warnings=(*source.warnings, *[f"{NEVER_CLOSED} It has no event table."] * unclosed),
        has_gdf_codes=True,
    )
    return records.with_triggers(whole)


def _records(path: Path, fixed: bytes, fields: bytes, count: int, version: float) -> Records:
    if version < 1.9:
        (start,) = struct.unpack_from("<q", fixed, 184)
        units = texts(fields, 96 * count, 8, count)
    else:
        start = BLOCK * struct.unpack_from("<H", fixed, 184)[0]
        codes = struct.unpack_from(f"<{count}H", fields, 102 * count)
        units = [_UNITS.get(code, "") for code in codes]
    if start < BLOCK * (count + 1):
        raise InputError("Its header is not as long as it says. Export it again.")
    types = set(struct.unpack_from(f"<{count}i", fields, 220 * count))
    if len(types) != 1 or not types <= _TYPES.keys():
        raise InputError(
            f"It stores its channels in mixed or unusual GDF number types {sorted(types)}. "
            "Convert it to EDF or BDF."
        )
    records, numerator, denominator = struct.unpack_from("<qII", fixed, 236)
    layout = f"<{2 * count}d{2 * count}{'q' if version < 1.9 else 'd'}"
    return Records(
        path,
        start,
        count=records,
        duration_s=(numerator or 1) / denominator,
        number_type=np.dtype(f"<{_TYPES[types.pop()]}"),
        labels=list(_numbered(texts(fields, 0, 16, count))),
        units=units,
        lengths=struct.unpack_from(f"<{count}i", fields, 216 * count),
        ranges=np.array(struct.unpack_from(layout, fields, 104 * count), float).reshape(4, count),
    )


def _numbered(labels: list[str]) -> Iterator[str]:
    """A label that repeats gets a running number, as in MNE. BCI Competition IV 2a has 17 `EEG`."""
    counts, seen = Counter(labels), Counter[str]()
    for label in labels:
        yield f"{label}-{seen[label]}" if counts[label] > 1 else label
        seen[label] += 1


def _events(table: bytes, count: int, records: Records) -> Iterator[Event]:
    """The table has every position, then every code, and maybe every channel and duration."""
    rate_hz, samples = (
        max(records.lengths) / records.duration_s,
        max(records.lengths) * records.count,
    )
    positions = struct.unpack_from(f"<{count}I", table)
    codes = struct.unpack_from(f"<{count}H", table, 4 * count)
    timed = len(table) > 6 * count
    lengths = struct.unpack_from(f"<{count}I", table, 8 * count) if timed else [1] * count
    for position, code, length in zip(positions, codes, lengths, strict=True):
        if 0 <= (first := position - 1) <= samples:
            yield Event(str(code), first / rate_hz, min(max(length, 1), samples - first) / rate_hz)


def _is_missing(records: Records, rows: list[int], stored: Array) -> NDArray[np.bool_]:
    """GDF stores a missing value as an end of the digital range, or as the lowest integer."""
    low, high = records.ranges[2:, rows, None]
    near = np.minimum(0.25, 1e-7 * np.abs(high - low))
    at_an_end = (np.abs(stored - low) <= near) | (np.abs(stored - high) <= near)
    if records.number_type.kind == "i":
        at_an_end |= stored == -(2.0 ** (8 * records.number_type.itemsize - 1))
    # One sample of one channel at an end is only the extreme to which the writer scaled it.
    held = np.zeros_like(at_an_end)
    held[:, 1:] = at_an_end[:, 1:] & at_an_end[:, :-1]
    held[:, :-1] |= held[:, 1:]
    return np.asarray(held | (at_an_end.all(axis=0) & (len(rows) > 1)))
