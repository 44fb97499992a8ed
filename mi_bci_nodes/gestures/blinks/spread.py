"""Judges a blink across the head (safety rule 3: what is common to all channels is no gesture)."""

from collections.abc import Sequence

import numpy as np

from mi_bci_nodes.eeg.samples import Array
from mi_bci_nodes.gestures.channels import HeadSites, is_forehead

_COMMON_GAINS = (0.55, 1.6)
_COMMON_GAINS_FROM_FOREHEAD = (0.45, 1.6)
"""A channel that follows the blink channel at such a gain carries the same wave."""
_ECHO_GAIN = 0.2
_ALIKE = 0.6
"""The least correlation of two waves of one cause."""
_ALIKE_ON_FOREHEAD = 0.8
"""There a natural blink at the same moment is alike enough by chance."""
_DEAD_UV = 0.05
_ENOUGH_FAR = 3
_UNDERSHOOT = 0.6


def spreads_like_a_blink(
    slow_uv: Array, peaks: Sequence[int], flank: int, sites: HeadSites
) -> bool:
    """From frames by channels, which begin in the calm before the first of the `peaks`.

    Each peak is judged by itself too, since a jolt can lend a natural blink its second half.
    """
    waves_uv = slow_uv.T
    whole = _Spread(waves_uv[:, max(0, peaks[0] - flank) :], sites)
    parts = [_Spread(waves_uv[:, max(0, at - flank) : at + flank + 1], sites) for at in peaks]
    if any(one.reaches_far for one in (whole, *parts)):
        return False
    # With too few channels far from the eyes, the shape must help.
    too_few = len(whole.far) < _ENOUGH_FAR and (whole.common or not whole.sound)
    if too_few and _swings(waves_uv[whole.eye], peaks, flank):
        return False
    return whole.has_echo


class _Spread:
    """How the other channels follow the blink channel. A flat or broken one has no say."""

    def __init__(self, waves_uv: Array, sites: HeadSites) -> None:
        assert sites.eye is not None
        self.eye = eye = sites.eye
        waves_uv = np.diff(waves_uv)  # Slopes, so that a drift or a glance weighs little.
        sizes = np.linalg.norm(waves_uv, axis=1)
        self._gains = waves_uv @ waves_uv[eye] / sizes[eye] ** 2
        self.sound = {row for row, size in enumerate(sizes) if size > _DEAD_UV} - {eye}
        self.far = self.sound.intersection(sites.far_from_eye)
        self._forehead = {row for row in (*self.sound, eye) if is_forehead(sites.labels[row])}
        self._following = {
            row
            for row in self.sound
            if abs(self._gains[row]) * sizes[eye] / sizes[row]
            > (_ALIKE_ON_FOREHEAD if row in self._forehead else _ALIKE)
        }
        low, high = _COMMON_GAINS_FROM_FOREHEAD if eye in self._forehead else _COMMON_GAINS
        self.common = {row for row in self._following if low < self._gains[row] < high}

    @property
    def reaches_far(self) -> bool:
        return 2 * len(self.common & self.far) > len(self.far)

    @property
    def has_echo(self) -> bool:
        """A knock on one lead has none. It takes two channels on the forehead to tell."""
        if self.eye not in self._forehead or len(self._forehead) < 2:
            return True
        return any(abs(self._gains[row]) > _ECHO_GAIN for row in self._following)


def _swings(wave_uv: Array, peaks: Sequence[int], flank: int) -> bool:
    """A blink leaves the resting level on one side. The swing after a jolt goes to both."""
    start = max(1, peaks[0] - flank)
    wave_uv = wave_uv - np.median(wave_uv[:start])
    upright = wave_uv[start : peaks[-1] + 1] * np.sign(wave_uv[peaks[0]])
    return bool(-upright.min() > _UNDERSHOOT * abs(wave_uv[peaks[0]]))
