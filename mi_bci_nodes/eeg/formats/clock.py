"""What the timestamps of a recording say about its rate and its gaps."""

from dataclasses import dataclass

import numpy as np

from mi_bci_nodes.eeg.samples import Array
from mi_bci_nodes.validation.errors import InputError

_SHORTEST_GAP_S = 0.25
_LONGEST_BURST = 400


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
