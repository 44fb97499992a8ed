"""The compiled core of empirical mode decomposition. `cemd.py` is its public face.

The ends and the stopping rule are those of PyEMD's defaults: two extrema of each kind mirrored
at each end (Rilling, Flandrin and Gonçalvès, 2003) and not-a-knot cubic envelopes.
All is plain loops over buffers that the caller makes, because array expressions and allocation
would take numba several times as long to compile.
"""

from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar, cast

import numba
import numpy as np

from mi_bci_nodes.eeg.samples import Array, Indices

F = TypeVar("F", bound=Callable[..., Any])

# PyEMD's limits are in the signal's own unit. Every signal is first brought to the spread that
# EEG has in microvolts, so they mean here what they mean there, at any scale.
REFERENCE_STD = 10.0
MAX_SIFTS = 999
MIN_ENERGY = 1e-10
SETTLED_PER_RANGE = 0.001
SETTLED_SHARE = 0.2
SPENT_RANGE = 0.001
SPENT_SUM = 0.005

MIRRORED = 2
_OPTIONS = {"error_model": "numpy", "nogil": True, "no_cfunc_wrapper": True, "_nrt": False}


def _inner(function: F) -> F:
    """Compiled only as a part of `_decompose_rows`, and so cached with it."""
    return cast(F, numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function))


@_inner
def _find_turns(x: Array, turns: Indices) -> int:
    """List the extrema, whose kinds alternate, and count them. A plateau turns at its middle."""
    count, heading, level_from = 0, 0, 0
    for i in range(1, len(x)):
        step = int(x[i] > x[i - 1]) - int(x[i] < x[i - 1])
        if step != 0:
            twice = level_from + i - 1
            turns[count] = (twice + ((twice >> 1) & 1)) >> 1  # Halves round to even.
            count += step == -heading  # No branch, since a processor cannot predict EEG.
            heading, level_from = step, i
    return count


@_inner
def _count_crossings(x: Array) -> int:
    """Changes of sign, and runs of zeros."""
    count = int(x[0] == 0)
    for i in range(1, len(x)):
        count += (x[i - 1] * x[i] < 0) | ((x[i] == 0) & (x[i - 1] != 0))
    return count


@_inner
def _mirror(x: Array, turns: Indices, count: int, end: int) -> tuple[int, int]:
    """The mirror's place at the sample `end`, and the rank of the first turn that it reflects.

    Turns are ranked from that end inwards. Rank -1 is the end sample, taken as one more turn.
    """
    origin, inwards = (0, 1) if end == 0 else (count - 1, -1)
    nearest, second = turns[origin], turns[origin + inwards]
    if not (x[end] > x[second] if x[nearest] > x[second] else x[end] < x[second]):
        return end, -1
    # Both envelopes must reach the end, and the last but one turn reflected reaches less far.
    farthest = 2 * MIRRORED if count > 2 * MIRRORED else count - 1
    reach = 2 * nearest - turns[origin + inwards * (farthest - 1)]
    return (nearest, 1) if (reach - end) * inwards <= 0 else (end, 0)


@_inner
def _place_knots(x: Array, turns: Indices, count: int, kind: int, at: Indices, y: Array) -> int:
    """The knots of the envelope through every other turn, from turn `kind`. Returns how many."""
    last, knots = len(x) - 1, 0
    mirror, first = _mirror(x, turns, count, 0)
    for rank in range(first + 2 * MIRRORED - 1, first - 1, -1):
        if rank < count and rank & 1 == kind:
            source = turns[rank] if rank >= 0 else 0
            at[knots], y[knots] = 2 * mirror - source, x[source]
            knots += 1
    for rank in range(kind, count, 2):
        at[knots], y[knots] = turns[rank], x[turns[rank]]
        knots += 1
    mirror, first = _mirror(x, turns, count, last)
    for rank in range(first, first + 2 * MIRRORED):
        if rank < count and (count - 1 - rank) & 1 == kind:
            source = turns[count - 1 - rank] if rank >= 0 else last
            at[knots], y[knots] = 2 * mirror - source, x[source]
            knots += 1
    return knots


@_inner
def _end_equation(
    knots: int, outer: float, inner: float, outer_chord: float, inner_chord: float
) -> tuple[float, float]:
    """(a, b) of `slope at the end + a * the next slope = b`, from the two spans at that end."""
    if knots == 3:  # Too few for not-a-knot, so the spline is natural.
        return 0.5, 1.5 * outer_chord
    both = outer + inner
    blend = (outer + 2 * both) * inner * outer_chord + outer * outer * inner_chord
    return both / inner, blend / (both * inner)


@_inner
def _solve_slopes(at: Indices, y: Array, knots: int, chord: Array, upper: Array, s: Array) -> None:
    """The spline's slope `s` at each knot, by elimination down its tridiagonal system."""
    last = knots - 1
    for i in range(last):
        chord[i] = (y[i + 1] - y[i]) / (at[i + 1] - at[i])
    upper[0], s[0] = _end_equation(knots, at[1] - at[0], at[2] - at[1], chord[0], chord[1])
    for i in range(1, last):
        before, after = at[i] - at[i - 1], at[i + 1] - at[i]
        pivot = 1.0 / (2 * (before + after) - after * upper[i - 1])
        upper[i] = before * pivot
        s[i] = (3 * (after * chord[i - 1] + before * chord[i]) - after * s[i - 1]) * pivot
    outer, inner = at[last] - at[last - 1], at[last - 1] - at[last - 2]
    lower, value = _end_equation(knots, outer, inner, chord[last - 1], chord[last - 2])
    s[last] = (value - lower * s[last - 1]) / (1 - lower * upper[last - 1])
    for i in range(last - 1, -1, -1):
        s[i] -= upper[i] * s[i + 1]


