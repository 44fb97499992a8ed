"""Hears a clench, which stops, and a held clench, which arms.

A false stop is a nuisance and a false start a danger, so the first is quick and sensitive and the
second is strict.
"""

import math

from mi_bci_nodes.gestures.channels import HeadSites
from mi_bci_nodes.gestures.frames import MUSCLE_SPAN_S, Frame
from mi_bci_nodes.gestures.hold import RELEASE_S, HoldJudge
from mi_bci_nodes.gestures.jaw import NO_FAULT, Fault, Jaw
from mi_bci_nodes.gestures.jaw_channel import LONGEST_END_S, JawChannel
from mi_bci_nodes.gestures.reading import Gesture, SignalFault
from mi_bci_nodes.gestures.settings import GestureSettings

HOLD_S = 1.0
RELAXED_S = 1.0
ALONE_OVER_REST = 5.0

_TOGETHER_END_S = 0.03
_ONLY_END_S = 0.045
"""The more channels agree, the sooner they are believed. One among several waits longest."""
_ENDED_S = 0.25
_STUCK_S = 8.0
_FORGET_ARMING_S = 30.0


def quorum(channels: int) -> int:
    """How many of this many channels must pass their thresholds together."""
    return 3 if channels >= 5 else 2 if channels >= 2 else 1


class ClenchDetector:
    """Safety rules 2 and 3."""

    def __init__(self, frame_s: float, sites: HeadSites, settings: GestureSettings) -> None:
        self._frame_s = frame_s
        self._jaw = Jaw(frame_s, sites, settings)
        self._judge = HoldJudge(frame_s, sites, settings)
        self._calibrated = bool(settings.jaw_shares)
        self._together, self._only, self._alone, self._release = (
            round(span_s / frame_s)
            for span_s in (_TOGETHER_END_S, _ONLY_END_S, LONGEST_END_S, RELEASE_S)
        )
        self.lag_s = 2 * (LONGEST_END_S + MUSCLE_SPAN_S)
        """How long before it is heard a clench may have begun."""
        self._hold: list[Frame] | None = None
        self._armed = self._weak = False
        self._relaxed_s = self._quiet_s = self._clenched_s = self._noisy_s = 0.0
        self.level_uv, self.threshold_uv = 0.0, self._jaw.channels[0].threshold_uv
        """Of the channel that decides. A clench begins when the first reaches the second."""
        self.clenching = False

    @property
    def fault(self) -> Fault:
        if self._jaw.fault == NO_FAULT and self._clenched_s > _STUCK_S:
            loud = (one.label for one in self._jaw.listening if not one.lately_has_margin)
            return SignalFault.NOISY, tuple(loud)
        return self._jaw.fault

    @property
    def arming(self) -> bool:
        """Whether the clench under way has armed, or may yet."""
        return self.clenching and (self._armed or self._hold is not None)

    @property
    def weak(self) -> bool:
        """Whether the clench under way was held, but too weakly to arm."""
        return self.clenching and self._weak

    def interrupt(self) -> None:
        """Something went unseen: no clench under way may arm, and the jaw must relax anew."""
        self._hold = None
        self._relaxed_s = 0.0

    def skip(self) -> None:
        """Pass over a frame in which no jaw channel can be heard."""
        self.interrupt()
        self.clenching = False
        self._clenched_s = self._quiet_s = self.level_uv = 0.0

    def push(self, frame: Frame) -> Gesture | None:
        self._jaw.push(frame, clenching=self.clenching)
        if (fault := self.fault) != NO_FAULT:
            self.interrupt()
        self._noisy_s = self._noisy_s + self._frame_s if fault[0] is SignalFault.NOISY else 0.0
        if self._noisy_s > _FORGET_ARMING_S:
            # The chair has long been disarmed. Let a firmer clench arm it and set a new ceiling.
            self._jaw.forget_arming()
            self._noisy_s = 0.0
        if not self._jaw.listening or self._jaw.fault[0] is SignalFault.SETTLING:
            self.skip()
            return None
        self._weigh()
        if self.clenching:
            return self._follow(frame)
        if self.level_uv < self.threshold_uv:
            self._relaxed_s += self._frame_s
            self._judge.rest(frame)
            return None
        self.clenching, self._armed, self._weak = True, False, False
        self._hold = [] if self._relaxed_s >= RELAXED_S else None
        self._relaxed_s = 0.0
        return Gesture.CLENCH

    @property
    def _quorum(self) -> int:
        return quorum(len(self._jaw.hearing))

    def _alone_uv(self, channel: JawChannel) -> float:
        """What stops the chair on this channel alone. Among three or more, one may be restless."""
        if len(self._jaw.hearing) <= 2:
            return channel.ceiling_uv
        return max(channel.ceiling_uv, ALONE_OVER_REST * channel.rest_uv)

    def _weigh(self) -> None:
        """A quorum of channels over their thresholds is a clench, and so is any one far over."""
        listening, needed = self._jaw.listening, self._quorum
        end = self._together if needed > 1 else self._only
        votes = sorted(((one.level_uv(end), one.threshold_uv) for one in listening), key=_ratio)
        alone = ((one.level_uv(self._alone), self._alone_uv(one)) for one in listening)
        self.level_uv, self.threshold_uv = max(votes[-needed], *alone, key=_ratio)

    def _is_tense(self) -> bool:
        """As `_weigh`, but half way down to rest, so that a clench does not flicker."""
        together = 0
        for one in self._jaw.listening:
            recent_uv, rest_uv = one.recent_uv(self._release), min(one.rest_uv, one.threshold_uv)
            if recent_uv >= math.sqrt(self._alone_uv(one) * rest_uv):
                return True
            together += recent_uv >= math.sqrt(one.threshold_uv * rest_uv)
        return together >= self._quorum

    def _follow(self, frame: Frame) -> Gesture | None:
        """One more frame of a clench: it ends, goes on, or has been held long enough to arm."""
        self._clenched_s += self._frame_s
        if self._clenched_s > _STUCK_S:
            self._learn_new_background()
        if self._is_tense():
            self._quiet_s = self._relaxed_s = 0.0
        else:
            self._hold = None
            self._quiet_s += self._frame_s
            self._relaxed_s += self._frame_s
        # A mere dip spoils the hold but is no new clench, which would undo the arming just made.
        if self._quiet_s >= _ENDED_S:
            self.clenching = False
            self._clenched_s = self._quiet_s = 0.0
        if self._hold is None:
            return None
        self._hold.append(frame)
        if len(self._hold) * self._frame_s < HOLD_S:
            return None
        hold, self._hold = self._hold, None
        needed = max(self._jaw.fewest_to_arm, self._quorum if self._calibrated else 0)
        held_uv = self._judge.arming_levels_uv(hold, self._jaw.in_use, needed)
        self._armed = bool(held_uv)
        if not held_uv:
            self._weak = self._judge.is_weak(hold, self._jaw.in_use, needed)
            return None
        self._jaw.expect(held_uv)
        return Gesture.LONG_CLENCH

    def _learn_new_background(self) -> None:
        """It is too long for a clench. If it is also too weak, or too local, it is noise."""
        channels = self._jaw.in_use
        local = sum(one.lately_has_margin for one in channels) >= 2
        for channel in channels:
            if local or channel.lately_has_margin:
                channel.take_latest_as_rest()


def _ratio(level_and_threshold: tuple[float, float]) -> float:
    level_uv, threshold_uv = level_and_threshold
    return level_uv / threshold_uv
