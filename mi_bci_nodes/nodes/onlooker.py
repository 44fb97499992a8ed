"""Lets a command follow a simulated journey through the graph's topics."""

import contextlib
from collections.abc import Callable, Iterator

import rclpy
from rclpy.context import Context
from rclpy.executors import SingleThreadedExecutor

from mi_bci_nodes.control.status import Status
from mi_bci_nodes.network import stay_on_this_computer
from mi_bci_nodes.nodes import topics
from mi_bci_nodes.nodes.messages.motion import to_pose
from mi_bci_nodes.nodes.messages.status import to_record
from mi_bci_nodes.sim.progress import Journey, Score


@contextlib.contextmanager
def watching(journey: Journey, domain: int) -> Iterator[Callable[[], None]]:
    """Yields a function that waits briefly for news, and enters it in `journey`."""
    stay_on_this_computer()
    context = Context()
    context.init(args=[], domain_id=domain)
    node = rclpy.create_node("onlooker", context=context)
    for topic, callback in (
        (topics.SIM_POSE, lambda message: journey.see_pose(to_pose(message.pose))),
        (topics.STATUS, lambda message: journey.see_status(to_record(Status, message))),
        (topics.SIM_STATUS, lambda message: setattr(journey, "score", to_record(Score, message))),
    ):
        node.create_subscription(topic.kind, topic.name, callback, topic.qos)
    executor = SingleThreadedExecutor(context=context)
    executor.add_node(node)
    try:
        yield lambda: executor.spin_once(timeout_sec=0.1)
    finally:
        executor.shutdown()
        node.destroy_node()
        context.shutdown()
