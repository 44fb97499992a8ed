"""The supervisor's inputs as data. One that has gone silent is a fault (safety rule 7)."""

import math
from collections.abc import Callable, Collection
from dataclasses import dataclass

_E_STOP_HOLD_S = 0.5
_MOST_RELEASED = 16
"""So many released switches are remembered. Each `ros2 topic pub` is a new one."""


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


class EmergencyStop:
    """Pressed from a true until a false.

    A true outlasts a false for a moment, so that the one that stops wins even where two senders
    cannot be told apart.
    """

    def __init__(self, timeout_s: float) -> None:
        self._input = Input("The emergency stop is silent (e_stop).", timeout_s or math.inf)
        self._pressed = False
        self._pressed_s = -math.inf

    def on_message(self, pressed: bool, now_s: float) -> None:
        self._input.on_message(now_s)
        self._pressed = pressed
        if pressed:
            self._pressed_s = now_s

    def fault(self, now_s: float) -> str:
        if self._pressed or now_s - self._pressed_s < _E_STOP_HOLD_S:
            return "The emergency stop is pressed."
        return self._input.fault(now_s)


class StopSwitches:
    """The switches that share the emergency stop, by name. It is pressed while any of them is.

    Only a switch itself lifts its press. If it has gone, the next switch that changes to released
    does, or the rider would be stranded. One that merely repeats "released" lifts nothing.
    """

    def __init__(self, present: Callable[[], Collection[str]], pressed: dict[str, bool]) -> None:
        self._present = present
        self.pressed = pressed
        """What each switch said last."""

    def on_message(self, name: str, pressed: bool) -> bool:
        """Returns whether this is news."""
        if self.pressed.get(name) == pressed:
            return False
        if not pressed:
            present = self._present()
            held = {other: True for other in present if self.pressed.get(other)}
            released = [other for other, down in self.pressed.items() if not down]
            released.sort(key=lambda other: other in present)
            self.pressed = dict.fromkeys(released[-_MOST_RELEASED:], False) | held
        self.pressed[name] = pressed
        return True

    @property
    def any_pressed(self) -> bool:
        return any(self.pressed.values())


def sentence(fault: str) -> str:
    """Drivers word their faults as clauses."""
    return fault and fault[0].upper() + fault[1:].rstrip(".") + "."
