"""Chooses the cause of a stop that the jaw channels made. It has no say in whether to stop."""

import math

from mi_bci_nodes.causes import Cause, Code
from mi_bci_nodes.gestures.reading import GestureReading

_SETTING_OFF_S = 1.0
_FADING_S = 0.45
"""So long after noise has ended, the detector may still report a clench."""


class Blame:
    """Vibration or the motors' noise can look like a clench, but comes and goes with motion."""

    def __init__(self) -> None:
        self._still_s = self._moving_s = -math.inf
        self._early_start_s: float | None = None
        """When the chair set off, if its last start was cut short."""

    def follow(self, reading: GestureReading, now_s: float, *, standstill: bool) -> None:
        if not standstill:
            self._moving_s = now_s
            return
        self._still_s = now_s
        if reading.clenching and _FADING_S < now_s - self._moving_s < 2 * _FADING_S:
            self._early_start_s = None  # It outlasted the motion, so it was the rider.

    def cause(self, reading: GestureReading, now_s: float) -> Cause:
        is_early = 0 < now_s - self._still_s < _SETTING_OFF_S
        again = is_early and self._early_start_s not in (None, self._still_s)
        self._early_start_s = self._still_s if is_early else None
        return Cause(Code.NOISE_ON_MOVING) if again else reading.stop_cause
