"""The supervisor's inputs as data. One that has gone silent is a fault (safety rule 7)."""

import math
from dataclasses import dataclass


@dataclass
class Input:
    silent: str
    """What to say when nothing has come."""
    timeout_s: float
    heard_s: float = -math.inf
    complaint: str = ""
    """What the input itself last said was wrong."""

    def on_message(self, time_s: float, complaint: str = "") -> None:
        self.heard_s, self.complaint = time_s, complaint

    def is_silent(self, now_s: float) -> bool:
        # A time in the future comes from another computer's clock, and proves nothing.
        return not abs(now_s - self.heard_s) <= self.timeout_s

    def fault(self, now_s: float) -> str:
        return self.silent if self.is_silent(now_s) else self.complaint


def sentence(fault: str) -> str:
    """Drivers word their faults as clauses."""
    return fault and fault[0].upper() + fault[1:].rstrip(".") + "."
