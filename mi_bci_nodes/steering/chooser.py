"""From blinks and imagery to a command: scanning, evidence and confirming (rules 4 and 5)."""

from collections.abc import Callable

import numpy as np

from mi_bci_nodes.causes import Cause, Code
from mi_bci_nodes.decoding.online.evidence import Evidence
from mi_bci_nodes.decoding.online.imagery import Imagery
from mi_bci_nodes.safety.guard import Guard
from mi_bci_nodes.safety.settings import DriveSettings
from mi_bci_nodes.steering.command import Command
from mi_bci_nodes.steering.confirmation import Confirmation
from mi_bci_nodes.steering.step_pilot import StepPilot
from mi_bci_nodes.steering.switch_scanning import CHOICES, Scanner, likeliest_first


class Chooser:
    """Hands what the rider chooses to the pilot. With no `evidence`, the choices are scanned."""

    def __init__(
        self,
        settings: DriveSettings,
        evidence: Evidence | None,
        pilot: StepPilot,
        guard: Guard | None,
        say: Callable[[Cause], None],
    ) -> None:
        self.evidence, self.confirmation = evidence, Confirmation()
        self.scanner = Scanner(settings.highlight_s, self._choices)
        self.last_command, self.commands = Command.NONE, 0
        self._settings, self._pilot, self._guard, self._say = settings, pilot, guard, say
        self._now_s = 0.0

    @property
    def proposal(self) -> Command:
        return self.confirmation.proposal

    def highlight(self, now_s: float) -> Command:
        return self.scanner.highlight(now_s)

    def shown(self, now_s: float) -> None:
        """It has no ways to draw."""

    def reset(self) -> None:
        self.confirmation.cancel()
        if self.evidence:
            self.evidence.reset()

    def on_blink(self, blink_s: float, now_s: float) -> None:
        if self.confirmation.proposal is not Command.NONE:
            if (confirmed := self.confirmation.confirm(now_s)) is not Command.NONE:
                self._command(confirmed, now_s)
        elif self._pilot.travel is Command.FORWARD:
            self._command(Command.FORWARD, now_s)
        elif (chosen := self.scanner.chosen(blink_s)) is not Command.NONE:
            self._propose(chosen, now_s)
        elif self.evidence and self._pilot.travel is Command.NONE:
            self._propose(Command.FORWARD, now_s)

    def on_imagery(self, imagery: Imagery, now_s: float) -> None:
        if self.evidence:
            side = self.evidence.push(imagery.left, imagery.right, imagery.start_s, imagery.end_s)
            if side and not (self._settings.confirm and self._pilot.active):
                self._propose(Command(side), now_s)

    def step(self, now_s: float, *, takes_commands: bool) -> None:
        self._now_s = now_s
        if self.confirmation.expire(now_s):
            self._say(Cause(Code.WAITING))
        is_free = not self._pilot.active and self.confirmation.proposal is Command.NONE
        self.scanner.run(takes_commands and is_free, now_s)

    def _choices(self) -> tuple[Command, ...]:
        """With imagery a blink needs no choosing, except to creep or to back out."""
        ways_out = self._pilot.ways_out(self._now_s)
        if self.evidence:
            return (Command.FORWARD, *ways_out) if ways_out else ()
        if self._settings.fixed_order:
            return (*CHOICES, *ways_out)
        obstacles = self._guard.obstacles() if self._guard else np.empty(0, complex)
        return (*likeliest_first(obstacles, self.last_command), *ways_out)

    def _propose(self, command: Command, now_s: float) -> None:
        if not self._settings.confirm:
            self._command(command, now_s)
        elif self.confirmation.propose(command, now_s):
            self._say(Cause(Code.PROPOSAL, command.value.capitalize()))

    def _command(self, command: Command, now_s: float) -> None:
        self._pilot.begin(command, now_s)
        self.last_command, self.commands = command, self.commands + 1
        self.scanner.run(False, now_s)
        self._say(Cause(Code.CREEPING if command is Command.CREEP else Code.GOING, command.value))
