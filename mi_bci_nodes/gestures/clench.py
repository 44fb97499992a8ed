"""Hears a clench, which stops, and a held clench, which arms.

A false stop is a nuisance and a false start a danger, so the first is quick and sensitive and the
second is strict.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from mi_bci_nodes.eeg.samples import Array
from mi_bci_nodes.gestures.blocks import BLOCK_FRAMES, Block, blocks
from mi_bci_nodes.gestures.channels import HeadSites
from mi_bci_nodes.gestures.faults import broken_channels
from mi_bci_nodes.gestures.frames import PAST, Frames
from mi_bci_nodes.gestures.hold import RELEASE_S, HoldJudge
from mi_bci_nodes.gestures.jaw import NO_FAULT, Fault, Jaw
from mi_bci_nodes.gestures.onset import is_noise
from mi_bci_nodes.gestures.reading import Gesture, SignalFault
from mi_bci_nodes.gestures.settings import GestureSettings
from mi_bci_nodes.gestures.vote import Vote, quorum

HOLD_S = 1.0
RELAXED_S = 1.0

_ENDED_S = 0.25
_YOUNG_BLOCKS = 9
"""Resting levels are still rough, and nothing can have armed yet."""
_STUCK_S = 8.0
_FORGET_ARMING_S = 30.0


class Stretch(NamedTuple):
    """New frames through which nothing changed. The gesture was decided at the first."""

    first: int
    end: int
    gesture: Gesture | None
    fault: Fault
    clenching: bool
    arming: bool
    """The clench under way has armed, or may yet."""
    weak: bool
    """It was held, but too weakly to arm."""
    noise: bool
    """It did not begin as the rider's clenches do."""


