"""Conditional empirical mode decomposition (Tang et al., 2020, doi:10.11999/JEIT190124).

Every function gives the same result at any scale, so volts serve as well as microvolts.
The first call in a process loads the compiled sifting: make it before time matters.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mi_bci_nodes.eeg.samples import Array
from mi_bci_nodes.validation.errors import InputError

CANDIDATES = 5
"""Later IMFs are never kept."""
_BLOCK_SAMPLES = 1 << 14
"""Channels are decomposed about this many samples at a time, which bounds the memory."""


class SignalError(InputError, ValueError):
    """An argument that cannot be decomposed."""


@dataclass(frozen=True)
class Selection:
    """Each channel's first five IMFs, and how conditional EMD judged them."""

    imfs: Array
    """Channels by five by samples. An IMF that a channel does not have is zero."""
    correlation: Array
    """Channels by five: Pearson's r with the channel."""
    share: Array
    """Channels by five: share of the energy of the IMFs that passed the test of correlation."""
    kept: NDArray[np.bool_]
    """Channels by five."""

    @property
    def denoised(self) -> Array:
        """The sum of the IMFs kept, channels by samples."""
        return np.asarray(np.einsum("ck,ckt->ct", self.kept.astype(float), self.imfs))


def emd(signal: ArrayLike) -> Array:
    """The IMFs of one signal, fastest first, and as the last row the residue. They sum to it.

    A signal with fewer than three extrema is all residue.
    """
    row = _checked(signal, 1)
    # Each IMF has about half the extrema of the one before, so this bound is generous.
    imfs, counts = _decompose(row[None], limit=2 * len(row).bit_length())
    found = imfs[0, : counts[0]]
    return np.vstack([found, row - found.sum(axis=0)])


def cemd(x: ArrayLike, alpha: float = 0.1, beta: float = 0.1) -> Array:
    """Denoise each channel of `x`, channels by samples, by summing the IMFs worth keeping.

    Of the first five, those whose correlation with the channel is at least `alpha` in size pass,
    and of these, those with at least the share `beta` of their energy are kept. If none is, the
    best correlated one is kept. A channel with no IMF at all (flat, or a bare trend) gives zeros.
    """
    _check_thresholds(alpha, beta)
    return _in_blocks(_checked(x, 2), lambda rows: _select(rows, alpha, beta).denoised)


def select_imfs(x: ArrayLike, alpha: float = 0.1, beta: float = 0.1) -> Selection:
    """What `cemd` does with the same arguments, laid open."""
    _check_thresholds(alpha, beta)
    return _select(_checked(x, 2), alpha, beta)


def first_imfs(x: ArrayLike, count: int = 3) -> Array:
    """The plain sum of each channel's first IMFs, channels by samples: the paper's baseline."""
    if not isinstance(count, int | np.integer) or count < 1:
        raise SignalError(f"count is {count!r}, but must be a whole number from 1 up.")
    rows = _checked(x, 2)
    limit = min(int(count), 2 * rows.shape[1].bit_length())
    return _in_blocks(rows, lambda block: _decompose(block, limit)[0].sum(axis=1))


def _select(rows: Array, alpha: float, beta: float) -> Selection:
    peak = _peaks(rows)
    unit = rows / peak
    imfs, counts = _sift(unit, CANDIDATES)
    centred = unit - unit.mean(axis=1, keepdims=True)
    energy = np.einsum("ckt,ckt->ck", imfs, imfs)
    scatter = np.maximum(energy - imfs.sum(axis=2) ** 2 / rows.shape[1], 0.0)
    norms = np.sqrt(scatter * np.einsum("ct,ct->c", centred, centred)[:, None])
    correlation = _ratio(np.einsum("ckt,ct->ck", imfs, centred), norms)
    exists = np.arange(CANDIDATES) < counts[:, None]
    passed = exists & (np.abs(correlation) >= alpha)
    share = _ratio(energy * passed, (energy * passed).sum(axis=1, keepdims=True))
    kept = passed & (share >= beta)
    # A silenced channel would read as the deepest desynchronisation, and so as a command.
    bare = np.flatnonzero(exists[:, 0] & ~kept.any(axis=1))
    kept[bare, np.abs(correlation[bare]).argmax(axis=1)] = True
    imfs *= peak[:, None]
    return Selection(imfs, correlation, share, kept)


def _decompose(rows: Array, limit: int) -> tuple[Array, NDArray[np.int64]]:
    peak = _peaks(rows)
    imfs, counts = _sift(rows / peak, limit)
    return imfs * peak[:, None], counts


def _sift(unit: Array, limit: int) -> tuple[Array, NDArray[np.int64]]:
    # Here, so that a model without EMD never pays numba's memory and start-up time.
    from mi_bci_nodes.decoding.sifting import sift_rows

    return sift_rows(unit, limit)


def _peaks(rows: Array) -> Array:
    """The power of two just below each row's peak: dividing by it rounds nothing."""
    return np.asarray(np.ldexp(0.5, np.frexp(np.abs(rows).max(axis=1, keepdims=True))[1]))


def _ratio(above: Array, below: Array) -> Array:
    return np.asarray(np.divide(above, below, out=np.zeros_like(above), where=below > 0))


def _in_blocks(rows: Array, denoise: Callable[[Array], Array]) -> Array:
    step = max(1, _BLOCK_SAMPLES // rows.shape[1])
    result = np.empty(rows.shape)
    for first in range(0, len(rows), step):
        result[first : first + step] = denoise(rows[first : first + step])
    return result


def _check_thresholds(alpha: float, beta: float) -> None:
    for name, value in (("alpha", alpha), ("beta", beta)):
        if not isinstance(value, int | float | np.floating | np.integer) or not 0 <= value <= 1:
            raise SignalError(f"{name} is {value!r}, but must be a number from 0 to 1.")


def _checked(values: ArrayLike, dimensions: int) -> Array:
    wanted = "one row of samples" if dimensions == 1 else "channels by samples"
    try:
        array = np.asarray(values)
    except ValueError as error:
        raise SignalError(f"EMD takes {wanted}, but the rows differ in length.") from error
    if array.dtype.kind not in "iuf":
        raise SignalError(f"EMD takes real numbers, but was given {array.dtype}.")
    if array.ndim != dimensions or array.size == 0:
        raise SignalError(f"EMD takes {wanted}, but was given the shape {array.shape}.")
    if not np.isfinite(array).all():
        place = np.argwhere(~np.isfinite(array))[0].tolist()
        raise SignalError(
            f"EMD takes finite samples, but the one at {place} is {array[tuple(place)]}. "
            "Leave out or repair the damaged stretch."
        )
    return np.ascontiguousarray(array, dtype=np.float64)
