"""A node within a command's own process, through which it follows the graph."""

import contextlib
from collections.abc import Callable, Iterator
from typing import Any

from geometry_msgs.msg import TwistStamped
from rclpy.context import Context
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node

from mi_bci_nodes.motors.motion import Velocity
from mi_bci_nodes.nodes.messages.motion import from_velocity
from mi_bci_nodes.nodes.support.middleware import kept_on_loopback, prepare_for_ros
from mi_bci_nodes.nodes.topics import Topic
from mi_bci_nodes.system.signals import signals_deferred
from mi_bci_nodes.validation.errors import InputError


class ClientNode(Node):  # type: ignore[misc]
    def subscribe(self, topic: Topic, callback: Callable[[Any], None]) -> None:
        self.create_subscription(topic.kind, topic.name, callback, topic.qos)

    def velocity_sender(self, topic: Topic) -> Callable[[Velocity], None]:
        publisher = self.create_publisher(topic.kind, topic.name, topic.qos)

        def send(velocity: Velocity) -> None:
            stamp = self.get_clock().now().to_msg() if topic.kind is TwistStamped else None
            publisher.publish(from_velocity(velocity, stamp))

        return send

    def wait_for_news(self, timeout_s: float) -> None:
        """Ctrl-C waits for the end of this: while rclpy builds a message, it is a RuntimeError."""
        with signals_deferred():
            self.executor.spin_once(timeout_sec=timeout_s)


@contextlib.contextmanager
def client_node(name: str, domain: int | None = None, namespace: str = "") -> Iterator[ClientNode]:
    """None is the user's own ROS domain."""
    names = [one for one in namespace.split("/") if one]
    if not all(one.isascii() and one.isidentifier() for one in names):
        raise InputError(f"{namespace!r} is no ROS namespace. Use letters, digits, _ and /.")
    prepare_for_ros()
    with contextlib.ExitStack() as held:
        context = Context()
        context.init(args=[], domain_id=domain)
        held.callback(context.shutdown)
        with kept_on_loopback():
            node = ClientNode(name, context=context, namespace="/".join(names))
            held.callback(node.destroy_node)
        executor = SingleThreadedExecutor(context=context)
        held.callback(executor.shutdown)
        executor.add_node(node)
        yield node
