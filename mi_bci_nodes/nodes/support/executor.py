"""Runs one node's callbacks, one at a time and in rclpy's own order, at half of its cost.

For every message, rclpy's executor builds a wait set twice and makes a task, which costs more than
our callbacks do. Its cheaper `EventsExecutor` is experimental, and absent from Humble. On a
version of rclpy that ours was not tested on, `make_executor` gives rclpy's own.
"""

import contextlib
import inspect
import time
from collections.abc import Callable, Collection
from dataclasses import dataclass
from functools import cache
from typing import Any

from rclpy.exceptions import InvalidHandle
from rclpy.executors import SingleThreadedExecutor, TimeoutException
from rclpy.subscription import Subscription
from rclpy.timer import Timer

from mi_bci_nodes.launching.executor_choice import why_stock_executor

_GLANCE_S = 0.25


def make_executor(node: Any, seldom: Collection[Any]) -> "StockExecutor | LeanExecutor":
    return StockExecutor(node) if why_stock_executor() else LeanExecutor(node, seldom)


class StockExecutor(SingleThreadedExecutor):  # type: ignore[misc]
    """rclpy's own, through its public interface alone."""

    def __init__(self, node: Any) -> None:
        super().__init__(context=node.context)
        self.add_node(node)

    def turn(self) -> None:
        self.spin_once(timeout_sec=_GLANCE_S)


@dataclass(frozen=True)
class WithSender:
    """A subscription's callback that is also told its publisher's GID.

    That is empty where rclpy does not give it, as before Kilted.
    """

    callback: Callable[[Any, bytes], None]
    # rclpy passes the details only to a callback that needs them. Humble's never does.
    __signature__ = inspect.signature(lambda message, details: None)

    def __call__(self, message: Any, details: Any = None) -> None:
        gid = (details or {}).get("publisher_gid") or {}
        self.callback(message, bytes(gid.get("data", b"")))


class LeanExecutor(SingleThreadedExecutor):  # type: ignore[misc]
    """Serves timers and subscriptions itself, and leaves all else to rclpy.

    The `seldom` services, such as those of `ros2 param`, are looked at four times a second.
    """

    def __init__(self, node: Any, seldom: Collection[Any]) -> None:
        # Here, so that the stock executor still runs where this has been moved.
        from rclpy.impl.implementation_singleton import rclpy_implementation

        super().__init__(context=node.context)
        self.add_node(node)
        self._node, self._seldom = node, frozenset(seldom)
        self._wait_set = cache(rclpy_implementation.WaitSet)
        self._glanced_s = 0.0

    def can_execute(self, entity: Any) -> bool:
        return not isinstance(entity, Timer | Subscription) and super().can_execute(entity)

    def turn(self) -> None:
        """Wait a quarter of a second at most, and serve once whatever is ready."""
        node = self._node
        timers, subscriptions = list(node.timers), list(node.subscriptions)
        services = [service for service in node.services if service not in self._seldom]
        ready = self._wait(timers, subscriptions, list(node.clients), services)
        for timer in timers:
            if timer.handle.pointer in ready and not timer.is_canceled():
                timer.handle.call_timer()
                timer.callback()
        for subscription in subscriptions:
            if subscription.handle.pointer in ready and (taken := _take(subscription)):
                callback = subscription.callback
                callback(*taken if isinstance(callback, WithSender) else taken[:1])
        if any(other.handle.pointer in ready for other in (*node.clients, *services)):
            self._serve_the_rest()
            self._glanced_s = 0.0  # What waits for a response runs in a further round.
        # A QoS event ends each wait, with nothing ready, until it has been served.
        if not ready or time.monotonic() - self._glanced_s >= _GLANCE_S:
            self._glanced_s = time.monotonic()
            self._serve_the_rest()

    def _wait(
        self, timers: list[Any], subscriptions: list[Any], clients: list[Any], services: list[Any]
    ) -> set[int]:
        """The addresses of those that are ready."""
        counts = (len(subscriptions), 0, len(timers), len(clients), len(services), 0)
        wait_set = self._wait_set(*counts, self.context.handle)
        wait_set.clear_entities()
        kinds = {
            "timer": (timers, wait_set.add_timer),
            "subscription": (subscriptions, wait_set.add_subscription),
            "client": (clients, wait_set.add_client),
            "service": (services, wait_set.add_service),
        }
        for entities, add in kinds.values():
            for entity in entities:
                add(entity.handle)
        wait_set.wait(round(_GLANCE_S * 1e9))
        return {address for kind in kinds for address in wait_set.get_ready_entities(kind)}

    def _serve_the_rest(self) -> None:
        with contextlib.suppress(TimeoutException):
            while True:
                task, _, _ = self.wait_for_ready_callbacks(timeout_sec=0)
                task()
                if error := task.exception():
                    raise error


def _take(subscription: Any) -> Any:
    """A message and its details. None if there is none, or a callback has just unsubscribed."""
    try:
        with subscription.handle:
            return subscription.handle.take_message(subscription.msg_type, False)
    except InvalidHandle:
        return None
