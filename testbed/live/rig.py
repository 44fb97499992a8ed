"""What every live test stands on: a ROS node beside the graph, and hardware that keeps time.

The graph has no test hooks, and cannot tell a rig from hardware. A rig never tries anything twice:
it waits until the graph is ready, acts once, and fails if the graph stops unasked.
"""

import contextlib
import gc
import math
import time
from collections import defaultdict

import rclpy
from rclpy.context import Context
from rclpy.executors import SingleThreadedExecutor
from rclpy.publisher import Publisher
from std_srvs.srv import Trigger

from mi_bci_nodes.launching.domain import private_domain
from mi_bci_nodes.nodes import topics
from mi_bci_nodes.nodes.support.middleware import prepare_for_ros
from testbed import realtime
from testbed.processes import Graph

PATIENCE_S = 90.0
"""For a graph to start."""
_CHECKED_CLENCH_S, _BETWEEN_GESTURES_S = 1.6, 1.5
_PUMP_S, _POLL_S, _WATCH_S = 0.01, 0.005, 0.05


class UnaskedStopError(AssertionError):
    """The graph stopped, or would not go, for a reason that the test did not give it."""


class Rig:
    """A context manager, which takes the headset over. With no `domain` it has a private one."""

    status = None
    """The latest that the graph has shown, in a rig that follows it."""

    checked = True
    """Its own graph begins with the gesture check passed. Clear it before entering the rig."""

    def __init__(self, headset=None, domain=None, namespace=""):
        self.headset, self.domain, self.namespace = headset, domain, namespace
        self.pumps = []
        """The rig's thread calls each of these at least every 10 ms."""
        self.checks = []
        """The test's thread calls each of these while it waits. They raise what has gone wrong."""
        self.problems = defaultdict(str)
        """What each node last said was wrong."""
        self.longest_pause_s = 0.0
        """Of the rig's own thread. Set it to zero before a measurement."""
        self._clients, self._threads = {}, []

    def __enter__(self):
        prepare_for_ros()
        with contextlib.ExitStack() as self._stack:
            if self.headset:
                self._stack.callback(self.headset.switch_off)
            if self.domain is None:
                self.domain = self._stack.enter_context(private_domain())
            self._executor = realtime.with_realtime_threads(self._join_ros)
            # A full collection in a process that has loaded torch takes longer than a timeout.
            gc.freeze()
            self._stack.callback(gc.unfreeze)
            self._stack.enter_context(realtime.realtime_priority(realtime.TEST))
            self._pumped_s = time.monotonic()
            for work in (self._pump, lambda: self._executor.spin_once(timeout_sec=0.1)):
                self._threads.append(self._stack.enter_context(realtime.repeating(work)))
            self.started_s = time.monotonic()
            self._start()
            self._stack = self._stack.pop_all()
        return self

    def __exit__(self, *_):
        self._stack.close()

    def publisher(self, topic):
        return self.node.create_publisher(topic.kind, topic.name, topic.qos)

    def subscribe(self, topic, callback):
        return self.node.create_subscription(topic.kind, topic.name, callback, topic.qos)

    def destroy(self, endpoint):
        """A publisher or a subscription, on the thread that spins.

        rclpy's executor fails if another thread destroys one while it is filling its wait set.
        """
        publishes = isinstance(endpoint, Publisher)
        destroy = self.node.destroy_publisher if publishes else self.node.destroy_subscription
        task = self._executor.create_task(destroy, endpoint)
        assert within(20.0, task.done), "the rig's executor has stopped"

    def client(self, service):
        if service not in self._clients:
            self._clients[service] = self.node.create_client(Trigger, service)
        return self._clients[service]

    def call(self, service):
        """Returns why the service refuses, or an empty string if it does not."""
        self.until(self.client(service).service_is_ready)
        answer = self.client(service).call_async(Trigger.Request())
        self.until(answer.done)
        return "" if answer.result().success else answer.result().message

    def until(self, condition, timeout_s=20.0, *, lasting_s=0.0, unless=lambda: ""):
        """Until the condition has held for `lasting_s`. `unless` gives the reason of any stop."""
        deadline_s, since_s = time.monotonic() + timeout_s, math.inf
        while True:
            stop, now_s = unless(), time.monotonic()
            since_s = min(since_s, now_s) if condition() else math.inf
            if now_s - since_s >= lasting_s:
                return
            for thread in self._threads:
                if thread.done():
                    thread.result()
            for check in self.checks:
                check()
            if stop:
                raise UnaskedStopError(stop)
            assert now_s < deadline_s, f"Waited in vain. {self.status}"
            time.sleep(_POLL_S)

    def rest(self, seconds, *, unless=lambda: ""):
        self.until(lambda: True, math.inf, lasting_s=seconds, unless=unless)

    def take_check(self):
        """Do as the gesture check asks, until it has passed. Returns the cues followed."""
        cues, deadline_s = [], time.monotonic() + PATIENCE_S
        while asking := self.status.asking:
            assert time.monotonic() < deadline_s, f"The check does not pass. {self.status}"
            cues.append(asking.cue)
            if asking.cue == "clench":
                self.headset.clench(_CHECKED_CLENCH_S)
            elif asking.cue == "blink":
                self.headset.double_blink()
            self.until(lambda: not self.headset.gesturing, lasting_s=_BETWEEN_GESTURES_S)
        return cues

    def watching(self, watch):
        """A context in which `watch` is called at 20 Hz, whatever the test is doing."""
        return realtime.repeating(lambda: (time.sleep(_WATCH_S), watch()), realtime.WATCHER)

    def _connect(self):
        """Makes the publishers and subscriptions that the rig has from its start."""
        self.subscribe(topics.DIAGNOSTICS, self._on_diagnostics)

    def _start(self):
        """Starts the graph, in a rig that has its own. By now the hardware is running."""

    def _open_graph(self, config, folder, **environment):
        """With no node yet. It ends with the rig."""
        environment["ROS_DOMAIN_ID"] = str(self.domain)
        return self._stack.enter_context(
            Graph([], config, folder, environment, checked=self.checked)
        )

    def _sleep(self, until_s):
        time.sleep(max(0.0, until_s - time.monotonic()))

    def _join_ros(self):
        context = Context()
        context.init(args=[], domain_id=int(self.domain))
        self._stack.callback(context.shutdown)
        self.node = rclpy.create_node(
            "rig", namespace=self.namespace, context=context, start_parameter_services=False
        )
        self._stack.callback(self.node.destroy_node)
        self._connect()
        executor = SingleThreadedExecutor(context=context)
        executor.add_node(self.node)
        self._stack.callback(executor.shutdown)
        return executor

    def _on_diagnostics(self, array):
        for status in array.status:
            self.problems[status.name.lstrip("/")] = status.message.removeprefix("OK")

    def _pump(self):
        for pump in list(self.pumps):
            pump()
        now_s = time.monotonic()
        self.longest_pause_s = max(self.longest_pause_s, now_s - self._pumped_s)
        self._pumped_s = now_s
        due_s = self.headset.pump(now_s) if self.headset else math.inf
        self._sleep(min(due_s, now_s + _PUMP_S))


def within(seconds, condition):
    """Whether the condition comes true in time."""
    deadline_s = time.monotonic() + seconds
    while not condition():
        if time.monotonic() > deadline_s:
            return False
        time.sleep(_POLL_S)
    return True
