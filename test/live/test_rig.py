"""The rig itself must not fail a test, or a soak, that the graph would have passed."""

import sys

import pytest

pytest.importorskip("rclpy")

from mi_bci_nodes.nodes import topics
from testbed.live.rig import Rig

pytestmark = pytest.mark.live


@pytest.fixture
def frequent_thread_switches():
    before_s = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    yield
    sys.setswitchinterval(before_s)


def test_publishers_and_subscriptions_are_destroyed_while_the_rig_spins(frequent_thread_switches):
    with Rig() as rig:
        before = [*rig.node.publishers, *rig.node.subscriptions]
        for _ in range(20):
            made = [rig.publisher(topics.GESTURES) for _ in range(3)]
            made += [rig.subscribe(topics.STATUS, print) for _ in range(3)]
            for endpoint in made:
                rig.destroy(endpoint)
        assert [*rig.node.publishers, *rig.node.subscriptions] == before
