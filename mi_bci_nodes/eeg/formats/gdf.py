"""GDF through MNE, which needs help with units, missing values and the format's optional parts."""

import shutil
import struct
import tempfile
import weakref
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from mne.io.edf.edf import RawGDF

from mi_bci_nodes.eeg.formats.edf import BLOCK, choose_rows, in_declared_units, texts
from mi_bci_nodes.eeg.formats.markers import is_marker
from mi_bci_nodes.eeg.recording import NEVER_CLOSED, UncheckedRecording
from mi_bci_nodes.eeg.samples import Array
from mi_bci_nodes.validation.errors import InputError
from mi_bci_nodes.validation.limits import check_channels, cut_short

_UNITS = {4256: "V", 4274: "mV", 4275: "uV", 4276: "nV"}
_TYPE_BYTES = {1: 1, 2: 1, 3: 2, 4: 2, 5: 4, 6: 4, 7: 8, 8: 8, 16: 4, 17: 8}
_EMPTY_EVENT_TABLE = b"\x01" + bytes(7)
_LOWEST_INTEGERS = {1: -(2**7), 3: -(2**15), 5: -(2**31)}
_NEW_SEGMENT = "32766"


def read_gdf(path: Path) -> UncheckedRecording:
    size = path.stat().st_size
    with path.open("rb") as file:
        fixed = file.read(BLOCK)
        version = float(fixed[4:8])
        (count,) = struct.unpack_from("<I" if version < 1.9 else "<H", fixed, 252)
        check_channels(count)
        fields = file.read(BLOCK * count)
        if version < 1.9:
            (start,) = struct.unpack_from("<q", fixed, 184)
            units = texts(fields, 96 * count, 8, count)
        else:
            start = BLOCK * struct.unpack_from("<H", fixed, 184)[0]
            codes = struct.unpack_from(f"<{count}H", fields, 102 * count)
            units = [_UNITS.get(code, "") for code in codes]
        per_record = struct.unpack_from(f"<{count}i", fields, 216 * count)
        (records,) = struct.unpack_from("<q", fixed, 236)
        record_bytes = sum(per_record) * _sample_bytes(fields, count)
        if unclosed := records < 0:  # The length and the events are written last.
            records = (size - start) // record_bytes
            fixed = fixed[:236] + struct.pack("<q", records) + fixed[244:]
        end = start + records * record_bytes
        size = end if unclosed else size
        file.seek(end)
        table_head = file.read(8) if size > end else b""
        if size < (expected := end + _event_table_bytes(table_head, version)):
            raise cut_short(size, expected)

    labels = texts(fields, 0, 16, count)
    rows, notes = choose_rows(labels, units, per_record)
    if per_record[rows[0]] != max(per_record):
        raise InputError("It has channels faster than its EEG. Export the EEG alone.")
    if size > end and start == BLOCK * (count + 1):
        raw = RawGDF(path, stim_channel=None)
    else:
        if version >= 1.9:
            fixed = fixed[:184] + struct.pack("<H", count + 1) + fixed[186:]
        raw = _mended(path, fixed + fields, start, size, _EMPTY_EVENT_TABLE * (size == end))
    triggers = [row for row in range(count) if is_marker(labels[row])]
    source = in_declared_units(raw, units, rows, triggers)
    segments = (round(e.onset_s * source.rate_hz) for e in source.events if e.name == _NEW_SEGMENT)
    lowest = _LOWEST_INTEGERS.get(struct.unpack_from("<i", fields, 220 * count)[0])

    def read(first: int, last: int) -> Array:
        before = min(first, 1)  # With a neighbour on each side, it is the same in any pieces.
        values = raw.get_data(rows, first - before, last + 1)
        missing = _is_missing(values, raw._raw_extras[0], rows, lowest)[:, before:]
        return np.where(missing[:, : last - first], np.nan, source.read(first, last))

    return replace(
        source,
        read=read,
        breaks=tuple(sorted({*source.breaks, *segments} - {0})),
        warnings=(*notes, *source.warnings, *[f"{NEVER_CLOSED} It has no event table."] * unclosed),
        has_gdf_codes=True,
    )


def _is_missing(values: Array, scale: Any, rows: list[int], lowest: int | None) -> Any:
    """GDF stores a missing value as an end of the digital range, which MNE takes for a signal."""
    unit, offset, step, low, high = (
        np.asarray(scale[name], dtype=np.float64)[rows, None]
        for name in ("units", "offsets", "cal", "digital_min", "digital_max")
    )
    digital, near = (values / unit - offset) / step, np.minimum(0.25, 1e-7 * np.abs(high - low))
    at_an_end = (np.abs(digital - low) <= near) | (np.abs(digital - high) <= near)
    if lowest is not None:
        at_an_end |= digital < lowest + 0.25
    # One sample of one channel at an end is only the extreme to which the writer scaled it.
    held = np.zeros_like(at_an_end)
    held[:, 1:] = at_an_end[:, 1:] & at_an_end[:, :-1]
    held[:, :-1] |= held[:, 1:]
    return held | (at_an_end.all(axis=0) & (len(rows) > 1))


def _mended(path: Path, header: bytes, start: int, end: int, ending: bytes) -> Any:
    """MNE fails without an event table, or with a third header, so it gets a mended copy."""
    copy = tempfile.NamedTemporaryFile(suffix=".gdf")  # noqa: SIM115
    with path.open("rb") as file:
        file.seek(start)
        copy.write(header)
        shutil.copyfileobj(file, copy)
    copy.seek(copy.truncate(len(header) + end - start))
    copy.write(ending)
    copy.flush()
    raw = RawGDF(copy.name, stim_channel=None)
    weakref.finalize(raw, copy.close)
    return raw


def _sample_bytes(fields: bytes, count: int) -> int:
    types = set(struct.unpack_from(f"<{count}i", fields, 220 * count))
    if len(types) != 1 or not types <= _TYPE_BYTES.keys():
        raise InputError(
            f"It stores its channels in mixed or unusual GDF number types {sorted(types)}. "
            "Convert it to EDF or BDF."
        )
    return _TYPE_BYTES[types.pop()]


def _event_table_bytes(head: bytes, version: float) -> int:
    if not head:
        return 0
    events = int.from_bytes(head[4:8] if version < 1.94 else head[1:4], "little")
    return 8 + events * (12 if head[0] & 2 else 6)
