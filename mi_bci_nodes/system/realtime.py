"""Keeps other processes from delaying a node. Safety does not rest on it: lateness is a stop."""

import contextlib
import os
import sys
from enum import Enum


class Priority(Enum):
    """Linux's real-time priorities, far below those of its own threads."""

    USUAL = 0
    DECODING = 5
    STOP_PATH = 10


def request_realtime_priority(priority: Priority) -> None:
    """Call before ROS and LSL start their threads, which inherit the priority if it is granted."""
    if sys.platform == "linux" and priority is not Priority.USUAL:
        with contextlib.suppress(OSError):
            os.sched_setscheduler(0, os.SCHED_RR, os.sched_param(priority.value))
