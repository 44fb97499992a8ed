"""A node within a command's own process, through which it follows the graph."""

import contextlib
from collections.abc import Iterator
from typing import Any

import rclpy
from rclpy.context import Context
from rclpy.executors import SingleThreadedExecutor

from mi_bci_nodes.nodes.support.middleware import kept_on_loopback, prepare_for_ros
from mi_bci_nodes.system.signals import signals_deferred


class _InterruptibleExecutor(SingleThreadedExecutor):  # type: ignore[misc]
    def spin_once(self, timeout_sec: float) -> None:
        """Ctrl-C waits for the end of this: while rclpy builds a message, it is a RuntimeError."""
        with signals_deferred():
            super().spin_once(timeout_sec)


@contextlib.contextmanager
def client_node(name: str, domain: int | None) -> Iterator[tuple[Any, Any]]:
    """The node and its executor. None is the user's own ROS domain."""
    prepare_for_ros()
    with contextlib.ExitStack() as held:
        context = Context()
        context.init(args=[], domain_id=domain)
        held.callback(context.shutdown)
        with kept_on_loopback():
            node = rclpy.create_node(name, context=context)
            held.callback(node.destroy_node)
        executor = _InterruptibleExecutor(context=context)
        held.callback(executor.shutdown)
        executor.add_node(node)
        yield node, executor
