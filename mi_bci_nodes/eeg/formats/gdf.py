"""GDF through MNE, which needs help with the units and with two optional parts of the format."""

import shutil
import struct
import tempfile
import weakref
from dataclasses import replace
from pathlib import Path
from typing import Any

from mne.io.edf.edf import RawGDF

from mi_bci_nodes.eeg.formats.edf import BLOCK, choose_rows, in_declared_units, texts
from mi_bci_nodes.eeg.formats.markers import is_marker
from mi_bci_nodes.eeg.formats.source import Source, check_channels, cut_short
from mi_bci_nodes.errors import InputError

_UNITS = {4256: "V", 4274: "mV", 4275: "uV", 4276: "nV"}
_TYPE_BYTES = {1: 1, 2: 1, 3: 2, 4: 2, 5: 4, 6: 4, 7: 8, 8: 8, 16: 4, 17: 8}
_EMPTY_EVENT_TABLE = b"\x01" + bytes(7)


def read_gdf(path: Path) -> Source:
    size = path.stat().st_size
    with path.open("rb") as file:
        fixed = file.read(BLOCK)
        version = float(fixed[4:8])
        (count,) = struct.unpack_from("<H", fixed, 252)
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
        if records < 0:
            raise InputError("The recording was never closed, so it has no length and no events.")
        end = start + records * sum(per_record) * _sample_bytes(fields, count)
        file.seek(end)
        if size < (expected := end + _event_table_bytes(file.read(8), version)):
            raise cut_short(size, expected)

    labels = texts(fields, 0, 16, count)
    rows, notes = choose_rows(labels, units, per_record)
    if per_record[rows[0]] != max(per_record):
        raise InputError("It has channels faster than its EEG. Export the EEG alone.")
    if size > end and start == BLOCK * (count + 1):
        raw = RawGDF(path)
    else:
        if version >= 1.9:
            fixed = fixed[:184] + struct.pack("<H", count + 1) + fixed[186:]
        raw = _mended(path, fixed + fields, start, _EMPTY_EVENT_TABLE * (size == end))
    triggers = [row for row in range(count) if is_marker(labels[row])]
    return replace(in_declared_units(raw, units, rows, triggers), warnings=notes)


def _mended(path: Path, header: bytes, start: int, ending: bytes) -> Any:
    """MNE fails without an event table, or with a third header, so it gets a mended copy."""
    copy = tempfile.NamedTemporaryFile(suffix=".gdf")  # noqa: SIM115
    with path.open("rb") as file:
        file.seek(start)
        copy.write(header)
        shutil.copyfileobj(file, copy)
    copy.write(ending)
    copy.flush()
    raw = RawGDF(copy.name)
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
