"""Everything around a live graph: headset, board, lidar, and a rider who watches the status.

The graph is the one that drives a real chair. It has no test hooks, and cannot tell the rig from
hardware.
"""

import contextlib
import gc
import math
import os
import threading
import time
from collections import defaultdict

import numpy as np
import rclpy
from rclpy.context import Context
from rclpy.executors import SingleThreadedExecutor

from mi_bci_nodes.control.obstacles.laser_scan import Scan
from mi_bci_nodes.control.status import Status
from mi_bci_nodes.graph.config import Config
from mi_bci_nodes.graph.domain import private_domain
from mi_bci_nodes.graph.modes import Mode, nodes
from mi_bci_nodes.graph.processes import Graph
from mi_bci_nodes.nodes import topics
from mi_bci_nodes.nodes.messages.motion import from_scan
from mi_bci_nodes.nodes.messages.status import to_record
from mi_bci_nodes.system.network import stay_on_this_computer
from testbed.live.cable import Cable

CRUISE_MPS = 0.29
_SCAN_PERIOD_S = 0.1
_RELAX_S, _HOLD_S = 1.3, 1.3
_PATIENCE_S = 90.0
_ROOM = Scan(np.full(360, 3.0), -math.pi, math.tau / 360, 0.1, 12.0)
"""A round wall that goes along with the chair, so that the guard works but never stops it."""


