"""EDF, BDF and GDF through MNE.

Their headers are read here too, for what MNE passes over: it takes any unit that it does not
know for volts, reads a truncated file as a short one, and resamples to the fastest channel.
"""

import struct
from pathlib import Path
from typing import Any

from mne.io.edf.edf import RawBDF, RawEDF, RawGDF

from mi_bci_nodes.eeg.formats.raw import from_raw
from mi_bci_nodes.eeg.formats.source import Source, check_channels, cut_short
from mi_bci_nodes.eeg.labels import eeg_rows

_BLOCK = 256
_GDF_UNITS = {4256: "V", 4274: "mV", 4275: "uV", 4276: "nV"}
_GDF_BYTES = {1: 1, 2: 1, 3: 2, 4: 2, 5: 4, 6: 4, 7: 8, 8: 8, 16: 4, 17: 8}


def read_edf(path: Path) -> Source:
    with path.open("rb") as file:
        fixed = file.read(_BLOCK)
        count = int(fixed[252:256].strip(b"\0"))
        check_channels(count)
        fields = file.read(_BLOCK * count)
    if len(fields) < _BLOCK * count:
        raise cut_short(path.stat().st_size, _BLOCK * (count + 1))
    width = 3 if fixed[0] == 0xFF else 2
    per_record = [int(text) for text in _texts(fields, 216 * count, 8, count)]
    size = _BLOCK * (count + 1) + int(fixed[236:244].strip(b"\0")) * sum(per_record) * width
    if path.stat().st_size < size:
        raise cut_short(path.stat().st_size, size)
    labels = _texts(fields, 0, 16, count)
    units = [
        unit
        for unit, label in zip(_texts(fields, 96 * count, 8, count), labels, strict=True)
        if "Annotations" not in label
    ]
    return _source((RawBDF if width == 3 else RawEDF)(path, encoding="latin1"), units)


def read_gdf(path: Path) -> Source:
    raw = RawGDF(path)
    count = len(raw.ch_names)
    with path.open("rb") as file:
        fixed, fields = file.read(_BLOCK), file.read(_BLOCK * count)
    if float(fixed[4:8]) < 1.9:
        return _source(raw, _texts(fields, 96 * count, 8, count))
    codes = struct.unpack_from(f"<{count}H", fields, 102 * count)
    return _source(raw, [_GDF_UNITS.get(code, "") for code in codes])


def _texts(fields: bytes, start: int, width: int, count: int) -> list[str]:
    cells = (fields[start + width * row : start + width * (row + 1)] for row in range(count))
    return [cell.split(b"\0")[0].decode("latin-1").strip() for cell in cells]


def _source(raw: Any, units: list[str]) -> Source:
    rows = eeg_rows(raw.ch_names)
    gain = 1 / raw._raw_extras[0]["units"][rows, None]
    return from_raw(raw, rows, units[rows[0]] if rows else "", gain)
