"""Steering by ways through the live graph, where a second process finds them."""

import signal
import time

import psutil
import pytest

pytest.importorskip("rclpy")

from mi_bci_nodes.nodes import topics
from mi_bci_nodes.steering.command import Command
from testbed.live import faults
from testbed.live.chair_rig import ChairRig
from testbed.live.rider import resting_headset

pytestmark = pytest.mark.live


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_no_stop_waits_for_the_way_finder_and_its_death_strands_nobody(tmp_path):
    settings = {"drive.shared_control": True, "drive.confirm": True}
    with ChairRig(tmp_path, resting_headset(), settings) as rig:
        markers = []
        rig.subscribe(topics.WAYS, lambda array: markers.extend(array.markers))
        rig.drive()
        assert any(len(marker.points) > 2 for marker in markers)
        [finder] = psutil.Process(rig.graph.processes["supervisor"].pid).children()
        finder.send_signal(signal.SIGSTOP)
        began_s = time.monotonic()
        rig.clench()
        rig.until(lambda: rig.cable.braking and rig.status.cause == "clench", 2.0)
        assert rig.cable.braked_s > began_s

        finder.send_signal(signal.SIGCONT)
        with faults.killed("supervisor", rig):
            rig.until(lambda: has_ended(finder), 10.0)
        rig.await_ready()
        supervisor = rig.graph.processes["supervisor"]
        psutil.Process(supervisor.pid).children()[0].kill()
        rig.until(lambda: supervisor.poll() is not None, 10.0)
        rig.await_ready()
        rig.arm()
        rig.choose(Command.FORWARD)
