"""Turns whatever unit a stream or file uses into microvolts, and checks that the result is EEG."""

import re

import numpy as np

from mi_bci_nodes.causes import Cause, Code
from mi_bci_nodes.eeg.samples import Array
from mi_bci_nodes.validation.errors import InputError

# In the order in which an undeclared unit is tried: devices that say nothing mostly send µV.
MICROVOLTS_PER = {"uV": 1.0, "V": 1e6, "mV": 1e3, "nV": 1e-3}
# Band-passed EEG still swings by about 1 µV, and a dry electrode's hum by about 1000.
SMALLEST_SWING_UV = 0.2
LARGEST_SWING_UV = 2500.0

_SPELLING = re.compile(r"(u|μ|âμ|micro|m|milli|n|nano|)(?:v|volts?)")
_PREFIXES = {"": "V", "m": "mV", "milli": "mV", "n": "nV", "nano": "nV"}
# MNE-LSL declares the power of ten of a volt.
_POWERS = {"0": "V", "-3": "mV", "-6": "uV", "-9": "nV"}


def parse_unit(declared: str) -> str | None:
    """The key of `MICROVOLTS_PER` that this spelling means, or None if it names no voltage."""
    text = declared.strip().casefold()
    if match := _SPELLING.fullmatch(re.sub(r"[\s_()\[\]-]", "", text)):
        return _PREFIXES.get(match[1], "uV")
    return _POWERS.get(text)


def common_unit(declared: list[str]) -> tuple[str, Array]:
    """The first voltage among the channels' units, and a column of the gains to that unit."""
    units = [parse_unit(one) for one in declared]
    unit = next(filter(None, units), declared[0])
    gains = [[MICROVOLTS_PER[own] / MICROVOLTS_PER[unit] if own else 1] for own in units]
    return unit, np.array(gains)


def live_swings(samples: Array) -> Array:
    """How far each live channel typically strays from its level, given channels by samples.

    A channel that is flat, railed or not finite for half of the time is left out.
    """
    swings = []
    for channel in np.asarray(samples, dtype=np.float64):
        finite = channel[np.isfinite(channel)]
        if 2 * finite.size <= channel.size:
            continue
        at_rails = (finite == finite.min()) | (finite == finite.max())
        if at_rails.mean() < 0.5:
            swings.append(np.median(np.abs(finite - np.median(finite))))
    return np.array([swing for swing in swings if swing > 0])


def microvolts_per_unit(declared: str, samples: Array) -> float:
    """What to multiply by, given the declared unit (or "") and about a second of every channel.

    Without a live channel there is nothing to judge by: the declared unit stands, or else µV.
    """
    return MICROVOLTS_PER[judge_unit(declared, live_swings(samples))]


def judge_unit(declared: str, swings: Array) -> str:
    """The declared unit if `live_swings` bear it out, or else, if none was, the one they show."""
    unit = parse_unit(declared)
    if swings.size == 0:
        return unit or "uV"
    # Loose leads are loud and shorted ones quiet, so each bound is put to the other end.
    quiet, loud = np.percentile(swings, 25, method="lower"), np.median(swings)
    fitting = [
        name
        for name, factor in MICROVOLTS_PER.items()
        if loud * factor >= SMALLEST_SWING_UV and quiet * factor <= LARGEST_SWING_UV
    ]
    if unit in fitting:
        return unit
    if unit is None and fitting and fitting[0] != "nV":
        return fitting[0]
    said = f"The unit is given as {unit}" if unit else "No unit is given"
    likely = f"The numbers look like {fitting[0]}. " if unit and fitting else ""
    detail = (
        f"Implausible scale. {said}, and read as {unit or 'uV'} the signal swings by "
        f"{loud * MICROVOLTS_PER[unit or 'uV']:.3g} µV, where EEG swings by "
        f"{SMALLEST_SWING_UV:g} to {LARGEST_SWING_UV:g} µV. {likely}"
        "Check the units, the gain and the electrodes' contact."
    )
    raise InputError(Cause(Code.WRONG_SCALE, detail=detail))
