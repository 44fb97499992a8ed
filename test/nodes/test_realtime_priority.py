import json
import os
import subprocess
import sys

import pytest

from mi_bci_nodes.launching.domain import private_domain
from mi_bci_nodes.system.realtime import REFUSED, Priority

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

REPORTING_NODE = """
import signal
from mi_bci_nodes.nodes.support.base import DIAGNOSTICS, BciNode, Priority, spin

heard = []

def hear(array):
    heard.append([(ord(one.level), one.message) for one in array.status])
    if len(heard) == 2:
        print(heard[-1], flush=True)
        signal.raise_signal(signal.SIGTERM)

def make():
    node = BciNode("refused")
    node.subscribe(DIAGNOSTICS, hear)
    return node

spin(make, Priority.STOP_PATH)
"""


def as_a_usual_user(*words):
    prefix = ["prlimit", "--rtprio=0"]
    if not os.geteuid():
        prefix += ["setpriv", "--bounding-set=-sys_nice", "--inh-caps=-sys_nice"]
    with private_domain() as domain:
        environment = {**os.environ, "ROS_DOMAIN_ID": str(domain)}
        command = [*prefix, sys.executable, *words]
        return subprocess.run(command, env=environment, capture_output=True, text=True, timeout=120)


def test_a_node_that_is_refused_it_says_so_once_in_its_log_and_always_in_diagnostics():
    done = as_a_usual_user("-c", REPORTING_NODE)
    assert done.stderr.count(REFUSED) == 1
    assert done.stdout.strip() == str([(0, "OK"), (1, REFUSED)])


def test_doctor_warns_of_a_refusal():
    done = as_a_usual_user("-m", "mi_bci_nodes", "doctor", "--stream", "absent")
    assert f"WARNING  priority  {REFUSED}" in done.stdout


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
