"""Notices that the computer was suspended, during which the steady clock stands (safety rule 9)."""

import math
import time

from mi_bci_nodes.causes import Cause, Code

_SHORTEST_S = 0.1
_LASTS_S = 1.0
"""What arrives for this long afterwards may have waited in a buffer."""


class SuspensionWatch:
    def __init__(self) -> None:
        self._asleep_s = time.clock_gettime(time.CLOCK_BOOTTIME) - time.monotonic()
        self._woke_s = -math.inf

    def fault(self) -> Cause | None:
        # In this order, a process that is held up between the two takes it for no sleep.
        since_boot_s, now_s = time.clock_gettime(time.CLOCK_BOOTTIME), time.monotonic()
        if since_boot_s - now_s > self._asleep_s + _SHORTEST_S:
            self._asleep_s, self._woke_s = since_boot_s - now_s, now_s
        return Cause(Code.SUSPENDED) if now_s - self._woke_s < _LASTS_S else None
