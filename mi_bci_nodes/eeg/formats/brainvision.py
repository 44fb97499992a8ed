"""BrainVision through MNE: a header (`.vhdr`) beside its samples and its markers."""

import re
from dataclasses import replace
from pathlib import Path

import mne

from mi_bci_nodes.eeg.formats.raw import from_raw
from mi_bci_nodes.eeg.formats.source import Source, cut_short
from mi_bci_nodes.errors import InputError

_SAMPLE_BYTES = {"INT_16": 2, "INT_32": 4, "IEEE_FLOAT_32": 4}


def read_brainvision(path: Path) -> Source:
    if path.suffix != ".vhdr":
        raise InputError("It is part of a BrainVision recording. Give the file that ends in .vhdr.")
    entries = dict(re.findall(r"^(\w+)=(.*?)\s*$", path.read_text("latin-1"), re.MULTILINE))
    raw = mne.io.read_raw_brainvision(path)
    if entries.get("DataFormat") == "BINARY":
        # MNE counts the samples by the size of the file, whatever is missing from it.
        frame = len(raw.ch_names) * _SAMPLE_BYTES[entries["BinaryFormat"]]
        size = Path(raw.filenames[0]).stat().st_size
        expected = frame * int(entries.get("DataPoints", -(-size // frame)))
        if size < expected:
            raise cut_short(size, expected)
    source = from_raw(raw, "uV")
    if entries.get("MarkerFile") and not source.events and not path.with_suffix(".vmrk").exists():
        return replace(source, warnings=("Its marker file is missing, so it has no events.",))
    return source
