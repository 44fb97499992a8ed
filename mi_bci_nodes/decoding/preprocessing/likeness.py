"""Whether today's channels are those of the calibration, judged by how they vary together.

Alignment hides any difference from the classifier, which would then steer by noise.
"""

import math
from collections import deque
from collections.abc import Sequence

import numpy as np

from mi_bci_nodes.decoding.preprocessing.alignment import covariance
from mi_bci_nodes.eeg.samples import Array

_FIRST_S, _EVERY_S, _MEMORY_S = 10, 5, 30
_CALM_SHARE = 0.6
"""Of the seconds. Clenches fill much of the gesture check, and change how the channels vary."""
_MOST_SHIFT = 0.4
"""Of the correlations, as a root mean square. Another reference or headset moves them all."""
_FEWEST_FOR_NEIGHBOURS = 5
_LEAST_SPREAD = 0.15
_SLOW_HZ, _SLOW_SLACK = 6.0, 1.2
"""Blinks and movement change the slow waves from day to day."""
_LIKE_AGAIN = 0.9
_MOST_SWAPS = 8
_RIDGE = 0.02


class Likeness:
    """It is blind to gain, and to left and right being exchanged throughout."""

    def __init__(self, reference: Array, bands_hz: Sequence[tuple[float, float]]) -> None:
        self.unlike = False
        self._calibrated = _correlations(reference)
        self._slack = _SLOW_SLACK if min(low for low, _ in bands_hz) < _SLOW_HZ else 1.0
        self._channels = reference.shape[-1]
        self._seconds: deque[Array] = deque(maxlen=_MEMORY_S)
        self._count = 0

    def add_second(self, samples: Array) -> None:
        """Take in one second: bands × channels × samples."""
        self._seconds.append(covariance(samples))
        self._count += 1
        if self._channels > 1 and self._count >= _FIRST_S and self._count % _EVERY_S == 0:
            difference = self._difference(_calm_mean(np.array(self._seconds)))
            self.unlike = difference > self._slack * (_LIKE_AGAIN if self.unlike else 1.0)

    def _difference(self, today: Array) -> float:
        """As a share of the most that passes."""
        (plain_then, partial_then), (plain, partial) = self._calibrated, _correlations(today)
        shift = _apart(plain_then, plain) / _MOST_SHIFT
        if self._channels < _FEWEST_FOR_NEIGHBOURS:
            return shift
        return max(shift, _rearranged(partial_then, partial))


def _calm_mean(seconds: Array) -> Array:
    """Of those in which no channel is much louder than usual."""
    power = np.einsum("sbcc->sbc", seconds) + 1e-20
    loudness = (power / np.median(power, axis=0)).mean(axis=1).max(axis=1)
    return np.asarray(seconds[loudness <= np.quantile(loudness, _CALM_SHARE)].mean(axis=0))


def _rearranged(then: Array, now: Array) -> float:
    """How far the neighbours have changed. What other labels would put right counts twice.

    That tells swapped leads from a day with a poor electrode. Unrelated patterns are 1 apart.
    """
    spread = max(math.sqrt(_pairs(then).var() + _pairs(now).var()), _LEAST_SPREAD)
    moved = _apart(then, now) / spread
    if 2 * moved < _LIKE_AGAIN:
        return moved
    return 2 * moved - _apart(then, _relabelled(now, then)) / spread


def _relabelled(matrix: Array, like: Array) -> Array:
    """After the swaps of two labels that help most. SciPy's `faq` often misses even one swap."""
    first, second = np.triu_indices(len(matrix), 1)
    orders = np.tile(np.arange(len(matrix)), (len(first) + 1, 1))
    swaps = np.arange(1, len(orders))
    orders[swaps, first], orders[swaps, second] = second, first
    for _ in range(_MOST_SWAPS):
        candidates = matrix[orders[:, :, None], orders[:, None, :]]
        matrix = candidates[np.einsum("scd,cd->s", candidates, like).argmax()]
    return matrix


def _correlations(covariances: Array) -> Array:
    """The plain ones, and the partial ones, which show each channel's neighbours."""
    plain = _normalised(covariances)
    precision = np.linalg.inv(plain + _RIDGE * np.eye(plain.shape[-1])).astype(np.float64)
    return np.asarray(np.stack((plain, -_normalised(precision))).mean(axis=1))


def _normalised(matrices: Array) -> Array:
    scale = np.sqrt(np.einsum("bcc->bc", matrices) + 1e-20)
    return np.asarray(matrices / scale[:, :, None] / scale[:, None, :])


def _pairs(matrix: Array) -> Array:
    return matrix[np.triu_indices(len(matrix), 1)]


def _apart(one: Array, other: Array) -> float:
    return math.sqrt(np.mean(_pairs(one - other) ** 2))
