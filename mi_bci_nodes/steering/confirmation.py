"""With `drive.confirm`, a command is only proposed until a deliberate blink carries it out.

Safety rules 4 and 5.
"""

from mi_bci_nodes.steering.command import Command

SOONEST_S = 1.0
"""A blink that ends sooner began before the rider could have seen the proposal."""
LATEST_S = 4.0


class Confirmation:
    def __init__(self) -> None:
        self.proposal = Command.NONE
        self._proposed_s = 0.0

    def propose(self, command: Command, now_s: float) -> bool:
        """A standing proposal is never swapped, or a blink under way would confirm the new one."""
        if self.proposal is not Command.NONE:
            return False
        self.proposal, self._proposed_s = command, now_s
        return True

    def confirm(self, now_s: float) -> Command:
        """What a blink carries out now, if anything."""
        if not SOONEST_S <= now_s - self._proposed_s <= LATEST_S:
            return Command.NONE
        command, self.proposal = self.proposal, Command.NONE
        return command

    def expire(self, now_s: float) -> bool:
        """Withdraw a proposal whose time is up, and say whether there was one."""
        lapsed = self.proposal is not Command.NONE and now_s - self._proposed_s > LATEST_S
        if lapsed:
            self.cancel()
        return lapsed

    def cancel(self) -> None:
        self.proposal = Command.NONE
