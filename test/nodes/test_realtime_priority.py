import json
import os
import subprocess
import sys

import pytest

from mi_bci_nodes.graph.domain import private_domain
from mi_bci_nodes.system.realtime import Priority

pytestmark = pytest.mark.usefixtures("ros")

NODE = """
import os, signal
from mi_bci_nodes.nodes.support.base import BciNode, spin
from mi_bci_nodes.system.realtime import Priority

def show():
    threads = map(int, os.listdir("/proc/self/task"))
    print([os.sched_getparam(thread).sched_priority for thread in threads], flush=True)

def make():
    node = BciNode("loading")
    show()
    node.every(0.1, lambda: (show(), signal.raise_signal(signal.SIGTERM)))
    return node

spin(make, Priority.STOP_PATH)
"""


def test_a_node_loads_at_the_usual_priority_and_then_runs_every_thread_in_real_time():
    """Nodes that loaded in real time would starve the serial link of a chair that is driving."""
    priority = Priority.STOP_PATH.value
    if subprocess.run(["chrt", "--rr", str(priority), "true"], capture_output=True).returncode:
        pytest.skip("this user may not take real-time priority")
    with private_domain() as domain:
        environment = {**os.environ, "ROS_DOMAIN_ID": str(domain)}
        shown = subprocess.check_output([sys.executable, "-c", NODE], env=environment, timeout=120)
    loading, running = map(json.loads, shown.splitlines())
    assert len(loading) > 1, "the middleware's threads are there by now"
    assert set(loading) == {0}
    assert set(running) == {priority}
