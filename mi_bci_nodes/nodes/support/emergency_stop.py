"""How a node listens to `e_stop`. The chair's supervisor and the therapy driver both use this."""

import time
from collections.abc import Callable
from dataclasses import replace

from std_msgs.msg import Bool

from mi_bci_nodes.launching.restart_state import recall, remember
from mi_bci_nodes.nodes.support.base import BciNode
from mi_bci_nodes.nodes.support.executor import WithSender
from mi_bci_nodes.nodes.topics import E_STOP
from mi_bci_nodes.safety.emergency_stop import EmergencyStop


def subscribe_to_e_stop(node: BciNode, stop: EmergencyStop, on_press: Callable[[], None]) -> None:
    """Keeps `stop` up to date, also with what it knew before the node was started again."""

    def publishers() -> set[str]:
        senders = node.get_publishers_info_by_topic(node.resolve_topic_name(E_STOP.name))
        return {bytes(sender.endpoint_gid).hex() for sender in senders}

    def on_message(message: Bool, gid: bytes) -> None:
        is_news = stop.on_message(message.data, time.monotonic(), gid.hex(), publishers)
        if message.data:
            on_press()
        if is_news:
            remember("e_stop", stop.state)

    stop.restore(recall("e_stop") or "{}")
    remember("e_stop", stop.state)  # Now, so that a disk that fills up later cannot refuse a press.
    # The first hears a latched press from before start-up, the second loses nothing, and the
    # third also hears best-effort publishers.
    for topic in (replace(E_STOP, latched=True), E_STOP, E_STOP.from_anyone()):
        node.subscribe(topic, WithSender(on_message))