class ClenchDetector:
    """Safety rules 2 and 3."""

    def __init__(self, frame_s: float, sites: HeadSites, settings: GestureSettings) -> None:
        self._frame_s = frame_s
        self._sites = sites
        self._jaw = Jaw(sites, settings)
        self._judge = HoldJudge(frame_s, sites, settings)
        self.vote = Vote(frame_s, self._jaw)
        self._calibrated = bool(settings.jaw_shares)
        self._frames = self._blocks = 0
        self._broken = [SignalFault.NONE.value] * len(sites.jaw)
        self._held: int | None = None
        """For how many frames a clench that may arm has been held."""
        self._armed = self._weak = self._dipped = self._noise = self._clenching = False
        self._relaxed_s = self._quiet_s = self._clenched_s = self._noisy_s = 0.0

    @property
    def fault(self) -> Fault:
        if self._jaw.fault == NO_FAULT and self._clenched_s > _STUCK_S:
            loud = (one.label for one in self._jaw.listening if not one.lately_has_margin)
            return SignalFault.NOISY, tuple(loud)
        return self._jaw.fault

    def stretch(self, first: int = 0, end: int = 0, gesture: Gesture | None = None) -> Stretch:
        """With how things stand now."""
        on = self._clenching
        arming = on and (self._armed or (self._held is not None and not self._dipped))
        return Stretch(
            first, end, gesture, self.fault, on, arming, on and self._weak, on and self._noise
        )

    def interrupt(self) -> None:
        """Something went unseen: no clench under way may arm, and the jaw must relax anew."""
        self._held = None
        self._relaxed_s = 0.0

    def push(self, frames: Frames) -> Iterator[Stretch]:
        """Thresholds change only where a block ends or a channel breaks or mends."""
        jaw, count = len(self._broken), frames.new
        lasts = range(BLOCK_FRAMES - 1 - self._frames % BLOCK_FRAMES, count, BLOCK_FRAMES)
        self._frames += count
        ended = dict(zip(lasts, blocks(frames, lasts, jaw), strict=True))
        broken = broken_channels(frames, jaw, self._frame_s)
        changes = np.flatnonzero(np.diff(broken, axis=0).any(axis=1)) + 1 if broken.any() else ()
        levels_uv = self.vote.levels_uv(frames)
        for first, end in pairwise(sorted({0, *lasts, *map(int, changes), count})):
            if (now := broken[first].tolist()) != self._broken:
                self._broken = now
                self._jaw.set_broken(now)
                self._review()
            if first in ended:
                self._learn(ended[first])
            yield from self._listen(frames, levels_uv[first:end], first)

    def _review(self) -> None:
        was_faulty = self.fault != NO_FAULT
        self._jaw.review()
        is_young = self._blocks < _YOUNG_BLOCKS
        self.vote.renew(stopped=was_faulty or is_young or (self._clenching and not self._armed))

    def _learn(self, block: Block) -> None:
        self._blocks += 1
        self._jaw.learn(block, clenching=self._clenching)
        if not self._clenching:
            self._judge.rest(block)
        elif self._clenched_s > _STUCK_S:
            self._learn_new_background()
        noisy = self.fault[0] is SignalFault.NOISY
        self._noisy_s = self._noisy_s + BLOCK_FRAMES * self._frame_s if noisy else 0.0
        if self._noisy_s > _FORGET_ARMING_S:
            # The chair has long been disarmed. Let a firmer clench arm it and set a new ceiling.
            self._jaw.forget_arming()
            self._noisy_s = 0.0
        self._review()

    def _listen(self, frames: Frames, levels_uv: Array, first: int) -> Iterator[Stretch]:
        end = first + len(levels_uv)
        if not self._jaw.listening or self._jaw.fault[0] is SignalFault.SETTLING:
            self.interrupt()
            self._clenching = False
            self._clenched_s = self._quiet_s = 0.0
            yield self.stretch(first, end)
            return
        loud, tense = self.vote.count(levels_uv)
        if not (self._clenching or any(loud)):
            self._relaxed_s += len(loud) * self._frame_s
            if self.fault != NO_FAULT:
                self.interrupt()
            yield self.stretch(first, end)
            return
        for frame, is_loud, is_tense in zip(range(first, end), loud, tense, strict=True):
            if self.fault != NO_FAULT:
                self.interrupt()
            if self._clenching:
                gesture = self._follow(frames, PAST + frame + 1, is_tense)
            else:
                gesture = self._wait(frames, PAST + frame + 1, is_loud)
            yield self.stretch(frame, frame + 1, gesture)

    def _wait(self, frames: Frames, end: int, is_loud: bool) -> Gesture | None:
        if not is_loud:
            self._relaxed_s += self._frame_s
            return None
        self._clenching = True
        self._armed = self._weak = self._dipped = False
        self._noise = is_noise(frames.powers_uv2[:end], self._sites, self._jaw.listening)
        self._held = 0 if self._relaxed_s >= RELAXED_S else None
        self._relaxed_s = 0.0
        return Gesture.CLENCH

    def _follow(self, frames: Frames, end: int, is_tense: bool) -> Gesture | None:
        """One more frame of a clench: it ends, goes on, or has been held long enough to arm."""
        self._clenched_s += self._frame_s
        if is_tense:
            self._quiet_s = self._relaxed_s = 0.0
        else:
            self._dipped = True
            self._quiet_s += self._frame_s
            self._relaxed_s += self._frame_s
        # A mere dip spoils the hold but is no new clench, which would undo the arming just made.
        if self._quiet_s >= _ENDED_S:
            self._clenching = False
            self._clenched_s = self._quiet_s = 0.0
        if self._held is None:
            return None
        self._held += 1
        if self._held * self._frame_s < HOLD_S:
            return None
        hold, self._held = frames.muscle_uv[end - self._held : end], None
        jaw = self._jaw
        needed = max(jaw.fewest_to_arm, quorum(len(jaw.hearing)) if self._calibrated else 0)
        held_uv = {} if self._dipped else self._judge.arming_levels_uv(hold, jaw.in_use, needed)
        self._armed = bool(held_uv)
        if not held_uv:
            goes_on = self._quiet_s < RELEASE_S
            self._weak = goes_on and self._judge.is_weak(hold, jaw.in_use, needed)
            return None
        jaw.expect(held_uv)
        self._review()
        return Gesture.LONG_CLENCH

    def _learn_new_background(self) -> None:
        """It is too long for a clench. If it is also too weak, or too local, it is noise."""
        channels = self._jaw.in_use
        local = sum(one.lately_has_margin for one in channels) >= 2
        for channel in channels:
            if local or channel.lately_has_margin:
                channel.take_latest_as_rest()
