"""Notes when a processor runs nothing of ours at all, as when a virtual machine's host holds it.

One process on each core sleeps briefly, again and again, at a priority above every node's. Only
the kernel or the host can make it wake late.
"""

import contextlib
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator

_SLEEP_S = 0.004
_LATE_S = 0.002


class Stalls:
    def __init__(self) -> None:
        self.spans_s: list[tuple[float, float]] = []
        """In order of their starts."""

    def within_ms(self, from_s: float, to_s: float) -> float:
        """For how long, between these times, at least one core was stalled."""
        total_s = 0.0
        for began_s, ended_s in self.spans_s:
            total_s += max(0.0, min(ended_s, to_s) - max(began_s, from_s))
            from_s = max(from_s, ended_s)
        return 1e3 * total_s


@contextlib.contextmanager
def watching_for_stalls() -> Iterator[Stalls]:
    """The stalls are known once the block ends.

    Without the right to real-time priority, waiting behind the nodes counts as a stall too.
    """
    stalls = Stalls()
    with tempfile.TemporaryFile("a+") as log:
        with contextlib.ExitStack() as held:
            for core in os.sched_getaffinity(0):
                command = [sys.executable, "-S", __file__, str(core)]
                held.callback(held.enter_context(subprocess.Popen(command, stdout=log)).kill)
            yield stalls
        log.seek(0)
        stalls.spans_s = sorted(
            (float(began), float(ended)) for began, ended in map(str.split, log)
        )


def _watch(core: int) -> None:
    os.sched_setaffinity(0, {core})
    with contextlib.suppress(PermissionError):
        os.sched_setscheduler(0, os.SCHED_FIFO, os.sched_param(40))
    parent = os.getppid()
    while os.getppid() == parent:
        due_s = time.monotonic() + _SLEEP_S
        time.sleep(_SLEEP_S)
        if (now_s := time.monotonic()) - due_s > _LATE_S:
            os.write(1, f"{due_s} {now_s}\n".encode())


if __name__ == "__main__":
    _watch(int(sys.argv[1]))
