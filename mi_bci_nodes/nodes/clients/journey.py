"""Lets a command follow a simulated journey through the graph's topics."""

import contextlib
from collections.abc import Callable, Iterator

from mi_bci_nodes.driving.status import Status
from mi_bci_nodes.nodes import topics
from mi_bci_nodes.nodes.clients.client_node import client_node
from mi_bci_nodes.nodes.messages.motion import to_pose
from mi_bci_nodes.nodes.messages.status import to_record
from mi_bci_nodes.sim.progress import Journey, Score


@contextlib.contextmanager
def watching(journey: Journey, domain: int | None) -> Iterator[Callable[[], None]]:
    """Yields a function that waits briefly for news, and enters it in `journey`."""
    with client_node("journey_client", domain) as node:
        for topic, callback in (
            (topics.SIM_POSE, lambda one: journey.see_pose(to_pose(one.pose))),
            (topics.STATUS, lambda one: journey.see_status(to_record(Status, one))),
            (topics.SIM_STATUS, lambda one: setattr(journey, "score", to_record(Score, one))),
            (topics.SIM_GESTURES, lambda one: setattr(journey, "gestures", one.data)),
        ):
            node.subscribe(topic, callback)
        yield lambda: node.wait_for_news(0.1)
