"""Judges each electrode's contact from its signal, since few headsets stream impedances."""

from collections.abc import Sequence
from enum import Enum
from typing import Any

import numpy as np

from mi_bci_nodes.eeg.samples import Array, Chunk, Montage

_FLAT_UV = 0.2
_OPENBCI_RAIL_UV, _UNICORN_RAIL_UV = 187_500.0, 750_000.0
_CLIPPED_SHARE = 0.25
_HUM_UV = 50.0
_NOISE_UV = 60.0


class Contact(Enum):
    GOOD = "good"
    HUM = "hum"
    NOISY = "noisy"
    FLAT = "flat"
    RAILED = "railed"
    MISSING = "missing"


def at_rail(value_uv: float | Array) -> Any:
    """Whether a value is at a known amplifier's limit. An offset between two limits is healthy.

    Other limits are known by the signal sticking to them.
    """
    size_uv: Any = abs(value_uv)
    return (abs(size_uv / _OPENBCI_RAIL_UV - 1) < 0.001) | (size_uv > 0.999 * _UNICORN_RAIL_UV)


def bad_contacts(chunks: Sequence[Chunk], montage: Montage) -> str:
    """Such as `C3 (flat), F8 (hum)`. Empty if all are good."""
    contacts = judge_contacts(np.hstack([chunk.data_uv for chunk in chunks]), montage.rate_hz)
    pairs = zip(montage.labels, contacts, strict=True)
    return ", ".join(f"{label} ({one.value})" for label, one in pairs if one is not Contact.GOOD)


def judge_contacts(data_uv: Array, rate_hz: float) -> list[Contact]:
    """From a second or more. The quietest half second decides, so a blink is no bad contact."""
    length = round(rate_hz / 2)
    usable = data_uv[:, data_uv.shape[1] % length :]
    pieces = np.nan_to_num(usable, posinf=0, neginf=0).reshape(len(usable), -1, length)
    taper = np.hanning(length)
    spectrum = np.fft.rfft((pieces - pieces.mean(axis=2, keepdims=True)) * taper)
    power = 2 * np.abs(spectrum) ** 2 / (length * np.sum(taper**2))
    hertz = np.fft.rfftfreq(length, 1 / rate_hz)
    mains = np.minimum(abs(hertz - 50), abs(hertz - 60)) <= 4
    hum_uv, noise_uv = (
        np.sqrt(power[..., band].sum(axis=2).min(axis=1)) for band in (mains, ~mains & (hertz > 5))
    )
    at_ends = (usable == usable.max(1, keepdims=True)) | (usable == usable.min(1, keepdims=True))
    flat = pieces[:, -1].std(axis=1) < _FLAT_UV
    clipped = (at_ends.mean(axis=1) > _CLIPPED_SHARE) & ~flat
    faults = {
        Contact.MISSING: ~np.isfinite(usable).all(axis=1),
        Contact.RAILED: clipped | at_rail(pieces[:, -1].mean(axis=1)),
        Contact.FLAT: flat,
        Contact.NOISY: noise_uv > _NOISE_UV,
        Contact.HUM: hum_uv > _HUM_UV,
    }
    return [
        next((fault for fault, found in faults.items() if found[row]), Contact.GOOD)
        for row in range(len(usable))
    ]
