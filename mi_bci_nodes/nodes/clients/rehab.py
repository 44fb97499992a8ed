"""Lets a command follow a therapy session, and call its services."""

from collections.abc import Callable, Iterable
from typing import Any

from std_srvs.srv import Trigger

from mi_bci_nodes.nodes import topics
from mi_bci_nodes.nodes.clients.client_node import ClientNode
from mi_bci_nodes.nodes.messages.rehab import to_status
from mi_bci_nodes.therapy.status import TherapyStatus


class RehabClient:
    def __init__(self, node: ClientNode, services: Iterable[str]) -> None:
        self.node, self.status = node, TherapyStatus()
        self._clients = {name: node.create_client(Trigger, name) for name in services}
        node.subscribe(topics.REHAB_STATUS, lambda one: setattr(self, "status", to_status(one)))

    def call(self, service: str, on_refusal: Callable[[str], None]) -> None:
        def on_message(future: Any) -> None:
            if not future.result().success:
                on_refusal(future.result().message)

        if self._clients[service].service_is_ready():
            self._clients[service].call_async(Trigger.Request()).add_done_callback(on_message)
        else:
            on_refusal("The driver is not running.")
