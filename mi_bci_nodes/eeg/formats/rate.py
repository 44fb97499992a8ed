"""Settles the sample rate from what the file declares, its timestamps and the user's word."""

import math
from dataclasses import dataclass

import numpy as np

from mi_bci_nodes.eeg.samples import Array
from mi_bci_nodes.validation.errors import InputError
from mi_bci_nodes.validation.limits import MAX_RATE_HZ, MIN_RATE_HZ

_SHORTEST_GAP_S = 0.25
_LONGEST_BURST = 400
_USUAL_HZ = (
    *(base * 2**octave for base in (100, 125, 128, 300) for octave in range(8)),
    *(160, 220, 2500, 5000, 10_000),
)


@dataclass(frozen=True)
class Clock:
    rate_hz: float
    """Samples a second, leaving out the gaps."""
    steady: bool
    """The stamps count samples. Otherwise they tell when each burst of samples arrived."""
    breaks: tuple[int, ...]


def read_clock(times_s: Array) -> Clock | None:
    """None if the stamps are too coarse to say anything, as after rounding by a spreadsheet."""
    steps = np.diff(times_s)
    if np.count_nonzero(steps < 0) > max(2, 0.4 * np.count_nonzero(steps)):
        raise InputError("Its timestamps run backwards. Were its rows sorted by another column?")
    if np.count_nonzero(steps > 0) < 3:
        return None
    gaps = steps > 2.5 * np.median(steps)
    rare = gaps.mean() < 0.02 and steps[gaps].sum() < steps[~gaps].sum()
    steady = bool(rare and steps.min() >= 0) and _even(steps[~gaps])
    if not steady:
        # Radios deliver in bursts up to half a second apart, so a gap must stand out from those.
        burst_s = max(
            np.percentile(steps[steps > 0], 99.5, method="lower"),
            np.sort(steps)[-3 - steps.size // _LONGEST_BURST],
        )
        gaps = np.abs(steps) > max(_SHORTEST_GAP_S, 2.5 * burst_s)
    # The slope, because from first stamp to last is short by the length of a burst.
    elapsed_s = np.cumsum(np.append(0.0, steps[~gaps]))
    count = np.arange(elapsed_s.size) - (elapsed_s.size - 1) / 2
    step_s = (count * elapsed_s).sum() / (count**2).sum()
    if step_s <= 0:
        return None
    return Clock(float(1 / step_s), steady, tuple((np.flatnonzero(gaps) + 1).tolist()))


def _even(steps: Array) -> bool:
    return bool(np.ptp(np.cumsum(steps - steps.mean())) < 3 * steps.mean())


def settle_rate(
    declared_hz: float | None,
    given_hz: float | None,
    clock: Clock | None = None,
    device_rates_hz: tuple[float, ...] = (),
) -> tuple[float, tuple[str, ...]]:
    """The rate, and a warning if the timestamps do not bear it out.

    `device_rates_hz` are those that the device can have, where the file tells the device.
    """
    if clock and clock.rate_hz < MIN_RATE_HZ / 2:
        raise InputError(
            f"It has one row every {1 / clock.rate_hz:.2f} seconds, a sample rate of "
            f"{clock.rate_hz:.2g} Hz, and EEG needs at least {MIN_RATE_HZ:g} Hz. Record "
            'every sample (in Mind Monitor, set the recording interval to "Constant").'
        )
    if declared_hz and given_hz is not None and not _near(given_hz, declared_hz, 0.001):
        raise InputError(
            f"It says that its sample rate is {declared_hz:g} Hz, but --rate is {given_hz:g}."
        )
    rate_hz = declared_hz or given_hz
    if rate_hz is None:
        rate_hz = _measured(clock, device_rates_hz)
    if not MIN_RATE_HZ <= rate_hz <= MAX_RATE_HZ:
        raise InputError(
            f"A sample rate of {rate_hz:g} Hz is outside the limits of {MIN_RATE_HZ:g} to "
            f"{MAX_RATE_HZ:g} Hz."
        )
    guessed = not (declared_hz or given_hz or device_rates_hz)
    if clock and not _near(clock.rate_hz, rate_hz, 0.003 if guessed else 0.02):
        return rate_hz, (
            f"It is read at {rate_hz:g} Hz, but its timestamps show {clock.rate_hz:.1f} samples "
            "a second: samples were lost, or that rate is wrong.",
        )
    return rate_hz, ()


def _measured(clock: Clock | None, rates: tuple[float, ...]) -> float:
    if len(rates) == 1 and (clock is None or 0.6 < clock.rate_hz / rates[0] < 1.1):
        return float(rates[0])
    if clock is None:
        raise InputError("It does not say its sample rate. Give it with --rate, in Hz.")
    nearest = min((*rates, *_USUAL_HZ), key=lambda rate: abs(rate - clock.rate_hz))
    if clock.steady and not rates:
        return float(nearest) if _near(nearest, clock.rate_hz, 0.003) else round(clock.rate_hz, 2)
    # A radio loses samples, so its true rate may be well above what arrived, but not below.
    possible = [rate for rate in rates if 0.9 < clock.rate_hz / rate < 1.02]
    if len(possible) == 1:
        return float(possible[0])
    if _near(nearest, clock.rate_hz, 0.01):
        return float(nearest)
    raise InputError(
        f"It does not say its sample rate, and its uneven timestamps show {clock.rate_hz:.1f} "
        "samples a second, which is no usual one. Give it with --rate, in Hz."
    )


def _near(one_hz: float, other_hz: float, share: float) -> bool:
    return math.isclose(one_hz, other_hz, rel_tol=share)
