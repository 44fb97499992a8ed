import json
import os
import subprocess
import sys

import pytest

from mi_bci_nodes.system.realtime import REFUSED, Priority

pytestmark = pytest.mark.usefixtures("own_domain")

# It prints its threads' priorities as it loads, and then with each of two diagnostics.
NODE = """
import json, os, signal
from mi_bci_nodes.nodes.support.base import DIAGNOSTICS, BciNode, Priority, spin

shown = []

def show(findings):
    threads = map(int, os.listdir("/proc/self/task"))
    shown.append([[os.sched_getparam(thread).sched_priority for thread in threads], findings])
    if len(shown) == 3:
        print(json.dumps(shown), flush=True)
        signal.raise_signal(signal.SIGTERM)

def make():
    node = BciNode("loading")
    show([])
    node.subscribe(DIAGNOSTICS, lambda all: show([(ord(x.level), x.message) for x in all.status]))
    return node

spin(make, Priority.STOP_PATH)
"""


def as_a_usual_user(*words):
    prefix = ["prlimit", "--rtprio=0"]
    if not os.geteuid():
        prefix += ["setpriv", "--bounding-set=-sys_nice", "--inh-caps=-sys_nice"]
    command = [*prefix, sys.executable, *words]
    return subprocess.run(command, capture_output=True, text=True, timeout=120)


def test_a_node_that_is_refused_it_says_so_once_in_its_log_and_always_in_diagnostics():
    done = as_a_usual_user("-c", NODE)
    assert done.stderr.count(REFUSED) == 1
    *_, (_, findings) = json.loads(done.stdout)
    assert findings == [[0, "OK"], [1, REFUSED]]


def test_doctor_warns_of_a_refusal():
    done = as_a_usual_user("-m", "mi_bci_nodes", "doctor", "--stream", "absent")
    assert f"WARNING  priority  {REFUSED}" in done.stdout


def test_a_node_loads_at_the_usual_priority_and_then_runs_every_thread_in_real_time():
    """Nodes that loaded in real time would starve the serial link of a chair that is driving."""
    priority = Priority.STOP_PATH.value
    if subprocess.run(["chrt", "--rr", str(priority), "true"], capture_output=True).returncode:
        pytest.skip("this user may not take real-time priority")
    shown = subprocess.check_output([sys.executable, "-c", NODE], timeout=120)
    (loading, _), _, (running, _) = json.loads(shown)
    assert len(loading) > 1, "the middleware's threads are there by now"
    assert set(loading) == {0}
    assert set(running) == {priority}
