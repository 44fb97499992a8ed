"""Finds blinks of either polarity, and tells the deliberate gesture from natural ones."""

import math
from collections import deque
from statistics import median
from typing import NamedTuple

_FLANK_S = 0.19
"""A blink rises, and falls, within this. An eye movement or closed eyes do only one of the two."""
_SUMMIT_S = 0.08
_APART_S = (0.16, 0.42)
_OVER_BACKGROUND = 2.0
_DIP_SHARE = 0.3
_REFRACTORY_S = 0.8
_BACKGROUND_BLOCKS = 40


class Peak(NamedTuple):
    frame: int
    sign: float
    rise_uv: float
    fall_uv: float


class Blink(NamedTuple):
    height_uv: float
    deliberate: bool


class BlinkDetector:
    """Takes the smoothed blink channel, frame by frame. Safety rule 4."""

    def __init__(self, frame_s: float, blink_uv: float, single: bool) -> None:
        self._frame_s = frame_s
        self._blink_uv = blink_uv
        self._single = single
        self._flank = round(_FLANK_S / frame_s)
        self._summit = round(_SUMMIT_S / frame_s)
        self._recent: list[float] = []
        self._peaks: deque[Peak] = deque(maxlen=8)
        self._swings: deque[float] = deque(maxlen=_BACKGROUND_BLOCKS)
        self._frame = self._deaf_until = 0
        self.lag_s = 2 * _FLANK_S + 0.1
        """How long before it is reported a blink may have begun."""
        self.level_uv = 0.0
        self.threshold_uv = blink_uv

    def interrupt(self) -> None:
        """What came before cannot be part of a gesture."""
        self._recent.clear()
        self._peaks.clear()

    def push(self, eye_uv: float) -> Blink | None:
        """The blink, if one has just ended."""
        self._frame += 1
        if math.isnan(eye_uv):
            self.interrupt()
            return None
        recent, flank = self._recent, self._flank
        recent.append(eye_uv)
        if len(recent) <= 2 * flank:
            return None
        del recent[: -2 * flank - 1]
        if self._frame % flank == 0:
            self.level_uv = max(recent[flank:]) - min(recent[flank:])
            self._swings.append(self.level_uv)
            self.threshold_uv = max(self._blink_uv, _OVER_BACKGROUND * median(self._swings))
        peak = self._peak()
        if peak is None:
            return None
        deliberate = self._frame >= self._deaf_until and self._completes_gesture(peak)
        self._peaks.append(peak)
        if deliberate:
            self._deaf_until = self._frame + round(_REFRACTORY_S / self._frame_s)
        height_uv = min(peak.rise_uv, peak.fall_uv)
        return Blink(height_uv, deliberate) if deliberate or height_uv > self.threshold_uv else None

    def _peak(self) -> Peak | None:
        """The peak in the middle of the recent frames, if there is one."""
        recent, at = self._recent, self._flank
        top = recent[at]
        if (top > recent[at - 1]) == (recent[at + 1] > top):
            return None
        sign = 1.0 if top > recent[at - 1] else -1.0
        upright = [sign * value for value in recent]
        top *= sign
        if top < max(upright[at - self._summit : at + self._summit + 1]):
            return None
        rise_uv, fall_uv = top - min(upright[:at]), top - min(upright[at:])
        if min(rise_uv, fall_uv) < _DIP_SHARE * self.threshold_uv:
            return None
        return Peak(self._frame, sign, rise_uv, fall_uv)

    def _completes_gesture(self, peak: Peak) -> bool:
        if self._single:
            return min(peak.rise_uv, peak.fall_uv) > self.threshold_uv
        return any(self._pair(first, peak) for first in self._peaks)

    def _pair(self, first: Peak, second: Peak) -> bool:
        apart_s = (second.frame - first.frame) * self._frame_s
        outer_uv = min(first.rise_uv, second.fall_uv)
        inner_uv = min(first.fall_uv, second.rise_uv)
        return (
            first.sign == second.sign
            and _APART_S[0] <= apart_s <= _APART_S[1]
            and outer_uv > self.threshold_uv
            and inner_uv > _DIP_SHARE * outer_uv
        )
