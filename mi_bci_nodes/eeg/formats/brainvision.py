"""BrainVision through MNE: a header (`.vhdr`) beside its samples and its markers."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import mne

from mi_bci_nodes.eeg.formats.raw import from_raw
from mi_bci_nodes.eeg.formats.source import Source, cut_short
from mi_bci_nodes.errors import InputError

_SAMPLE_BYTES = {"INT_16": 2, "INT_32": 4, "IEEE_FLOAT_32": 4}


def read_brainvision(path: Path) -> Source:
    if path.suffix != ".vhdr":
        raise InputError("It is part of a BrainVision recording. Give the file that ends in .vhdr.")
    header = path.read_text("latin-1")
    entries = dict(re.findall(r"^(\w+)=(.*?)\s*$", header, re.MULTILINE))
    raw = mne.io.read_raw_brainvision(path)
    notes = []
    if entries.get("DataFormat") == "BINARY" and _ends_in_half_a_sample(raw, entries):
        notes.append("Its last sample is cut off, and was dropped.")
    source = from_raw(raw, "uV")
    if entries.get("MarkerFile") and not source.events and not path.with_suffix(".vmrk").exists():
        notes.append("Its marker file is missing, so it has no events.")
    return replace(
        source,
        events=tuple(replace(e, name=e.name.removeprefix("Comment/")) for e in source.events),
        synthetic="origin=simulated"
        in map(str.strip, header.partition("[Comment]")[2].split("\n")),
        warnings=tuple(notes),
    )


def _ends_in_half_a_sample(raw: Any, entries: dict[str, str]) -> bool:
    """MNE counts the samples by the size of the file, whatever is missing from it."""
    frame = len(raw.ch_names) * _SAMPLE_BYTES[entries["BinaryFormat"]]
    size = Path(raw.filenames[0]).stat().st_size
    expected = frame * int(entries.get("DataPoints", 0))
    if entries.get("DataOrientation") == "VECTORIZED":
        # One channel follows another, so a cut would shift them all.
        expected = max(expected, size + -size % frame)
    if size < expected:
        raise cut_short(size, expected)
    return size % frame > 0
