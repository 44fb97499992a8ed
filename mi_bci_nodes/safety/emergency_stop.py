"""The switches on the topic `e_stop` (safety rules 7 and 8)."""

import json
import math
from collections.abc import Callable, Collection
from dataclasses import asdict, dataclass, field

from mi_bci_nodes.causes import Cause, Code

PRESSED, SILENT = Cause(Code.EMERGENCY_STOP), Cause(Code.EMERGENCY_STOP_SILENT)
_HOLD_S = 0.5
_REPEATING_S = 2.0
"""A switch that has said "released" for this long, with no pause as long, is repeating itself."""
_MISSED, _SHORTEST_SILENCE_S = 3, 0.5
_MOST_RELEASED = 16
"""So many released switches are remembered. Each `ros2 topic pub` is a new one."""


@dataclass
class _Switch:
    pressed: bool
    heard_s: float
    first_s: float
    since_s: float
    """When it began to say this, or went on after a pause."""
    longest_gap_s: float = 0.0
    timeout_s: float = math.inf
    """Finite for one that repeats itself."""
    publishers: list[str] = field(default_factory=list)
    """Those of the graph that it may be. Cyclone DDS does not say which it is."""

    def is_silent(self, now_s: float) -> bool:
        return now_s - self.heard_s > self.timeout_s

    def hear(self, pressed: bool, now_s: float) -> None:
        gap_s = now_s - self.heard_s
        if pressed or self.pressed or gap_s >= _REPEATING_S:
            self.since_s, self.longest_gap_s = now_s, 0.0
        elif now_s - self.since_s - gap_s < _REPEATING_S:  # A later dropout teaches no patience.
            self.longest_gap_s = max(self.longest_gap_s, gap_s)
            if now_s - self.since_s >= _REPEATING_S:
                self.timeout_s = max(_MISSED * self.longest_gap_s, _SHORTEST_SILENCE_S)
        self.pressed, self.heard_s = pressed, now_s


class EmergencyStop:
    """It holds while any switch is pressed, or has been repeating itself and has fallen silent.

    Only that switch lifts its hold. If it has gone, the next switch that changes to released does,
    or the rider would be stranded. One that merely repeats "released" lifts no press, and only the
    silence of a switch that ended before it began. A press
    outlasts its release for a moment, so that it wins even where senders cannot be told apart.

    With `timeout_s`, some switch must be heard that often from the start.
    """

    def __init__(self, timeout_s: float) -> None:
        self._timeout_s = timeout_s or math.inf
        self._switches: dict[str, _Switch] = {}
        self._heard_s = self._pressed_s = -math.inf

    @property
    def state(self) -> str:
        return json.dumps({name: asdict(one) for name, one in self._switches.items()})

    def restore(self, state: str) -> None:
        self._switches = {name: _Switch(**one) for name, one in json.loads(state).items()}

    def on_message(
        self,
        pressed: bool,
        now_s: float,
        sender: str = "",
        publishers: Callable[[], Collection[str]] = tuple,
    ) -> bool:
        """Returns whether `state` is worth keeping anew. With no `sender`, it cannot be told."""
        is_change = sender not in self._switches or self._switches[sender].pressed != pressed
        switch = self._switches.setdefault(sender, _Switch(pressed, now_s, now_s, now_s))
        before = switch.timeout_s, len(self._switches)
        if not sender and now_s - switch.heard_s >= _REPEATING_S:  # It may be another's, sent once.
            switch.timeout_s = math.inf
        switch.hear(pressed, now_s)
        succeeded = [
            name
            for name, one in self._switches.items()
            if not one.pressed and one.is_silent(now_s) and one.heard_s < switch.first_s
        ]
        if is_change or pressed or succeeded or now_s - switch.since_s < 2 * _REPEATING_S:
            present = publishers()
            switch.publishers = [sender] if sender in present else list(present)
            if not pressed:
                self._forget_the_gone(
                    list(self._switches) if is_change else succeeded, switch, present
                )
        self._heard_s = now_s
        if pressed:
            self._pressed_s = now_s
        return is_change or before != (switch.timeout_s, len(self._switches))

    def fault(self, now_s: float) -> Cause | None:
        switches = self._switches.values()
        if any(one.pressed for one in switches) or now_s - self._pressed_s < _HOLD_S:
            return PRESSED
        is_silent = any(one.is_silent(now_s) for one in switches)
        return SILENT if is_silent or now_s - self._heard_s > self._timeout_s else None

    def _forget_the_gone(
        self, names: list[str], speaker: _Switch, present: Collection[str]
    ) -> None:
        """One has gone if no publisher is left that it may be, other than the speaker's."""
        taken = set(speaker.publishers) if len(speaker.publishers) == 1 else set()
        others = [name for name in names if self._switches[name] is not speaker]
        once = [name for name in others if math.isinf(self._switches[name].timeout_s)]
        released = [name for name in once if not self._switches[name].pressed]
        for name in others:
            has_gone = not (set(present) - taken).intersection(self._switches[name].publishers)
            if name in released[:-_MOST_RELEASED] or (has_gone and name not in released):
                del self._switches[name]
