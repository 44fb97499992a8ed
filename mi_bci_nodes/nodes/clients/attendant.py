"""What `mi-bci attend` sends to the supervisor, and hears from it."""

import time
from dataclasses import replace

from geometry_msgs.msg import Twist, TwistStamped

from mi_bci_nodes.nodes import topics
from mi_bci_nodes.nodes.clients.client_node import ClientNode
from mi_bci_nodes.validation.errors import InputError


class AttendantLink:
    """Sends `Twist` or `TwistStamped`, whichever the supervisor takes."""

    def __init__(self, node: ClientNode, wait_s: float) -> None:
        self.reason = ""
        """The supervisor's latest word on why the chair moves or not."""
        node.subscribe(topics.STATUS, lambda status: setattr(self, "reason", status.message))
        name, until_s = node.resolve_topic_name(topics.ATTENDANT.name), time.monotonic() + wait_s
        while not (self.reason and (listeners := node.get_subscriptions_info_by_topic(name))):
            if time.monotonic() > until_s:
                raise InputError(
                    f"No supervisor listens to {name}. Start `mi-bci run` (with no headset, add "
                    "--attendant-only), and use its ROS_DOMAIN_ID and --namespace here."
                )
            node.wait_for_news(0.1)
        stamped = any(one.topic_type.endswith("TwistStamped") for one in listeners)
        topic = replace(topics.ATTENDANT, kind=TwistStamped if stamped else Twist)
        self.send = node.velocity_sender(topic)
