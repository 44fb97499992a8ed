"""Finds blinks of either polarity, and tells the deliberate gesture from natural ones."""

import math
from collections import deque
from collections.abc import Container
from statistics import median
from typing import NamedTuple

from mi_bci_nodes.gestures.blinks.natural import NaturalBlinks
from mi_bci_nodes.gestures.blinks.spread import spreads_like_a_blink
from mi_bci_nodes.gestures.channels import HeadSites
from mi_bci_nodes.gestures.frames import PAST, Frames
from mi_bci_nodes.gestures.settings import GestureSettings

_FLANK_S = 0.17
"""A blink rises, and falls, within this. An eye movement or closed eyes do only one of the two."""
_SUMMIT_S = 0.08
_CALM_S = 0.6
_OVER_CALM = 0.12
_OVER_BACKGROUND = 2.0
_SPOILING_UV = 80.0
_SPOILING_OVER_BACKGROUND = 2.5
_OVER_MUSCLE = 4.0
_RIPPLE = 0.5
_LARGEST_UV = 3000.0
_REFRACTORY_S = 0.8
_BACKGROUND_FLANKS = 48
_WIDTHS = (0.6, 1.55)
_MOST_HEIGHT = 2.5
"""Both are shares of the rider's usual deliberate blink."""


class Blink(NamedTuple):
    size_uv: float
    gap_s: float
    """Between the peaks of a double blink; 0 for a single one."""
    height_uv: float = 0.0
    """Of its first peak, with its sign."""
    width_s: float = 0.0
    """Of that peak, at half its height."""
    deliberate: bool = False


class _Peak(NamedTuple):
    frame: int
    sign: float
    rise_uv: float
    fall_uv: float
    width_s: float

    def blink(self, size_uv: float, gap_s: float) -> Blink:
        return Blink(size_uv, gap_s, self.sign * self.rise_uv, self.width_s)


