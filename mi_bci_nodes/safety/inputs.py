"""An input that has gone silent is a fault (safety rule 7)."""

import math
from dataclasses import dataclass

from mi_bci_nodes.causes import Cause


@dataclass
class Input:
    silent: Cause
    timeout_s: float
    heard_s: float = -math.inf
    complaint: Cause | None = None
    """What the input itself last said was wrong."""

    def on_message(self, time_s: float, complaint: Cause | None = None) -> None:
        self.heard_s, self.complaint = time_s, complaint

    def is_silent(self, now_s: float) -> bool:
        # A time in the future comes from another computer's clock, and proves nothing.
        return not abs(now_s - self.heard_s) <= self.timeout_s

    def fault(self, now_s: float) -> Cause | None:
        return self.silent if self.is_silent(now_s) else self.complaint


class LatchedInput(Input):
    """A fault is kept until it has been acted on, so that no fresh message can cover it up."""

    latched: Cause | None = None

    def hear(self, now_s: float, complaint: Cause | None, time_s: float | None = None) -> None:
        """`time_s` is the time that the message speaks of, if that is not its arrival."""
        self.latched = self.fault(now_s)
        self.on_message(now_s if time_s is None else time_s, complaint)

    def fault(self, now_s: float) -> Cause | None:
        return super().fault(now_s) or self.latched
