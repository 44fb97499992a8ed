"""How a node listens to `e_stop`. The chair's supervisor and the therapy driver both use this."""

import json
from collections.abc import Callable
from dataclasses import replace

from std_msgs.msg import Bool

from mi_bci_nodes.control.inputs import StopSwitches
from mi_bci_nodes.graph.restart_state import recall, remember
from mi_bci_nodes.nodes.support.base import BciNode
from mi_bci_nodes.nodes.support.executor import WithSender
from mi_bci_nodes.nodes.topics import E_STOP


def subscribe_to_e_stop(node: BciNode, on_e_stop: Callable[[bool], None]) -> None:
    """`on_e_stop` is told whether the stop is pressed, and may hear one message several times.

    A press outlasts the node. So if it has been started again, `on_e_stop` may be called at once.
    """

    def present() -> set[str]:
        senders = node.get_publishers_info_by_topic(node.resolve_topic_name(E_STOP.name))
        return {bytes(sender.endpoint_gid).hex() for sender in senders}

    def on_message(message: Bool, gid: bytes) -> None:
        news = switches.on_message(gid.hex(), message.data)
        on_e_stop(switches.any_pressed)
        if news:
            remember("e_stop", json.dumps(switches.pressed))

    kept = recall("e_stop") or "{}"
    remember("e_stop", kept)  # Now, so that a disk that fills up later cannot refuse a press.
    switches = StopSwitches(present, json.loads(kept))
    if switches.any_pressed:
        on_e_stop(True)
    # The first hears a latched press from before start-up, the second loses nothing, and the
    # third also hears best-effort publishers.
    for topic in (replace(E_STOP, latched=True), E_STOP, E_STOP.from_anyone()):
        node.subscribe(topic, WithSender(on_message))
