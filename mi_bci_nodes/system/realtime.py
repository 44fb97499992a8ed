"""Keeps other processes from delaying a node. Safety does not rest on it: lateness is a stop."""

import contextlib
import os
import sys
from enum import Enum
from pathlib import Path


class Priority(Enum):
    """Linux's real-time priorities, far below those of its own threads."""

    USUAL = 0
    DECODING = 5
    STOP_PATH = 10


def request_realtime_priority(priority: Priority) -> None:
    """For every thread of this process, and those that they start, if it is granted.

    Call it once the loading is done. Linux hands a serial port's bytes on in a worker of the usual
    priority, so the link to the board times out while real-time work fills every core.
    """
    if sys.platform != "linux" or priority is Priority.USUAL:
        return
    asked: set[int] = set()
    while threads := _thread_ids() - asked:  # One may start another before its own turn.
        asked |= threads
        for thread in threads:
            with contextlib.suppress(OSError):
                os.sched_setscheduler(thread, os.SCHED_RR, os.sched_param(priority.value))


def _thread_ids() -> set[int]:
    return {int(task.name) for task in Path("/proc/self/task").iterdir()}
