"""MNE's own format: continuous recordings and epochs, told apart by their content."""

import struct
from dataclasses import replace
from pathlib import Path
from typing import Any

import mne
import numpy as np

from mi_bci_nodes.eeg.formats.raw import from_raw, typed_eeg_rows
from mi_bci_nodes.eeg.formats.source import Source
from mi_bci_nodes.eeg.recording import Event
from mi_bci_nodes.eeg.samples import Array
from mi_bci_nodes.errors import InputError

_TAG = struct.Struct(">iiii")
_BLOCK_START, _BLOCK_END = 104, 105
_EPOCHS_BLOCK = 373
_RAW_BLOCKS = {102, 112, 119}


def read_fif(path: Path) -> Source:
    blocks = _blocks(path)
    if _EPOCHS_BLOCK in blocks:
        opened = mne.read_epochs(path, proj=False, preload=False)
        source = _from_epochs(opened)
    elif blocks & _RAW_BLOCKS:
        opened = mne.io.read_raw_fif(path)
        source = from_raw(opened, typed_eeg_rows(opened))
    else:
        raise InputError("This FIF file holds neither a continuous recording nor epochs.")
    return replace(source, synthetic="synthetic" in (opened.info["description"] or "").lower())


def _blocks(path: Path) -> set[int]:
    """The kinds of block in the file. MNE would read a cut file as a shorter one."""
    kinds, depth, position, size = set(), 0, 0, path.stat().st_size
    with path.open("rb") as file:
        while position + _TAG.size <= size:
            file.seek(position)
            kind, _, length, following = _TAG.unpack(file.read(_TAG.size))
            if kind == _BLOCK_START:
                kinds.add(int.from_bytes(file.read(4), "big"))
            depth += (kind == _BLOCK_START) - (kind == _BLOCK_END)
            position = max(following, position + _TAG.size + max(length, 0))
            if following < 0:
                break
    if depth or not kinds or position > size:
        raise InputError("It is truncated or damaged. Copy or export it again.")
    return kinds


def _from_epochs(epochs: Any) -> Source:
    """The epochs end to end. Each one's event is at its time zero, and lasts to its end."""
    rows, rate_hz, length = typed_eeg_rows(epochs), float(epochs.info["sfreq"]), len(epochs.times)
    names = {code: str(name) for name, code in epochs.event_id.items()}
    zero_s = min(max(-float(epochs.tmin), 0.0), (length - 1) / rate_hz)
    samples = len(epochs.events) * length

    def read(first: int, last: int) -> Array:
        skipped = first // length
        pieces = epochs.get_data(rows, item=slice(skipped, -(-last // length)))
        return np.concatenate(pieces, axis=1)[:, first - skipped * length : last - skipped * length]

    return Source(
        labels=tuple(epochs.ch_names[row] for row in rows),
        rate_hz=rate_hz,
        unit="V",
        samples=samples,
        read=read,
        events=tuple(
            Event(names[code], index * length / rate_hz + zero_s, length / rate_hz - zero_s)
            for index, code in enumerate(epochs.events[:, 2])
        ),
        breaks=tuple(range(length, samples, length)),
    )
