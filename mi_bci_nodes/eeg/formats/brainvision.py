"""BrainVision through MNE: a header (`.vhdr`) beside its samples and its markers."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import mne

from mi_bci_nodes.eeg.formats.raw import from_raw, open_renamed
from mi_bci_nodes.eeg.recording import UncheckedRecording
from mi_bci_nodes.validation.errors import InputError
from mi_bci_nodes.validation.limits import MAX_HEADER_BYTES, check_channels, check_size, cut_short
from mi_bci_nodes.validation.text import decoded

_SAMPLE_BYTES = {"INT_16": 2, "INT_32": 4, "IEEE_FLOAT_32": 4}
_NO_MARKERS = b"Brain Vision Data Exchange Marker File, Version 1.0\n"


def read_brainvision(path: Path) -> UncheckedRecording:
    if path.suffix != ".vhdr":
        raise InputError("It is part of a BrainVision recording. Give the file that ends in .vhdr.")
    check_size(path.stat().st_size, MAX_HEADER_BYTES, "a header")
    header = path.read_text("latin-1")
    lines = (line.partition("=") for line in header.split("\n"))
    entries = {name.strip(): value.strip() for name, _, value in lines}
    for claimed in re.findall(r"(?i)NumberOfChannels[ \t]*[=:][ \t]*\+?(\d[\d_]{0,30})", header):
        check_channels(int(claimed.replace("_", "")))  # MNE would make room for them all.
    samples, markers = (
        path.parent / decoded(entries.get(name, "").encode("latin-1")).text
        for name in ("DataFile", "MarkerFile")
    )
    notes = []
    if markers.is_file():
        raw = mne.io.read_raw_brainvision(path)
    else:
        # After a renaming, the header still names the old file.
        found = (markers := path.with_suffix(".vmrk")).is_file()
        if entries.get("MarkerFile") and not found:
            notes.append("Its marker file is missing, so it has no events.")
        mended = re.sub(r"(?m)^MarkerFile\s*=.*", "", header)
        mended = re.sub(r"(?m)^DataFile\s*=.*", "DataFile=a.eeg\nMarkerFile=a.vmrk", mended)
        parts: dict[str, Path | bytes] = {
            "a.eeg": samples,
            "a.vmrk": markers if found else _NO_MARKERS,
        }
        raw = open_renamed(
            mne.io.read_raw_brainvision, {"a.vhdr": mended.encode("latin-1"), **parts}
        )
    if entries.get("DataFormat") == "BINARY" and _ends_in_half_a_sample(raw, entries):
        notes.append("Its last sample is cut off, and was dropped.")
    source = from_raw(raw, "uV")
    return replace(
        source,
        events=tuple(replace(e, name=e.name.removeprefix("Comment/")) for e in source.events),
        synthetic="origin=simulated"
        in map(str.strip, header.partition("[Comment]")[2].split("\n")),
        warnings=(*notes, *source.warnings),
        may_lack_values=not entries.get("BinaryFormat", "").startswith("INT"),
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
