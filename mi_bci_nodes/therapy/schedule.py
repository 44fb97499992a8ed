"""The order of the trials, and the threshold from block to block."""

import random
from collections.abc import Sequence

from mi_bci_nodes.therapy.deciding import adapted
from mi_bci_nodes.therapy.plan import Movement, TherapyPlan
from mi_bci_nodes.therapy.record.trial import Trial


class Schedule:
    """`answered` grows as the session goes on. A trial with no answer stays due."""

    def __init__(self, plan: TherapyPlan, rng: random.Random, answered: Sequence[Trial]) -> None:
        self._plan, self._answered = plan, answered
        block = [*plan.movements * plan.repetitions, *[None] * plan.still_trials]
        self._order = [one for _ in range(plan.blocks) for one in rng.sample(block, len(block))]
        self._break_ends_s: dict[int, float] = {}

    @property
    def finished(self) -> bool:
        return len(self._answered) == len(self._order)

    @property
    def movement(self) -> Movement | None:
        """Of the trial that is due. None for a still trial."""
        return None if self.finished else self._order[len(self._answered)]

    @property
    def block(self) -> int:
        return len(self._answered) // self._plan.block_trials + 1

    @property
    def threshold(self) -> float:
        if not self._answered:
            return self._plan.threshold
        so_far, block = self._answered[-1].threshold, self._answered[-self._plan.block_trials :]
        return adapted(so_far, block, self._plan) if self._between_blocks else so_far

    def break_left_s(self, now_s: float) -> float:
        """A break begins when this is first asked after a block, and runs on through any halt."""
        if self.finished or not self._between_blocks:
            return 0.0
        return self._break_ends_s.setdefault(self.block, now_s + self._plan.block_rest_s) - now_s

    @property
    def _between_blocks(self) -> bool:
        return bool(self._answered) and len(self._answered) % self._plan.block_trials == 0
