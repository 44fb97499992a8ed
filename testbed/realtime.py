"""Real-time priority for whatever stands in for hardware, which does not wait for the processor.

Where the user may not have it, everything here runs at the usual priority.
"""

import contextlib
import os
import subprocess
import sys
import threading
from concurrent.futures import Future, ThreadPoolExecutor

import psutil

WATCHER, TEST, HARDWARE = 19, 20, 21
"""Each thread of a rig has one: at the usual priority it could be left waiting with the GIL."""


@contextlib.contextmanager
def realtime_priority(priority):
    """For this thread. The threads and processes that it starts do not inherit it."""
    before = os.sched_getscheduler(0), os.sched_getparam(0).sched_priority
    schedule(0, os.SCHED_RR | os.SCHED_RESET_ON_FORK, priority)
    try:
        yield
    finally:
        schedule(0, before[0] | os.SCHED_RESET_ON_FORK, before[1])


def with_realtime_threads(make):
    """Returns `make()`. The threads that LSL or DDS start for it inherit real-time priority."""
    with ThreadPoolExecutor(1, initializer=schedule, initargs=(0, os.SCHED_RR, TEST)) as pool:
        return pool.submit(make).result()


@contextlib.contextmanager
def repeating(work, priority=HARDWARE):
    """Calls `work` in a loop, on a thread of its own. Yields a future of that thread's failure."""
    closing, ended = threading.Event(), Future()

    def loop():
        try:
            with realtime_priority(priority):
                while not closing.is_set():
                    work()
            ended.set_result(None)
        except BaseException as error:
            ended.set_exception(error)

    threading.Thread(target=loop, daemon=True).start()
    try:
        yield ended
    finally:
        closing.set()
        ended.result()


@contextlib.contextmanager
def busy_cores(per_core=1):
    """Other programs that spin at the usual priority. They end if this one is killed."""
    code = "import os\nparent = os.getppid()\nwhile os.getppid() == parent: pass"
    with contextlib.ExitStack() as stack:
        for _ in range(per_core * len(os.sched_getaffinity(0))):
            hog = stack.enter_context(subprocess.Popen([sys.executable, "-S", "-c", code]))
            stack.callback(hog.kill)
        yield


def give_children_realtime_priority():
    """The lowest, to each process below this one that has none: a browser, say, or a command.

    It is for a control that the test holds down, and that the graph takes as let go if it is late.
    """
    for child in psutil.Process().children(recursive=True):
        for thread in thread_ids(child.pid):
            with contextlib.suppress(ProcessLookupError):
                if not os.sched_getparam(thread).sched_priority:
                    schedule(thread, os.SCHED_RR, 1)


def thread_ids(pid):
    try:
        return [thread.id for thread in psutil.Process(pid).threads()]
    except psutil.NoSuchProcess:
        return []


def schedule(thread, policy, priority):
    with contextlib.suppress(PermissionError, ProcessLookupError):
        os.sched_setscheduler(thread, policy, os.sched_param(priority))
