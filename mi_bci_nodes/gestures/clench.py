"""Hears a clench, which stops, and a held clench, which arms.

A false stop is a nuisance and a false start a danger, so the first is quick and sensitive and the
second is strict.
"""

import math
from collections import deque
from statistics import median_low

from mi_bci_nodes.gestures.brows import Brows
from mi_bci_nodes.gestures.frames import MUSCLE_SPAN_S, Frame
from mi_bci_nodes.gestures.reading import Gesture, SignalFault

STOP_OVER_REST = 3.5
STOP_FLOOR_UV = 8.0
STOP_SHARE_OF_CLENCH = 0.6
"""Safety rule 2: the threshold never adapts above this share of the arming clench."""
LEAST_MARGIN = 1.8
"""With less than this between rest and the threshold, the channel is too noisy."""
ARM_OVER_REST = 4.0
ARM_SHARE_OF_CLENCH = 0.4
"""A smile reaches about a third of a clench."""
HOLD_S = 1.0
RELAXED_S = 1.0

_END_S = 0.045
_RELEASE_S = 0.11
_ENDED_S = 0.25
_DIP_SHARE_OF_HOLD = 0.15
_BLOCK_S = 0.25
_REST_BLOCKS = 40
_SETTLED_BLOCKS = 2
_STUCK_S = 8.0
_FORGET_ARMING_S = 30.0


class ClenchDetector:
    """Safety rules 2 and 3."""

    def __init__(self, frame_s: float, clench_uv: float, brows: Brows) -> None:
        self._frame_s = frame_s
        self._brows = brows
        self._clench_uv = self._arming_uv = clench_uv
        self._end = round(_END_S / frame_s)
        self._release = round(_RELEASE_S / frame_s)
        length = 2 * self._end + math.ceil(MUSCLE_SPAN_S / frame_s - 0.1)
        self._powers = [0.0] * length
        self.lag_s = length * frame_s + MUSCLE_SPAN_S
        """How long before it is heard a clench may have begun."""
        self._block: list[float] = []
        self._resting: deque[float] = deque(maxlen=_REST_BLOCKS)
        self._latest: deque[float] = deque(maxlen=_REST_BLOCKS // 4)
        self._hold: list[Frame] | None = None
        self._armed = False
        self._relaxed_s = self._quiet_s = self._clenched_s = self._noisy_s = 0.0
        self._noisy = False
        self.rest_uv = self.level_uv = 0.0
        self.threshold_uv = self._ceiling_uv
        self.clenching = False

    @property
    def fault(self) -> SignalFault:
        if self._noisy or self._clenched_s > _STUCK_S:
            return SignalFault.NOISY
        return SignalFault.SETTLING if len(self._resting) < _SETTLED_BLOCKS else SignalFault.NONE

    @property
    def arming(self) -> bool:
        """Whether the clench under way has armed, or may yet."""
        return self.clenching and (self._armed or self._hold is not None)

    def interrupt(self) -> None:
        """Something went unseen: no clench under way may arm, and the jaw must relax anew."""
        self._hold = None
        self._relaxed_s = 0.0

    def skip(self) -> None:
        """Pass over a frame of a broken signal, learning nothing from it."""
        self.interrupt()
        self._powers = [0.0] * len(self._powers)
        self._block.clear()
        self.clenching = False
        self._clenched_s = self._quiet_s = self.level_uv = 0.0

    def push(self, frame: Frame) -> Gesture | None:
        powers, end = self._powers, self._end
        del powers[0]
        powers.append(frame.power_uv2)
        # The middle is as long as the filter's memory, so no one glitch can reach both ends.
        middle = sum(powers[end:-end]) / (len(powers) - 2 * end)
        self.level_uv = math.sqrt(min(sum(powers[:end]) / end, middle, sum(powers[-end:]) / end))
        self._learn(frame.power_uv2)
        if self.fault is not SignalFault.NONE:
            self.interrupt()
        if self.clenching:
            return self._follow(frame)
        if self.level_uv < self.threshold_uv:
            self._relaxed_s += self._frame_s
            self._brows.rest(frame)
            return None
        self.clenching, self._armed = True, False
        self._hold = [] if self._relaxed_s >= RELAXED_S else None
        self._relaxed_s = 0.0
        return Gesture.CLENCH

    def _follow(self, frame: Frame) -> Gesture | None:
        """One more frame of a clench: it ends, goes on, or has been held long enough to arm."""
        self._clenched_s += self._frame_s
        recent_uv = math.sqrt(sum(self._powers[-self._release :]) / self._release)
        if recent_uv < math.sqrt(self.threshold_uv * min(self.rest_uv, self.threshold_uv)):
            self._hold = None
            self._quiet_s += self._frame_s
            self._relaxed_s += self._frame_s
        else:
            self._quiet_s = self._relaxed_s = 0.0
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
        self._armed = not self._brows.raised(hold) and self._arms([one.power_uv2 for one in hold])
        return Gesture.LONG_CLENCH if self._armed else None

    def _arms(self, hold: list[float]) -> bool:
        """Whether a hold was firm, and steady as chewing is not."""
        span = self._release
        levels_uv = [math.sqrt(sum(hold[i : i + span]) / span) for i in range(len(hold) - span + 1)]
        held_uv = median_low(levels_uv)
        firm_uv = max(ARM_OVER_REST * self.rest_uv, ARM_SHARE_OF_CLENCH * self._clench_uv)
        if held_uv < firm_uv or min(levels_uv) < _DIP_SHARE_OF_HOLD * held_uv:
            return False
        self._arming_uv = min(held_uv, self._clench_uv)
        self._set_threshold()
        return True

    def _learn(self, power_uv2: float) -> None:
        """Follow the resting level. A clench is no part of it, however long it lasts."""
        self._block.append(power_uv2)
        if len(self._block) * self._frame_s < _BLOCK_S:
            return
        self._latest.append(math.sqrt(sum(self._block) / len(self._block)))
        self._block.clear()
        if not self.clenching:
            self._resting.append(self._latest[-1])
        elif self._clenched_s > _STUCK_S and max(self._latest) * LEAST_MARGIN < self._ceiling_uv:
            # Too weak and too long for a clench: the background has stepped up.
            self._resting = deque(self._latest, maxlen=_REST_BLOCKS)
        self._noisy_s = self._noisy_s + _BLOCK_S if self.fault is SignalFault.NOISY else 0.0
        if self._noisy_s > _FORGET_ARMING_S:
            # The chair has long been disarmed. Let a firmer clench arm it and set a new ceiling.
            self._arming_uv = self._clench_uv
        if len(self._resting) >= _SETTLED_BLOCKS:
            self.rest_uv = median_low(self._resting)
            self._set_threshold()

    @property
    def _ceiling_uv(self) -> float:
        return STOP_SHARE_OF_CLENCH * self._arming_uv

    def _set_threshold(self) -> None:
        wanted_uv = max(STOP_OVER_REST * self.rest_uv, STOP_FLOOR_UV)
        self.threshold_uv = min(wanted_uv, self._ceiling_uv)
        margin = LEAST_MARGIN * (1.1 if self._noisy else 1.0)
        self._noisy = self.rest_uv * margin > self._ceiling_uv
