"""A sender's stand-in and the account of the EEG's age, joined in virtual time."""

from collections import deque
from dataclasses import dataclass, field

import numpy as np

from mi_bci_nodes.eeg.freshness import Freshness
from mi_bci_nodes.eeg.settings import STALE_S
from mi_bci_nodes.sim.headsets.senders import OpenBciGui

_STEP_S = 1 / 125


@dataclass
class Stretch:
    """What happened in one call of `run`. Times count from its beginning."""

    usable: list = field(default_factory=list)
    """For each step, whether the supervisor would have had fresh EEG."""
    oldest_s: float = 0.0
    """The true age of the oldest newest sample that was obeyed."""

    @property
    def share(self):
        return np.mean(self.usable)

    @property
    def stops(self):
        return int(np.sum(np.diff(np.array(self.usable, int)) < 0))

    @property
    def recovered_s(self):
        """When it first became usable after being unusable."""
        return _STEP_S * self.usable.index(True, self.usable.index(False))


class Link:
    def __init__(self, sender, *, may_queue=True, recognised=True, jitter_s=0.004):
        self.sender, self.jitter_s = sender, jitter_s
        has_queue = recognised and isinstance(sender, OpenBciGui)
        self.freshness = Freshness(sender.rate_hz, may_queue=may_queue, has_queue=has_queue)
        self.speed = 1.0
        """Of the headset's clock."""
        self.now_s, self._due, self._fresh_s = 100.0, 0.0, 0.0
        self._on_the_way, self._rng = deque(), np.random.default_rng(0)
        columns = sender.columns(("F8",))
        self._counter = next((row for row, name in enumerate(columns) if "Counter" in name), None)

    def run(self, seconds, **changes):
        """`changes` are made to the sender beforehand, and stay."""
        for name, value in changes.items():
            assert hasattr(self.sender, name)
            setattr(self.sender, name, value)
        stretch = Stretch()
        for _ in range(round(seconds / _STEP_S)):
            self.now_s += _STEP_S
            self._due += _STEP_S * self.speed * self.sender.rate_hz
            count, self._due = divmod(self._due, 1)
            for push in self.sender.feed(np.zeros((1, int(count))), self.now_s):
                self._on_the_way.append((self.now_s + self._rng.exponential(self.jitter_s), push))
            self._receive(stretch)
            stretch.usable.append(self.now_s - self._fresh_s <= STALE_S)
        return stretch

    def _receive(self, stretch):
        batch = []
        while self._on_the_way and self._on_the_way[0][0] <= self.now_s:
            batch.append(self._on_the_way.popleft()[1])
        if not batch:
            return
        stamps_s = np.concatenate([push.stamps_s for push in batch])
        numbers = None
        if self._counter is not None:
            numbers = np.concatenate([push.samples[self._counter] for push in batch])
        taken_s = self.freshness.judge(
            len(stamps_s), stamps_s[-1], self.now_s, stamps_s=stamps_s, numbers=numbers
        )
        if taken_s is not None:
            self._fresh_s = taken_s
            stretch.oldest_s = max(stretch.oldest_s, self.now_s - batch[-1].taken_s)
