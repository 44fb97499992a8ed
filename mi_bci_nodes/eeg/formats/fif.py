"""MNE's own format: continuous recordings and epochs, told apart by their content."""

import struct
from pathlib import Path

import mne

from mi_bci_nodes.eeg.formats.raw import from_mne
from mi_bci_nodes.eeg.recording import UncheckedRecording
from mi_bci_nodes.validation.errors import InputError
from mi_bci_nodes.validation.limits import check_channels

_TAG = struct.Struct(">iiii")
_BLOCK_START, _BLOCK_END = 104, 105
_CHANNEL_COUNT = 200
_EPOCHS_BLOCK = 373
_RAW_BLOCKS = {102, 112, 119}


def read_fif(path: Path) -> UncheckedRecording:
    blocks = _blocks(path)
    if _EPOCHS_BLOCK in blocks:
        return from_mne(mne.read_epochs(path, proj=False, preload=False))
    if blocks & _RAW_BLOCKS:
        return from_mne(mne.io.read_raw_fif(path))
    raise InputError("This FIF file holds neither a continuous recording nor epochs.")


def _blocks(path: Path) -> set[int]:
    """The kinds of block in the file. MNE would read a cut file as a shorter one."""
    kinds, depth, position, size = set(), 0, 0, path.stat().st_size
    with path.open("rb") as file:
        while position + _TAG.size <= size:
            file.seek(position)
            kind, _, length, following = _TAG.unpack(file.read(_TAG.size))
            if kind == _BLOCK_START:
                kinds.add(int.from_bytes(file.read(4), "big"))
            elif kind == _CHANNEL_COUNT:
                check_channels(int.from_bytes(file.read(4), "big"))
            depth += (kind == _BLOCK_START) - (kind == _BLOCK_END)
            position = max(following, position + _TAG.size + max(length, 0))
            if following < 0:
                break
    if depth or not kinds or position > size:
        raise InputError("It is truncated or damaged. Copy or export it again.")
    return kinds
