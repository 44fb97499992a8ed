"""Tells a file's format by its first bytes."""

import re
from collections.abc import Callable, Sequence
from pathlib import Path

from mi_bci_nodes.eeg.formats import brainvision, cnt, eeglab, fif, xdf
from mi_bci_nodes.eeg.formats.biosig import edf, gdf
from mi_bci_nodes.eeg.formats.table.reader import read_table
from mi_bci_nodes.eeg.formats.table.text import is_text, text_encoding
from mi_bci_nodes.eeg.recording import UncheckedRecording
from mi_bci_nodes.validation.errors import InputError
from mi_bci_nodes.validation.limits import MAX_FILE_BYTES, check_size

_READERS: dict[bytes, Callable[[Path], UncheckedRecording]] = {
    rb"\0\0\0\x64\0\0\0\x1f": fif.read_fif,
    rb"(0[ \0]{7}|\xffBIOSEMI)([^\n]{160}|[^\n]*\Z)": edf.read_edf,
    rb"GDF \d": gdf.read_gdf,
    rb"RIFF.{4}CNT |RF64.{8}CNT ": cnt.read_ant,
    rb"Version \d\.\d\0": cnt.read_neuroscan,
    rb"(\xef\xbb\xbf)?Brain ?Vision": brainvision.read_brainvision,
    rb"MATLAB \d": eeglab.read_eeglab,
}
_REFUSALS = {
    rb"PK\x03\x04|\xd0\xcf\x11\xe0": "It is a workbook or archive. Save it as CSV, or unpack it.",
    rb"\x1f\x8b": "It is compressed with gzip. Unpack it.",
    rb"version https://git-lfs": "It is a Git LFS pointer. Fetch the file with `git lfs pull`.",
}
_HEADER_OF = {".eeg": ".vhdr", ".dat": ".vhdr", ".vmrk": ".vhdr", ".fdt": ".set"}


def open_source(path: Path, rate_hz: float | None, labels: Sequence[str]) -> UncheckedRecording:
    if not path.exists():
        raise InputError("There is no such file.")
    if not path.is_file():
        raise InputError("It is a folder or a device. Give a file.")
    if (
        path.suffix in _HEADER_OF
        and (header := path.with_suffix(_HEADER_OF[path.suffix])).is_file()
    ):
        path = header
    check_size(path.stat().st_size, MAX_FILE_BYTES, "any file")
    with path.open("rb") as file:
        start = file.read(2**16)
    if not start:
        raise InputError("It is empty.")
    for signature, reader in _READERS.items():
        if re.match(signature, start, re.DOTALL):
            return reader(path)
    if start.startswith(b"XDF:"):
        return xdf.read_xdf(path, rate_hz, labels)
    for signature, refusal in _REFUSALS.items():
        if re.match(signature, start):
            raise InputError(refusal)
    if is_text(path, encoding := text_encoding(path)):
        return read_table(path, encoding, rate_hz, labels)
    raise InputError(
        "It is in no known format. FIF, EDF, BDF, GDF, CNT, BrainVision, EEGLAB, XDF and text "
        "tables are read. If it is a table, save it as UTF-8."
    )
