"""Chooses the cause of a stop that the jaw channels made. It has no say in whether to stop."""

import math

from mi_bci_nodes.causes import Cause, Code
from mi_bci_nodes.gestures.reading import GestureReading

_SETTING_OFF_S = 1.0


class Blame:
    """Vibration or the motors' noise can look just like a clench, but comes with every start."""

    def __init__(self) -> None:
        self._still_s = -math.inf
        self._moving = False
        self._early_start_s: float | None = None
        """When the chair set off, if its last start was cut short."""

    def follow(self, now_s: float, *, standstill: bool) -> None:
        self._moving = not standstill
        if standstill:
            self._still_s = now_s

    def cause(self, reading: GestureReading, now_s: float) -> Cause:
        is_early = self._moving and now_s - self._still_s < _SETTING_OFF_S
        again = is_early and self._early_start_s not in (None, self._still_s)
        self._early_start_s = self._still_s if is_early else None
        return Cause(Code.NOISE_ON_MOVING) if again else reading.stop_cause
