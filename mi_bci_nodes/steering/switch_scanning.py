"""Steering for riders whose imagery cannot be decoded: a blink takes the highlighted choice."""

from collections.abc import Callable, Sequence

import numpy as np

from mi_bci_nodes.steering.command import Command
from mi_bci_nodes.surroundings.sweep import runs_m

CHOICES = (Command.FORWARD, Command.LEFT, Command.RIGHT)
BLINK_S = 0.5
"""A double blink is known about this long after it began, and means what was highlighted then."""
_NEAR_M = 2.0
"""With something this near the axle straight ahead, a rider more often turns than goes on."""
_STRIP_M, _FAR_M, _ROOMIER_M = 0.2, 4.0, 0.1
_ASIDE_RAD = np.radians([20, 35, 50, 65, 80])


def likeliest_first(obstacles: np.ndarray, last: Command) -> tuple[Command, ...]:
    """The choices in the order that makes the rider wait least. `obstacles` are x + iy."""
    left_m, right_m = (
        runs_m(obstacles, side * _ASIDE_RAD, _STRIP_M, _FAR_M).mean() for side in (1, -1)
    )
    turns = [Command.LEFT, Command.RIGHT]
    # A corner takes several turns the same way.
    if last is Command.RIGHT or (last is not Command.LEFT and right_m > left_m + _ROOMIER_M):
        turns.reverse()
    if runs_m(obstacles, np.zeros(1), _STRIP_M, _FAR_M)[0] < _NEAR_M:
        return (turns[0], Command.FORWARD, turns[1])
    return (Command.FORWARD, *turns)


class Scanner:
    """`choices` is asked at the start of each round, so that they never change within one."""

    def __init__(
        self, highlight_s: float, choices: Callable[[], Sequence[Command]] = lambda: CHOICES
    ) -> None:
        self._highlight_s = highlight_s
        self._choices = choices
        self._round: Sequence[Command] = ()
        self._since_s = 0.0
        self._before = Command.NONE
        """The last choice of the round before."""

    def run(self, running: bool, now_s: float) -> None:
        """Each run starts from the first choice."""
        if not running:
            self._round = ()
        elif not self._round or now_s >= self._since_s + len(self._round) * self._highlight_s:
            before, self._round = self._round, self._choices() or (Command.NONE,)
            # A blink that was begun on the move meant forward, whatever is highlighted first.
            moving = Command.FORWARD if Command.FORWARD in self._round else self._round[0]
            self._since_s, self._before = now_s, before[-1] if before else moving

    def highlight(self, now_s: float) -> Command:
        if not self._round:
            return Command.NONE
        if now_s < self._since_s:
            return self._before
        return self._round[
            min(int((now_s - self._since_s) / self._highlight_s), len(self._round) - 1)
        ]

    def chosen(self, blink_s: float) -> Command:
        return self.highlight(blink_s - BLINK_S)
