"""Whether the jaw channels, taken together, hear a clench (safety rule 2)."""

import math
from collections.abc import Container
from typing import NamedTuple

import numpy as np

from mi_bci_nodes.eeg.samples import Array
from mi_bci_nodes.gestures.frames import MUSCLE_SPAN_S, PAST, Frames, windows
from mi_bci_nodes.gestures.hold import RELEASE_S
from mi_bci_nodes.gestures.jaw import Jaw
from mi_bci_nodes.gestures.jaw_channel import JawChannel


class _Level(NamedTuple):
    over_rest: float
    share_of_clench: float

    def threshold_uv(self, channel: JawChannel, over_ceiling: float = 1.0) -> float:
        wanted_uv = max(self.over_rest * channel.rest_uv, self.share_of_clench * channel.arming_uv)
        return min(max(wanted_uv, _FLOOR_UV), over_ceiling * channel.ceiling_uv)


_FIRM_ON_ONE = _Level(3.5, 0.2)
"""One channel's level is so unsteady that a higher threshold would often be passed late."""
_FIRM, _FAINT = _Level(3.5, 0.3), _Level(3.0, 0.2)
"""A swallow or a twitch is as strong as a tired clench, but is soon over."""
_FLOOR_UV = 8.0
_FIRM_OVER_CEILING = 1.4
"""Where rest is near the ceiling, it often passes that for a moment. `_FAINT` stays under."""
_ALONE_OVER_REST = 5.0
_STILL_ON = 0.7
_THREE_END_S, _QUORUM_END_S, _ONLY_END_S, _ALONE_END_S = 0.016, 0.03, 0.045, 0.075
"""The more channels agree, the sooner they are believed. One among several waits longest."""
_FAINT_END_S = 0.11
LAG_S = 3 * _FAINT_END_S
"""How long before it is heard a clench may have begun."""
_RISEN, _WHEN_RISEN = 1.3, 0.88
"""Tension adds to a clench on average, but now and then cancels some of it."""
_FAINT_ROW, _BEGINNINGS, _ROWS = 2, 4, 6


def quorum(channels: int) -> int:
    """How many of this many channels must pass their thresholds together."""
    return 3 if channels >= 5 else 2 if channels >= 2 else 1


class Vote:
    """A quorum of channels over their thresholds is a clench, and so is any one far over.

    It goes on while they are somewhat under those, so that it does not flicker. The tables have
    a row for each of the four ways to begin, and then for the two ways to go on.
    """

    def __init__(self, frame_s: float, jaw: Jaw) -> None:
        self._jaw = jaw
        memory, release = math.ceil(MUSCLE_SPAN_S / frame_s - 0.1), round(RELEASE_S / frame_s)
        quorum_s = _QUORUM_END_S if len(jaw.channels) > 1 else _ONLY_END_S
        ends = [round(s / frame_s) for s in (_THREE_END_S, quorum_s, _FAINT_END_S, _ALONE_END_S)]
        middles = [memory, memory, ends[2], memory]
        spans = [
            [(0, end), (end, end + middle), (end + middle, 2 * end + middle)]
            for end, middle in zip(ends, middles, strict=True)
        ]
        bounds = np.array(spans + [[(0, release)] * 3] * 2).swapaxes(0, 1).reshape(-1, 2)
        ages = np.arange(bounds.max())[::-1, None]
        self._means = ((ages >= bounds[:, 0]) & (ages < bounds[:, 1])) / np.diff(bounds).T
        self._last_uv = np.zeros((_ROWS, len(jaw.channels)))
        self._held_uv, self._needed = self._wanted()
        self._thresholds_uv, self._least_rests_uv = self._held_uv, np.zeros(len(jaw.channels))

    def renew(self, *, stopped: bool) -> None:
        """Unless the chair has been stopped, whatever was a clench must still be one.

        So no threshold rises, no channel loses its vote, and the quorum does not grow.
        """
        voted = () if stopped else np.flatnonzero(np.isfinite(self._held_uv[0])).tolist()
        held_uv, needed = self._wanted(voted)
        rests_uv = np.array([one.rest_uv for one in self._jaw.channels])
        if stopped:
            self._least_rests_uv = rests_uv
        else:
            np.minimum(held_uv, self._held_uv, out=held_uv)
            np.minimum(needed, self._needed, out=needed)
            self._least_rests_uv = np.minimum(rests_uv, self._least_rests_uv)
        self._held_uv, self._needed = held_uv, needed
        self._thresholds_uv = held_uv.copy()
        self._thresholds_uv[_FAINT_ROW, rests_uv > _RISEN * self._least_rests_uv] *= _WHEN_RISEN

    def levels_uv(self, frames: Frames) -> Array:
        """New frames by rows by jaw channels. A level is the least of three spans in a row.

        The middle one is at least as long as the filter's memory, so no glitch reaches both ends.
        """
        length = len(self._means)
        powers_uv2 = np.fmax(frames.powers_uv2[PAST + 1 - length :, : len(self._jaw.channels)], 0)
        spans = (windows(powers_uv2, length) @ self._means).swapaxes(1, 2)
        ends_uv2 = np.minimum(spans[:, :_ROWS], spans[:, -_ROWS:])
        levels_uv: Array = np.sqrt(np.minimum(ends_uv2, spans[:, _ROWS:-_ROWS]))
        self._last_uv = levels_uv[-1]
        return levels_uv

    def count(self, levels_uv: Array) -> tuple[list[bool], list[bool]]:
        """For each frame, whether a clench would begin, and whether one would go on."""
        passed = ((levels_uv >= self._thresholds_uv).sum(axis=2) >= self._needed).tolist()
        return [any(row[:_BEGINNINGS]) for row in passed], [
            any(row[_BEGINNINGS:]) for row in passed
        ]

    def meter_uv(self) -> tuple[float, float]:
        """The level and the threshold that come nearest to deciding."""
        tables = (self._last_uv[:_BEGINNINGS], self._thresholds_uv, self._needed)
        deciding = []
        for levels, thresholds, needed in zip(*(one.tolist() for one in tables), strict=False):
            votes = [(a / b, a, b) for a, b in zip(levels, thresholds, strict=True) if b < math.inf]
            deciding += sorted(votes, reverse=True)[needed - 1 : needed]
        return max(deciding)[1:] if deciding else (0.0, self._jaw.channels[0].ceiling_uv)

    def _wanted(self, voted: Container[int] = ()) -> tuple[Array, Array]:
        jaw = self._jaw
        # One that has grown noisy and keeps its vote will be the first to pass its threshold.
        kept = [one for one in jaw.channels if one.row in voted and not one.lifted]
        voters = len({*jaw.hearing, *kept})
        needed, few = quorum(voters), voters <= 2
        firm = _FIRM if needed > 1 else _FIRM_ON_ONE
        columns = [(math.inf,) * _ROWS] * len(jaw.channels)
        for one in jaw.listening:
            firm_uv = firm.threshold_uv(one, 1.0 if few else _FIRM_OVER_CEILING)
            faint_uv = _FAINT.threshold_uv(one)
            # Among three or more, one may be restless.
            alone_uv = (
                one.ceiling_uv if few else max(one.ceiling_uv, _ALONE_OVER_REST * one.rest_uv)
            )
            columns[one.row] = (
                firm_uv,
                firm_uv,
                faint_uv,
                alone_uv,
                _STILL_ON * min(firm_uv, faint_uv),
                _STILL_ON * alone_uv,
            )
        # Tension is often on one side, where a clench is on both.
        faint_needed = max(needed, voters - 2)
        return np.array(columns).T, np.array([3, needed, faint_needed, 1, needed, 1])
