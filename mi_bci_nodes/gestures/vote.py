"""Whether the jaw channels, taken together, hear a clench (safety rule 2)."""

import math

import numpy as np

from mi_bci_nodes.eeg.samples import Array
from mi_bci_nodes.gestures.frames import MUSCLE_SPAN_S, PAST, Frames, windows
from mi_bci_nodes.gestures.hold import RELEASE_S
from mi_bci_nodes.gestures.jaw import Jaw

ALONE_OVER_REST = 5.0
_ENDS_S = (0.03, 0.045, 0.075)
"""Of a quorum, of an only channel, and of one among several, which waits longest."""
LAG_S = 2 * (_ENDS_S[-1] + MUSCLE_SPAN_S)
"""How long before it is heard a clench may have begun."""


def quorum(channels: int) -> int:
    """How many of this many channels must pass their thresholds together."""
    return 3 if channels >= 5 else 2 if channels >= 2 else 1


class Vote:
    """A quorum of channels over their thresholds is a clench, and so is any one far over.

    It goes on while they are half way down to rest, so that it does not flicker.
    """

    def __init__(self, frame_s: float, jaw: Jaw) -> None:
        self._jaw = jaw
        middle = math.ceil(MUSCLE_SPAN_S / frame_s - 0.1)
        parts = [(end, middle, end) for end in (round(end_s / frame_s) for end_s in _ENDS_S)]
        release = round(RELEASE_S / frame_s)
        spans = [
            [(sum(part[:at]), sum(part[: at + 1])) for part in parts] + [(0, release)] * 2
            for at in range(3)
        ]
        ages = np.arange(sum(parts[-1]))[::-1]
        means = [((ages >= a) & (ages < b)) / (b - a) for row in spans for a, b in row]
        self._means = np.array(means).T
        self._last_uv = np.zeros((5, len(jaw.channels)))
        self.renew()

    def renew(self) -> None:
        """Take the channels' present thresholds."""
        jaw = self._jaw
        needed, few = quorum(len(jaw.hearing)), len(jaw.hearing) <= 2
        columns = [(math.inf,) * 5] * len(jaw.channels)
        for one in jaw.listening:
            # Among three or more, one may be restless.
            alone_uv = one.ceiling_uv if few else max(one.ceiling_uv, ALONE_OVER_REST * one.rest_uv)
            rest_uv = max(min(one.rest_uv, one.threshold_uv), 1e-9)
            columns[one.row] = (
                one.threshold_uv,
                one.threshold_uv if needed == 1 else math.inf,
                alone_uv,
                math.sqrt(one.threshold_uv * rest_uv),
                math.sqrt(alone_uv * rest_uv),
            )
        self._thresholds_uv = np.array(columns).T
        self._needed = np.array([needed if needed > 1 else 99, 1, 1, needed, 1])

    def levels_uv(self, frames: Frames) -> Array:
        """New frames by tests by jaw channels.

        A level is the least of three spans: two ends, and a middle that is as long as the filter's
        memory, so that no one glitch can reach both ends.
        """
        powers_uv2 = frames.powers_uv2[PAST + 1 - len(self._means) :, : len(self._jaw.channels)]
        spans = (windows(np.fmax(powers_uv2, 0.0), len(self._means)) @ self._means).swapaxes(1, 2)
        levels_uv: Array = np.sqrt(
            np.minimum(np.minimum(spans[:, :5], spans[:, 5:10]), spans[:, 10:])
        )
        self._last_uv = levels_uv[-1]
        return levels_uv

    def count(self, levels_uv: Array) -> tuple[list[bool], list[bool]]:
        """For each frame, whether a clench would begin, and whether one would go on."""
        passed = ((levels_uv >= self._thresholds_uv).sum(axis=2) >= self._needed).tolist()
        return [any(one[:3]) for one in passed], [any(one[3:]) for one in passed]

    def meter_uv(self) -> tuple[float, float]:
        """The level and threshold that come nearest to deciding."""
        tests = zip(
            self._last_uv[:3].tolist(),
            self._thresholds_uv.tolist(),
            self._needed.tolist(),
            strict=False,
        )
        deciding = []
        for levels_uv, thresholds_uv, needed in tests:
            votes = [
                (a / b, a, b) for a, b in zip(levels_uv, thresholds_uv, strict=True) if b < math.inf
            ]
            deciding += sorted(votes, reverse=True)[needed - 1 : needed]
        return max(deciding)[1:] if deciding else (0.0, self._jaw.channels[0].threshold_uv)