class Rig:
    """A context manager. `prefixes` maps a node to the command that it runs under."""

    def __init__(self, folder, headset, parameters=(), names=None, prefixes=()):
        self.headset = headset
        self.cable = Cable(folder / "board")
        self.config = Config().updated(
            {
                "stream.name": headset.name,
                "stream.wait_s": _PATIENCE_S,
                "driver.port": str(self.cable.link),
                # So that no lease runs out, and passes for a stop, while a fault is set up.
                "drive.forward_m": 10.0,
                "drive.forward_s": 30.0,
                **dict(parameters),
            }
        )
        self.status = Status()
        self.status_s = 0.0
        self.stop_reasons = []
        """Why the rider was disarmed, each time."""
        self.problems = defaultdict(str)
        """What each node last said was wrong."""
        self.recovery_s = 0.0
        """From the end of the last fault until the rider could have been armed."""
        self.lidar_on = True
        self.lidar_stuck = False
        """It repeats its last sweep, stamp and all."""
        self.repeated = {}
        """What each of these publishers sends with every scan."""
        self.longest_pause_s = 0.0
        """Of the rig's own thread. Set it to zero before a measurement."""
        self.folder, self._prefixes = folder, dict(prefixes)
        self._names = nodes(Mode.WHEELCHAIR, self.config) if names is None else names
        self._clenched_s = self._blinked_s = -math.inf
        self._closing = threading.Event()

    def __enter__(self):
        stay_on_this_computer()
        with contextlib.ExitStack() as stack:
            stack.callback(self.cable.close)
            stack.callback(self.headset.switch_off)
            domain = stack.enter_context(private_domain())
            executor = self._join_ros(domain, stack)
            # A full collection in a process that has loaded torch takes longer than a timeout.
            gc.freeze()
            stack.callback(gc.unfreeze)
            stack.enter_context(punctual(20))
            for work in (self._pump, lambda: executor.spin_once(timeout_sec=0.1)):
                thread = threading.Thread(target=self._repeat, args=(work,), daemon=True)
                thread.start()
                stack.callback(thread.join)
                stack.callback(self._closing.set)
            self.started_s = time.monotonic()
            graph = Graph([], self.config, self.folder, {"ROS_DOMAIN_ID": str(domain)})
            self.graph = stack.enter_context(graph)
            for name in self._names:
                self.start(name)
            self._stack = stack.pop_all()
        return self

    def __exit__(self, *_):
        self._stack.close()

    def start(self, name):
        self.graph.start(name, self._prefixes.get(name, ()))

    def publisher(self, topic):
        return self.node.create_publisher(topic.kind, topic.name, topic.qos)

    def subscribe(self, topic, callback):
        return self.node.create_subscription(topic.kind, topic.name, callback, topic.qos)

    def await_ready(self):
        """Until the supervisor shows no fault. Restarts nodes, or raises why it cannot."""
        self.graph.supervise()
        asked_s = time.monotonic()
        ready = within(
            _PATIENCE_S,
            lambda: self.graph.supervise() or (self.status_s > asked_s and not self.status.fault),
        )
        assert ready, f"the graph never became ready: {self.status.fault}"

    def clench(self, wave_uv=None, seconds=0.4):
        """A recorded clench, or else a made-up one of this length."""
        if wave_uv is None:
            self.headset.clench(seconds)
        else:
            self.headset.act(self.headset.jaws, wave_uv)
        self._finish_gesture()
        self._clenched_s = time.monotonic()

    def blink(self):
        self.headset.double_blink()
        self._finish_gesture()
        self._blinked_s = time.monotonic()

    def try_to_arm(self):
        """Relax the jaw, hold a clench, and let go."""
        time.sleep(max(0.0, self._clenched_s + _RELAX_S - time.monotonic()))
        within(3.0, lambda: not self.status.locked_out)
        self.clench(seconds=_HOLD_S)
        time.sleep(0.4)

    def drive(self):
        """Get going at full speed. A busy computer stops the chair by design, so keep trying."""
        deadline_s = time.monotonic() + _PATIENCE_S
        while not (self.cruising and time.monotonic() - self._blinked_s < 15.0):
            assert time.monotonic() < deadline_s, f"the chair does not go: {self.status.reason}"
            self.await_ready()
            if not self.status.armed:
                within(1.0, lambda: self.cable.at_rest)
                self.try_to_arm()
            if self.status.armed:
                self.blink()
                within(1.5, lambda: self.cruising)

    @property
    def cruising(self):
        return self.status.armed and not self.cable.braking and self.cable.speed_mps >= CRUISE_MPS

    def _finish_gesture(self):
        assert within(_PATIENCE_S, lambda: not self.headset.gesturing), "the rig's thread is dead"

    def _join_ros(self, domain, stack):
        context = Context()
        context.init(args=[], domain_id=domain)
        stack.callback(context.shutdown)
        self.node = rclpy.create_node("rig", context=context, start_parameter_services=False)
        stack.callback(self.node.destroy_node)
        self.subscribe(topics.STATUS, self._on_status)
        self.subscribe(topics.DIAGNOSTICS, self._on_diagnostics)
        self._scan = self.publisher(topics.SCAN)
        self._room = from_scan(_ROOM, self.node.get_clock().now().to_msg())
        self._scanned_s = self._pumped_s = time.monotonic()
        executor = SingleThreadedExecutor(context=context)
        executor.add_node(self.node)
        stack.callback(executor.shutdown)
        return executor

    def _on_status(self, message):
        status = to_record(Status, message)
        if self.status.armed and not status.armed:
            self.stop_reasons.append(status.reason)
        self.status, self.status_s = status, time.monotonic()

    def _on_diagnostics(self, array):
        for status in array.status:
            self.problems[status.name.lstrip("/")] = status.message.removeprefix("OK")

    def _repeat(self, work):
        with punctual(21):
            while not self._closing.is_set():
                work()

    def _pump(self):
        self.cable.pump()
        now_s = time.monotonic()
        self.longest_pause_s = max(self.longest_pause_s, now_s - self._pumped_s)
        self._pumped_s = now_s
        due_s = self.headset.pump(now_s)
        if now_s - self._scanned_s >= _SCAN_PERIOD_S:
            self._scanned_s = max(self._scanned_s + _SCAN_PERIOD_S, now_s - _SCAN_PERIOD_S / 2)
            if not self.lidar_stuck:
                self._room.header.stamp = self.node.get_clock().now().to_msg()
            if self.lidar_on:
                self._scan.publish(self._room)
            for publisher, message in list(self.repeated.items()):
                publisher.publish(message)
        self.cable.wait(due_s)


def within(seconds, condition):
    """Whether the condition comes true in time."""
    deadline_s = time.monotonic() + seconds
    while not condition():
        if time.monotonic() > deadline_s:
            return False
        time.sleep(0.005)
    return True


@contextlib.contextmanager
def punctual(rank):
    """Hardware does not wait for the processor, so this thread goes first where that is allowed.

    The nodes do not inherit it.
    """
    with contextlib.suppress(PermissionError):
        os.sched_setscheduler(0, os.SCHED_RR | os.SCHED_RESET_ON_FORK, os.sched_param(rank))
    try:
        yield
    finally:
        with contextlib.suppress(PermissionError):
            os.sched_setscheduler(0, os.SCHED_OTHER | os.SCHED_RESET_ON_FORK, os.sched_param(0))