@_inner
def _draw(at: Indices, y: Array, knots: int, chord: Array, slope: Array, envelope: Array) -> None:
    """The spline's value at every sample."""
    samples = len(envelope)
    envelope[samples - 1] = y[knots - 1]  # Stands only if the last knot is the last sample.
    for i in range(knots - 1):
        per_span = 1.0 / (at[i + 1] - at[i])
        bend = (slope[i] + slope[i + 1] - 2 * chord[i]) * per_span
        square, cube = (chord[i] - slope[i]) * per_span - bend, bend * per_span
        start, level, rise = at[i], y[i], slope[i]
        for t in range(start if start > 0 else 0, at[i + 1] if at[i + 1] < samples else samples):
            u = t - start
            envelope[t] = level + u * (rise + u * (square + u * cube))


@_inner
def _has_settled(imf: Array, upper: Array, lower: Array) -> bool:
    """Whether taking away the mean of these envelopes, which left `imf`, changed little."""
    change = relative = energy = energy_before = 0.0
    low, high = np.inf, -np.inf
    for t in range(len(imf)):
        mean = 0.5 * (upper[t] + lower[t])
        before = imf[t] + mean
        change += mean * mean
        relative += (mean / imf[t]) * (mean / imf[t])
        energy += imf[t] * imf[t]
        energy_before += before * before
        low, high = before if before < low else low, before if before > high else high
    return energy >= MIN_ENERGY and (
        change < SETTLED_SHARE * energy_before
        or change < SETTLED_PER_RANGE * (high - low)
        or relative < SETTLED_SHARE
    )


@_inner
def _sift(imf: Array, whole: Indices, real: Array) -> int:
    """Sift `imf` in place. Returns its count of turns, or -1 if it proves to be a trend."""
    samples = len(imf)
    turns, at = whole[0], whole[1]
    y, chord, scratch, slope = real[2], real[3], real[4], real[5]
    one, other = real[0, :samples], real[1, :samples]
    count = _find_turns(imf, turns)
    for _ in range(MAX_SIFTS):
        if count < 3:
            return -1
        straddles_zero = True
        side = 1.0 if imf[turns[0]] > imf[turns[1]] else -1.0
        for kind in range(2):
            knots = _place_knots(imf, turns, count, kind, at, y)
            _solve_slopes(at, y, knots, chord, scratch, slope)
            _draw(at, y, knots, chord, slope, other if kind else one)
            for i in range(knots):
                straddles_zero &= side * y[i] >= 0
            side = -side
        for t in range(samples):
            imf[t] -= 0.5 * (one[t] + other[t])
        count = _find_turns(imf, turns)
        if (
            straddles_zero
            and -1 <= count - _count_crossings(imf) <= 1
            and _has_settled(imf, one, other)
        ):
            break
    return count


@_inner
def _take_away(rest: Array, imf: Array) -> bool:
    """Subtract in place, and say whether anything worth sifting is left."""
    low, high, total = np.inf, -np.inf, 0.0
    for t in range(len(rest)):
        rest[t] = left = rest[t] - imf[t]
        low, high = left if left < low else low, left if left > high else high
        total += abs(left)
    return high - low >= SPENT_RANGE and total >= SPENT_SUM


def _decompose_rows(rest: Array, imfs: Array, counts: Indices, whole: Indices, real: Array) -> None:
    for row in range(len(rest)):
        for order in range(imfs.shape[1]):
            imf = imfs[row, order]
            for t in range(len(imf)):
                imf[t] = rest[row, t]
            turns = _sift(imf, whole, real)
            more = turns >= 0 and _take_away(rest[row], imf)
            counts[row] += more or turns >= 3
            if not more:
                break


@cache
def _compiled() -> Callable[[Array, Array, Indices, Indices, Array], None]:
    """Numba caches beside this file, or else in the user's cache folder."""
    signature = "void(f8[:, ::1], f8[:, :, ::1], i8[::1], i8[:, ::1], f8[:, ::1])"
    try:
        kernel = numba.njit(signature, cache=True, **_OPTIONS)(_decompose_rows)
    except Exception:  # No folder to write in, a full disk, a damaged cache: only time is lost.
        kernel = numba.njit(signature, **_OPTIONS)(_decompose_rows)
    return cast(Callable[..., None], kernel)


def sift_rows(rows: Array, limit: int) -> tuple[Array, Indices]:
    """Up to `limit` IMFs of each row (rows by IMFs by samples, the rest zero), and their counts.

    The rows must be finite, not empty, and of a size whose squares neither overflow nor vanish.
    """
    spread = rows.std(axis=1, keepdims=True) / REFERENCE_STD
    spread[spread == 0] = 1.0
    imfs = np.empty((len(rows), limit, rows.shape[1]))
    counts = np.zeros(len(rows), np.int64)
    room = rows.shape[1] + 2 * MIRRORED
    whole, real = np.empty((2, room), np.int64), np.empty((6, room))
    _compiled()(np.ascontiguousarray(rows / spread), imfs, counts, whole, real)
    imfs[np.arange(limit) >= counts[:, None]] = 0.0
    imfs *= spread[:, None]
    return imfs, counts
