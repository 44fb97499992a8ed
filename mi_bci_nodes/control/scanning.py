"""Steering for riders whose imagery cannot be decoded: a blink takes the highlighted choice."""

from mi_bci_nodes.control.status import Command

_CHOICES = (Command.FORWARD, Command.LEFT, Command.RIGHT)
_BLINK_S = 0.5
"""A double blink is known about this long after it began, and means what was highlighted then."""


class Scanner:
    def __init__(self, highlight_s: float) -> None:
        self._highlight_s = highlight_s
        self._since_s: float | None = None

    def run(self, running: bool, now_s: float) -> None:
        """Each run starts from forward."""
        if not running:
            self._since_s = None
        elif self._since_s is None:
            self._since_s = now_s

    def highlight(self, now_s: float) -> Command:
        if self._since_s is None:
            return Command.NONE
        step = int(max(0.0, now_s - self._since_s) / self._highlight_s)
        return _CHOICES[step % len(_CHOICES)]

    def chosen(self, blink_s: float) -> Command:
        return self.highlight(blink_s - _BLINK_S)
