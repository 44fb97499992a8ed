"""The therapist's hold-to-run buttons: a movement lasts only while its button is heard."""

import math
from dataclasses import dataclass
from enum import Enum

HOLD_TIMEOUT_S = 0.12
"""With one step to notice and the time to brake, a movement ends within 0.25 s (safety rule 2)."""


class HoldAction(Enum):
    RETURN = "return"
    CHECK = "check"


@dataclass(frozen=True)
class Hold:
    """Repeated while a button is down, and sent once more when it comes up."""

    action: HoldAction
    press: int
    """A number that is new for each press."""
    held: bool
    time_s: float
    """On the steady clock, so that a message that waited in a queue holds nothing."""


class HoldToRun:
    """Each press can start one movement. So after any halt the button must be pressed again."""

    def __init__(self) -> None:
        self._used: set[int] = set()
        self._press: int | None = None
        self._heard_s = -math.inf

    @property
    def in_control(self) -> bool:
        """Whether the present movement was started by a press."""
        return self._press is not None

    def on_message(self, hold: Hold, now_s: float) -> bool:
        """Whether this is a new press, which may start a movement."""
        if hold.press == self._press:
            self._heard_s = hold.time_s if hold.held else -math.inf
        is_new = hold.press not in self._used
        self._used.add(hold.press)
        return is_new and hold.held and _is_fresh(hold.time_s, now_s)

    def take_control(self, hold: Hold) -> None:
        self._press, self._heard_s = hold.press, hold.time_s

    def give_up_control(self) -> None:
        self._press = None

    def is_released(self, now_s: float) -> bool:
        return self.in_control and not _is_fresh(self._heard_s, now_s)


def _is_fresh(time_s: float, now_s: float) -> bool:
    return abs(now_s - time_s) <= HOLD_TIMEOUT_S