class BlinkDetector:
    """Safety rule 4."""

    def __init__(
        self, frame_s: float, settings: GestureSettings, sites: HeadSites, *, every: bool = False
    ) -> None:
        """With `every`, one deliberate blink hides no other that follows it closely."""
        self._refractory = 0 if every else round(_REFRACTORY_S / frame_s)
        self._natural = NaturalBlinks()
        self._frame_s = frame_s
        self._sites = sites
        self._settings = settings
        self._flank = round(_FLANK_S / frame_s)
        self._summit = round(_SUMMIT_S / frame_s)
        self._trace: list[float] = []
        self._peaks: deque[_Peak] = deque(maxlen=6)
        self._swings: deque[float] = deque(maxlen=_BACKGROUND_FLANKS)
        self._frame = self._deaf_until = 0
        self._spoiling_uv = _SPOILING_UV
        self.level_uv = 0.0
        self.threshold_uv = settings.blink_uv

    @property
    def busy(self) -> bool:
        return self._natural.busy

    def interrupt(self) -> None:
        """What came before cannot be part of a gesture."""
        self._trace.clear()
        self._peaks.clear()

    def push(self, frames: Frames, deaf: Container[int] = ()) -> list[tuple[int, Blink]]:
        """Each blink, natural or deliberate, with the new frame at which it was known."""
        if (eye := self._sites.eye) is None:
            return []
        found = []
        for index, value_uv in enumerate(frames.slow_uv[PAST:, eye].tolist()):
            self._frame += 1
            if index in deaf or math.isnan(value_uv):
                self.interrupt()
            elif (peak := self._follow(value_uv)) and (
                blink := self._judge(peak, frames, PAST + index + 1)
            ):
                found.append((index, blink))
        return found

    def _follow(self, value_uv: float) -> _Peak | None:
        trace, flank = self._trace, self._flank
        trace.append(value_uv)
        if len(trace) <= 2 * flank:
            return None
        if self._frame % flank == 0:
            del trace[: flank - PAST]
            self.level_uv = max(trace[-flank:]) - min(trace[-flank:])
            self._swings.append(self.level_uv)
            background_uv = median(self._swings) if len(self._swings) > flank else 0.0
            undecided_s = self._settings.blink_gap_s + _FLANK_S
            self._natural.review(self._frame * self._frame_s - undecided_s)
            self.threshold_uv = max(self._settings.blink_uv, _OVER_BACKGROUND * background_uv)
            self._spoiling_uv = max(_SPOILING_UV, _SPOILING_OVER_BACKGROUND * background_uv)
        return self._peak()

    def lasted_s(self, blink: Blink) -> float:
        """How long before it was reported the blink began."""
        return blink.gap_s + 2 * _FLANK_S + 0.1

    def _peak(self) -> _Peak | None:
        """The peak one flank ago, if there was one."""
        trace, flank = self._trace, self._flank
        before, top, after = trace[-flank - 2 : -flank + 1]
        if (top > before) == (after > top):
            return None
        sign = 1.0 if top > before else -1.0
        wave = trace[-2 * flank - 1 :]
        foot, summit = (min, max) if sign > 0 else (max, min)
        if top != summit(wave[flank - self._summit : flank + self._summit + 1]):
            return None
        rise_uv, fall_uv = sign * (top - foot(wave[:flank])), sign * (top - foot(wave[flank:]))
        if max(rise_uv, fall_uv) < _RIPPLE * min(self.threshold_uv, self._spoiling_uv):
            return None
        width = sum(sign * (top - value) < rise_uv / 2 for value in wave)
        return _Peak(self._frame - flank, sign, rise_uv, fall_uv, width * self._frame_s)

    def _judge(self, peak: _Peak, frames: Frames, end: int) -> Blink | None:
        single = peak.blink(min(peak.rise_uv, peak.fall_uv), 0.0)
        if usual_uv := self._settings.blink_height_uv:
            # A glance rises as far as a blink, but stays there.
            height_uv = peak.sign * min(peak.rise_uv, 2 * peak.fall_uv)
            self._natural.add(peak.frame * self._frame_s, height_uv / usual_uv)
        if self._settings.blink_gesture == "single":
            blinks = [single]
        else:
            blinks = [self._pair(first, peak) for first in self._peaks]
        gesture = max(filter(self._is_like_theirs, blinks), default=_NO_BLINK)
        self._peaks.append(peak)
        if self._frame >= self._deaf_until and self._stands_out(gesture, frames, end):
            self._deaf_until = self._frame + self._refractory
            self._natural.forget_since((peak.frame - 1) * self._frame_s - gesture.gap_s)
            return gesture._replace(deliberate=not self.busy)
        return single if single.size_uv > self._spoiling_uv else None

    def _is_like_theirs(self, blink: Blink) -> bool:
        """In polarity, height and width, as far as those have been learnt."""
        height_uv, width_s = self._settings.blink_height_uv, self._settings.blink_width_s
        return (
            not height_uv
            or self._natural.least_height <= blink.height_uv / height_uv <= _MOST_HEIGHT
        ) and (not width_s or _WIDTHS[0] <= blink.width_s / width_s <= _WIDTHS[1])

    def _stands_out(self, blink: Blink, frames: Frames, end: int) -> bool:
        """Smoothing makes a spike or a burst of muscle look like a blink; their power tells."""
        if not self.threshold_uv < blink.size_uv < _LARGEST_UV:
            return False
        first = end - min(len(self._trace), round(self.lasted_s(blink) / self._frame_s))
        muscle_uv = math.sqrt(frames.powers_uv2[first:end, self._sites.eye].mean())
        if blink.size_uv <= _OVER_MUSCLE * muscle_uv:
            return False
        gap = round(blink.gap_s / self._frame_s)
        count = min(len(self._trace), round(_CALM_S / self._frame_s) + gap + self._flank)
        last = count - 1 - self._flank
        peaks = (last - gap, last) if gap else (last,)
        slow_uv = frames.slow_uv[end - count : end]
        return spreads_like_a_blink(slow_uv, peaks, self._flank, self._sites)

    def _pair(self, first: _Peak, second: _Peak) -> Blink:
        """The double blink that two peaks make, if they make one."""
        gap_s = (second.frame - first.frame) * self._frame_s
        if (
            first.sign != second.sign
            or not self._settings.blink_least_gap_s <= gap_s <= self._settings.blink_gap_s
            or min(first.rise_uv, second.fall_uv) < 0.5 * self.threshold_uv
        ):
            return _NO_BLINK
        upright = [first.sign * value for value in self._trace]
        one, two = (len(upright) - 1 - self._frame + peak.frame for peak in (first, second))
        valley = min(upright[one:two])
        dip_uv, climb_uv = upright[one] - valley, upright[two] - valley
        calm = upright[max(0, one - round(_CALM_S / self._frame_s)) : one - self._flank + 1]
        # Natural blinks come in runs, and trail small flickers. The gesture rises out of calm,
        # and its two blinks are of a like size.
        alike = 0.25 < climb_uv / first.rise_uv < 2 and second.fall_uv > 0.35 * first.rise_uv
        if not alike or upright[one] - max(calm) < _OVER_CALM * first.rise_uv:
            return _NO_BLINK
        # The lid often stays half shut between the two, so the inner flanks count for less.
        size_uv = (first.rise_uv * second.fall_uv) ** (1 / 3) * (dip_uv * climb_uv) ** (1 / 6)
        return first.blink(size_uv, gap_s)


_NO_BLINK = Blink(0.0, 0.0)
