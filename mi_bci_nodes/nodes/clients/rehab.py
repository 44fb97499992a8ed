"""Lets a command follow a therapy session, and call its services."""

import contextlib
from collections.abc import Callable, Iterator
from typing import Any

from diagnostic_msgs.msg import DiagnosticStatus
from std_srvs.srv import Trigger

from mi_bci_nodes.nodes import topics
from mi_bci_nodes.nodes.clients.client_node import client_node
from mi_bci_nodes.nodes.messages.rehab import to_status
from mi_bci_nodes.therapy.status import TherapyStatus


class RehabClient:
    def __init__(self, node: Any, executor: Any) -> None:
        self.status = TherapyStatus()
        self.node, self._executor = node, executor
        services = (
            topics.STOP_SERVICE,
            topics.RESUME_SERVICE,
            topics.RETURN_SERVICE,
            topics.CHECK_RANGE_SERVICE,
            topics.SET_LIMIT_SERVICE,
            topics.CONFIRM_ZERO_SERVICE,
        )
        self._clients = {name: node.create_client(Trigger, name) for name in services}
        topic = topics.REHAB_STATUS
        node.create_subscription(topic.kind, topic.name, self._on_status, topic.qos)

    def wait_for_news(self) -> None:
        self._executor.spin_once(timeout_sec=0.02)

    def call(self, service: str, on_refusal: Callable[[str], None]) -> None:
        def on_message(future: Any) -> None:
            if not future.result().success:
                on_refusal(future.result().message)

        if self._clients[service].service_is_ready():
            self._clients[service].call_async(Trigger.Request()).add_done_callback(on_message)
        else:
            on_refusal("The driver is not running.")

    def _on_status(self, message: DiagnosticStatus) -> None:
        self.status = to_status(message)


@contextlib.contextmanager
def rehab_client(domain: int | None) -> Iterator[RehabClient]:
    """None is the user's own ROS domain."""
    with client_node("rehab_client", domain) as (node, executor):
        yield RehabClient(node, executor)
