import signal

import pytest

pytest.importorskip("rclpy")

from std_msgs.msg import Bool

from mi_bci_nodes.nodes.clients.client_node import client_node
from mi_bci_nodes.system.signals import ended_like_ctrl_c
from testbed.live.rig import within


def test_ctrl_c_while_rclpy_builds_a_message_is_still_ctrl_c(monkeypatch, own_domain):
    def interrupted(self):
        signal.raise_signal(signal.SIGINT)
        build(self)

    build, message = Bool.__init__, Bool()
    with client_node("client") as node:
        publisher = node.create_publisher(Bool, "news", 1)
        node.create_subscription(Bool, "news", lambda _: None, 1)
        monkeypatch.setattr(Bool, "__init__", interrupted)
        with ended_like_ctrl_c(), pytest.raises(KeyboardInterrupt):
            within(30, lambda: publisher.publish(message) or node.wait_for_news(0.1))
