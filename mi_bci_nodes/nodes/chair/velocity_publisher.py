"""Publishes velocities as `Twist` or `TwistStamped`, whichever the topic carries."""

from geometry_msgs.msg import TwistStamped

from mi_bci_nodes.motors.motion import Velocity
from mi_bci_nodes.nodes.messages.motion import from_velocity
from mi_bci_nodes.nodes.support.base import BciNode
from mi_bci_nodes.nodes.topics import Topic


class VelocityPublisher:
    def __init__(self, node: BciNode, topic: Topic) -> None:
        self._node = node
        self._stamped = topic.kind is TwistStamped
        self._publisher = node.publisher(topic)

    def publish(self, velocity: Velocity) -> None:
        stamp = self._node.stamp() if self._stamped else None
        self._publisher.publish(from_velocity(velocity, stamp))
