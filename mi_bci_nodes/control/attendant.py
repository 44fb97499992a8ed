"""The attendant's hold-to-run input (safety rule 8)."""

import math

from mi_bci_nodes.control.settings import DriveSettings
from mi_bci_nodes.drive.motion import STILL, Velocity

_HOLD_S = 0.25
_CREEP_RADPS = 0.4
_LET_GO_S = 1.0
"""A shorter silence may be a dropout of a control that is still held."""


class Attendant:
    def __init__(self, settings: DriveSettings) -> None:
        self._creep_mps = settings.creep_mps
        self._creep_radps = min(settings.turn_radps, _CREEP_RADPS)
        self._asked = STILL
        self._heard_s = -math.inf
        self._interrupted_s = -math.inf

    def hear(self, velocity: Velocity, now_s: float) -> None:
        self._asked, self._heard_s = velocity if velocity.finite else STILL, now_s

    def is_holding(self, now_s: float) -> bool:
        return self._asked != STILL and now_s - self._heard_s <= _HOLD_S

    def interrupt(self, now_s: float) -> None:
        """Nothing resumes by itself: the control counts again only after it has been let go."""
        self._interrupted_s = now_s

    def velocity(self, now_s: float) -> Velocity:
        """What is asked for, slowed to a creep along the same arc."""
        holding = self.is_holding(now_s)
        let_go = self._asked == STILL or now_s - self._heard_s > _LET_GO_S
        # Not at once, because messages from before the interruption may still be queued.
        if let_go and now_s - self._interrupted_s > _HOLD_S:
            self._interrupted_s = -math.inf
        if not holding or self._interrupted_s > -math.inf:
            return STILL
        excess = max(
            1.0,
            abs(self._asked.linear_mps) / self._creep_mps,
            abs(self._asked.angular_radps) / self._creep_radps,
        )
        return self._asked.scaled(1 / excess)
