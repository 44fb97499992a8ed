"""A rider who does as the test says, by EEG alone, and watches a live graph."""

import contextlib
import functools
import gc
import os
import re
import time
import uuid

import numpy as np
import psutil

from mi_bci_nodes.control.status import Status
from mi_bci_nodes.eeg.outlet import Origin, Outlet
from mi_bci_nodes.sim.riders import synthetic
from mi_bci_nodes.sim.riders.eeg_clips import Clip
from mi_bci_nodes.sim.riders.eeg_generator import EegGenerator
from mi_bci_nodes.sim.riders.rider_data import cut_clips

_LATENESS = re.compile("silent|held up|no fresh|stale|timed out|no odometry|emergency stop")


class LateError(AssertionError):
    """A message came late and stopped the chair, as it should on a busy computer."""


def again_if_late(test):
    """Only a stop for lateness is forgiven, and only four times."""

    @functools.wraps(test)
    def attempts(*arguments, **fixtures):
        for _ in range(4):
            try:
                return test(*arguments, **fixtures)
            except LateError as late:
                print(f"Starting again: {late}")
        return test(*arguments, **fixtures)

    return attempts


def schedule(pid, *, punctual):
    """Hardware does not wait for the processor, so what stands in for it goes first, if allowed."""
    policy = (os.SCHED_RR if punctual else os.SCHED_OTHER) | os.SCHED_RESET_ON_FORK
    for thread in psutil.Process(pid).threads():
        with contextlib.suppress(PermissionError, ProcessLookupError):
            os.sched_setscheduler(thread.id, policy, os.sched_param(10 * punctual))


class Watcher:
    def __init__(self, node, executor):
        self.node, self._executor = node, executor
        self.status = Status()
        self.chores = []
        """Called again and again while waiting."""

    def follow(self, topic, callback):
        self.node.create_subscription(topic.kind, topic.name, callback, topic.qos)

    def until(self, condition, timeout_s=20.0, *, armed=False):
        """With `armed`, nothing may stop the chair meanwhile."""
        deadline_s = time.monotonic() + timeout_s
        while not condition():
            assert time.monotonic() < deadline_s, f"Waited in vain. {self.status}"
            self._executor.spin_once(timeout_sec=0.01)
            for chore in self.chores:
                chore()
            if armed and not self.status.armed:
                late = _LATENESS.search(self.status.reason)
                raise (LateError if late else AssertionError)(self.status.reason)

    def rest(self, seconds, *, armed=False):
        end_s = time.monotonic() + seconds
        self.until(lambda: time.monotonic() >= end_s, seconds + 60, armed=armed)


@contextlib.contextmanager
def watcher(domain, namespace=""):
    import rclpy
    from rclpy.executors import SingleThreadedExecutor

    from mi_bci_nodes.nodes import topics
    from mi_bci_nodes.nodes.messages.status import to_record

    context = rclpy.Context()
    context.init(args=[], domain_id=int(domain))
    node = rclpy.create_node("watcher", namespace=namespace, context=context)
    executor = SingleThreadedExecutor(context=context)
    executor.add_node(node)
    watch = Watcher(node, executor)
    watch.follow(topics.STATUS, lambda heard: setattr(watch, "status", to_record(Status, heard)))
    gc.freeze()  # A full collection in a process that has loaded torch outlasts a timeout.
    try:
        yield watch
    finally:
        gc.unfreeze()
        schedule(os.getpid(), punctual=False)
        executor.shutdown()
        node.destroy_node()
        context.shutdown()


def stream_name():
    return f"puppet-{uuid.uuid4().hex[:8]}"


@functools.cache
def _repertoire():
    rng = np.random.default_rng(0)
    imagery, gestures = synthetic.imagery_recording(4, rng), synthetic.gesture_recording(rng)
    return cut_clips([imagery], [gestures], None, ())


class Puppet:
    """Steers by scanning."""

    def __init__(self, watch, stream):
        self._watch = watch
        self._generator = EegGenerator(_repertoire(), np.random.default_rng(0))
        self._outlet = Outlet(stream, self._generator.montage, Origin.SIMULATED)
        self._started_s = time.monotonic()
        watch.chores.append(self._send)
        schedule(os.getpid(), punctual=True)

    def _send(self):
        now_s = time.monotonic() - self._started_s
        if now_s - self._generator.now_s >= 1 / 32:
            self._outlet.send(self._generator.produce_until(now_s))

    def arm(self):
        watch = self._watch
        for _ in range(5):  # A late message during the clench spoils it.
            watch.until(lambda: not watch.status.fault, 120)
            schedule(os.getpid(), punctual=True)  # By now LSL has started its threads.
            watch.rest(1.3)
            self._generator.gesture(Clip.CLENCH)
            watch.until(lambda: not self._generator.gesturing)
            if watch.status.armed:
                return
        raise LateError(f"It would not arm. {watch.status}")

    def choose(self, command):
        watch, before = self._watch, self._watch.status.commands
        watch.until(lambda: not self._generator.gesturing, armed=True)
        if command.value != "forward":  # Which a new round of choices begins with.
            watch.until(lambda: watch.status.highlight is not command, armed=True)
        watch.until(lambda: watch.status.highlight is command, armed=True)
        watch.rest(0.3, armed=True)
        self._generator.gesture(Clip.BLINK)
        watch.until(lambda: watch.status.commands > before, 5, armed=True)
        assert watch.status.last_command is command

    def carry_out(self, command):
        self.choose(command)
        self._watch.until(lambda: not self._watch.status.moving, 40, armed=True)
