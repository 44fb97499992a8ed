import signal
import time

import pytest

from mi_bci_nodes.launching.domain import private_domain
from mi_bci_nodes.system.signals import ended_like_ctrl_c


@pytest.mark.usefixtures("ros")
def test_ctrl_c_while_rclpy_builds_a_message_is_still_ctrl_c(monkeypatch):
    from std_msgs.msg import Bool

    from mi_bci_nodes.nodes.clients import client_node

    def interrupted(self):
        signal.raise_signal(signal.SIGINT)
        build(self)

    def listen():
        deadline_s = time.monotonic() + 30
        while time.monotonic() < deadline_s:
            publisher.publish(message)
            node.wait_for_news(0.1)

    build, message = Bool.__init__, Bool()
    with private_domain() as domain, client_node.client_node("client", domain) as node:
        publisher = node.create_publisher(Bool, "news", 1)
        node.create_subscription(Bool, "news", lambda _: None, 1)
        monkeypatch.setattr(Bool, "__init__", interrupted)
        with ended_like_ctrl_c(), pytest.raises(KeyboardInterrupt):
            listen()
