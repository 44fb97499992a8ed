"""What `mi-bci attend` sends to the supervisor, and hears from it."""

import time
from typing import Any

from geometry_msgs.msg import Twist, TwistStamped

from mi_bci_nodes.motors.motion import Velocity
from mi_bci_nodes.nodes import topics
from mi_bci_nodes.nodes.messages.motion import from_velocity
from mi_bci_nodes.validation.errors import InputError


class AttendantLink:
    """Sends `Twist` or `TwistStamped`, whichever the supervisor takes."""

    def __init__(self, node: Any, executor: Any, namespace: str, wait_s: float) -> None:
        self._node, self._executor = node, executor
        self.reason = ""
        """The supervisor's latest word on why the chair moves or not."""
        status, topic = topics.STATUS.within(namespace), topics.ATTENDANT.within(namespace)
        node.create_subscription(status.kind, status.name, self._on_status, status.qos)
        name, until_s = topic.name, time.monotonic() + wait_s
        while not (self.reason and (listeners := node.get_subscriptions_info_by_topic(name))):
            if time.monotonic() > until_s:
                raise InputError(
                    f"No supervisor listens to {name}. Start `mi-bci run` (with no headset, add "
                    "--attendant-only), and use its ROS_DOMAIN_ID and --namespace here."
                )
            executor.spin_once(timeout_sec=0.1)
        self._stamped = any(one.topic_type.endswith("TwistStamped") for one in listeners)
        self._publisher = node.create_publisher(
            TwistStamped if self._stamped else Twist, topic.name, topic.qos
        )

    def send(self, velocity: Velocity) -> None:
        stamp = self._node.get_clock().now().to_msg() if self._stamped else None
        self._publisher.publish(from_velocity(velocity, stamp))

    def listen(self) -> None:
        self._executor.spin_once(timeout_sec=0.0)

    def _on_status(self, status: Any) -> None:
        self.reason = status.message
