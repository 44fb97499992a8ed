"""The attendant's hold-to-run input (safety rule 8)."""

import math
from dataclasses import astuple

from mi_bci_nodes.motors.motion import STILL, Velocity
from mi_bci_nodes.safety.settings import DriveSettings

_HOLD_S = 0.25
_KEY_DELAY_S = 0.75
"""A held key sends one message, and the next only after the keyboard's repeat delay."""
LONGEST_HOLD_S = 30.0
_CREEP_RADPS = 0.4
_LET_GO_S = 1.0
"""A shorter silence may be a dropout of a control that is still held."""


class Attendant:
    def __init__(self, settings: DriveSettings) -> None:
        self._creep_mps = settings.slow_mps
        self._creep_radps = min(settings.turn_radps, _CREEP_RADPS)
        self._dead_band = Velocity(self._creep_mps, self._creep_radps).scaled(settings.dead_band)
        # pragma: no mutate start (however it begins, a control that was never heard is let go)
        self._asked, self._held_since_s = STILL, math.inf
        self._heard_s = self._lasts_until_s = -math.inf
        # pragma: no mutate end
        self._interrupted_s = -math.inf

    def on_message(self, velocity: Velocity, now_s: float) -> None:
        asked = self._outside_dead_band(velocity) if velocity.finite else STILL
        if self._is_let_go(now_s):
            self._held_since_s = now_s
        new_press = now_s - self._heard_s > _HOLD_S or _signs(asked) != _signs(self._asked)
        self._asked, self._heard_s = asked, now_s
        self._lasts_until_s = now_s + (_KEY_DELAY_S if new_press else _HOLD_S)

    def is_holding(self, now_s: float) -> bool:
        return self._asked != STILL and now_s <= self._lasts_until_s and not self.is_stuck(now_s)

    def is_stuck(self, now_s: float) -> bool:
        """Held for too long. It counts for nothing until it is let go, so the rider can arm."""
        return not self._is_let_go(now_s) and now_s - self._held_since_s >= LONGEST_HOLD_S

    def interrupt(self, now_s: float) -> None:
        """Nothing resumes by itself: the control counts again only after it has been let go."""
        self._interrupted_s = now_s

    def velocity(self, now_s: float) -> Velocity:
        """What is asked for, slowed to a creep along the same arc."""
        holding = self.is_holding(now_s)
        # Not at once, because messages from before the interruption may still be queued.
        if self._is_let_go(now_s) and now_s - self._interrupted_s > _HOLD_S:
            self._interrupted_s = -math.inf
        if not holding or self._interrupted_s > -math.inf:
            return STILL
        excess = max(
            1.0,
            abs(self._asked.linear_mps) / self._creep_mps,
            abs(self._asked.angular_radps) / self._creep_radps,
        )
        return self._asked.scaled(1 / excess)

    def _is_let_go(self, now_s: float) -> bool:
        return self._asked == STILL or now_s - self._heard_s > _LET_GO_S

    def _outside_dead_band(self, velocity: Velocity) -> Velocity:
        linear, angular, band = velocity.linear_mps, velocity.angular_radps, self._dead_band
        return Velocity(
            linear if abs(linear) > band.linear_mps else 0.0,
            angular if abs(angular) > band.angular_radps else 0.0,
        )


def _signs(velocity: Velocity) -> list[int]:
    return [(speed > 0) - (speed < 0) for speed in map(float, astuple(velocity))]
