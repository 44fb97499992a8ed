"""Keeps other processes from delaying a node. Safety does not rest on it: lateness is a stop."""

import contextlib
import os
import sys
from concurrent.futures import ThreadPoolExecutor
from enum import Enum
from pathlib import Path


class Priority(Enum):
    """Linux's real-time priorities, far below those of its own threads."""

    USUAL = 0
    DECODING = 5
    STOP_PATH = 10


REFUSED = (
    "Real-time priority is refused, so a busy computer will stop the chair. Set rtprio to 10 for "
    "this user in /etc/security/limits.conf and log in again, or give a container SYS_NICE."
)


def request_realtime_priority(priority: Priority) -> bool:
    """For every thread of this process, and those that they start. Returns whether it is granted.

    Call it once the loading is done. Linux hands a serial port's bytes on in a worker of the usual
    priority, so the link to the board times out while real-time work fills every core.
    """
    if priority is Priority.USUAL:
        return True
    if not _give(0, priority):
        return False
    asked: set[int] = set()
    while threads := _thread_ids() - asked:  # One may start another before its own turn.
        asked |= threads
        for thread in threads:
            _give(thread, priority)
    return True


def would_be_granted() -> bool:
    """Tried on a thread that then ends, since limits, capabilities and cgroups all have a say."""
    with ThreadPoolExecutor(1) as pool:
        return pool.submit(_give, 0, Priority.STOP_PATH).result()


def _give(thread: int, priority: Priority) -> bool:
    """0 is the calling thread."""
    if sys.platform == "linux":
        with contextlib.suppress(OSError):
            os.sched_setscheduler(thread, os.SCHED_RR, os.sched_param(priority.value))
            return True
    return False


def _thread_ids() -> set[int]:
    return {int(task.name) for task in Path("/proc/self/task").iterdir()}
