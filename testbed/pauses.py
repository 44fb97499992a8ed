"""Witnesses that the computer stood still, as a virtual one does when its host is busy.

The graph then stops the chair, as it must (safety rule 9), so a live test has measured nothing.
A witness outranks every node and every rig, so none of them can have caused a pause that it sees.
"""

import os
import subprocess
import sys

from testbed.realtime import HARDWARE, schedule

LEAST_S = 0.15
"""The graph bears a shorter pause."""
_WITNESS = f"""
import select, sys, time
now = time.monotonic()
while not select.select([sys.stdin], [], [], 0.02)[0]:
    before, now = now, time.monotonic()
    if now - before > {LEAST_S}:
        print(now - before, flush=True)
"""


class Pauses:
    """One process on each core. They end with this one."""

    def __init__(self):
        self.witnesses = [_witness(core) for core in os.sched_getaffinity(0)]

    def take(self):
        """The length of each since the last call."""
        return [
            float(word) for one in self.witnesses for word in (one.stdout.read() or b"").split()
        ]

    def close(self):
        for witness in self.witnesses:
            witness.kill()
            witness.communicate()


def _witness(core):
    command = [sys.executable, "-S", "-c", _WITNESS]
    witness = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
    os.set_blocking(witness.stdout.fileno(), False)
    os.sched_setaffinity(witness.pid, {core})
    schedule(witness.pid, os.SCHED_RR, HARDWARE + 1)
    return witness
