"""EDF and BDF, with or without annotations, pauses and trigger channels."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import accumulate
from pathlib import Path

import numpy as np

from mi_bci_nodes.eeg.formats.biosig.edf_annotations import read_annotations
from mi_bci_nodes.eeg.formats.biosig.records import BLOCK, INT24, Records, texts
from mi_bci_nodes.eeg.formats.raw import with_notes
from mi_bci_nodes.eeg.recording import NEVER_CLOSED, UncheckedRecording
from mi_bci_nodes.validation.errors import InputError
from mi_bci_nodes.validation.limits import check_channels, cut_short

_ANNOTATIONS = ("EDF Annotations", "BDF Annotations")


def read_edf(path: Path) -> UncheckedRecording:
    size = path.stat().st_size
    with path.open("rb") as file:
        fixed = file.read(BLOCK)
        if len(fixed) < BLOCK:
            raise cut_short(size, BLOCK)
        count = int(texts(fixed, 252, 4, 1)[0])
        check_channels(count)
        fields = file.read(BLOCK * count)
    start = BLOCK * (count + 1)
    if size < start:
        raise cut_short(size, start)
    if int(texts(fixed, 184, 8, 1)[0]) != start:
        raise InputError("Its header is not as long as it says. Export it again.")
    number_type = INT24 if fixed[0] == 0xFF else np.dtype("<i2")
    labels = texts(fields, 0, 16, count)
    lengths = [int(text) for text in texts(fields, 216 * count, 8, count)]
    sizes = [length * number_type.itemsize for length in lengths]
    promised = int(texts(fixed, 236, 8, 1)[0])
    if size < (expected := start + promised * sum(sizes)):
        raise cut_short(size, expected)
    ranges = [float(text.replace(",", ".")) for text in texts(fields, 104 * count, 8, 4 * count)]
    records = Records(
        path,
        start,
        count=(size - start) // max(sum(sizes), 1),
        duration_s=float(texts(fixed, 244, 8, 1)[0]),
        number_type=number_type,
        labels=labels,
        units=texts(fields, 96 * count, 8, count),
        lengths=lengths,
        ranges=np.reshape(ranges, (4, count)),
    )
    _, source = records.eeg()
    events, resumed_s = read_annotations(
        _annotation_records(path, labels, sizes),
        records.duration_s,
        1 / source.rate_hz,
        discontinuous=fixed[195:197] == b"+D",
    )
    source = records.with_triggers(with_notes(source, events))
    resumed = (round(time_s * source.rate_hz) for time_s in resumed_s)
    return replace(
        source,
        breaks=tuple(sorted({*source.breaks, *resumed})),
        warnings=(*source.warnings, *[NEVER_CLOSED] * (promised < records.count)),
        may_lack_values=False,
    )


def _annotation_records(path: Path, labels: list[str], sizes: list[int]) -> Iterator[bytes]:
    rows = [row for row, label in enumerate(labels) if label in _ANNOTATIONS]
    if not rows:
        return
    *offsets, length = accumulate(sizes, initial=0)
    with path.open("rb") as file:
        for start in range(BLOCK * (len(labels) + 1), path.stat().st_size - length + 1, length):
            parts = []
            for row in rows:
                file.seek(start + offsets[row])
                parts.append(file.read(sizes[row]).rstrip(b"\0"))
            yield b"\0".join(parts)
