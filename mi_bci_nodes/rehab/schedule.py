"""The order of the trials, their tally, and the threshold from block to block."""

import random

from mi_bci_nodes.rehab.deciding import adapted
from mi_bci_nodes.rehab.plan import Movement, TherapyPlan
from mi_bci_nodes.rehab.trial import Trial


class Schedule:
    def __init__(self, plan: TherapyPlan, rng: random.Random) -> None:
        self.threshold = plan.threshold
        self.answered: list[Trial] = []
        self._plan = plan
        block = [*plan.movements * plan.repetitions, *[None] * plan.still_trials]
        self._order = [one for _ in range(plan.blocks) for one in rng.sample(block, len(block))]

    @property
    def finished(self) -> bool:
        return len(self.answered) == len(self._order)

    @property
    def movement(self) -> Movement | None:
        """Of the trial that is due. None for a still trial."""
        return None if self.finished else self._order[len(self.answered)]

    @property
    def block(self) -> int:
        return len(self.answered) // self._plan.block_trials + 1

    @property
    def between_blocks(self) -> bool:
        return bool(self.answered) and len(self.answered) % self._plan.block_trials == 0

    def enter(self, trial: Trial) -> None:
        """A trial with no answer stays due."""
        if trial.answer:
            self.answered.append(trial)
            if self.between_blocks:
                block = self.answered[-self._plan.block_trials :]
                self.threshold = adapted(self.threshold, block, self._plan)
