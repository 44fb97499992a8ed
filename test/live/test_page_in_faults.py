"""Real faults of a live graph, as its page tells of them in real time."""

import time
from functools import partial

import pytest

pytest.importorskip("rclpy")

from mi_bci_nodes.console.secret import start_secret
from test.console.faults import in_pairs_and_at_random, is_truthful, named
from testbed.live import faults
from testbed.live.chair_rig import ChairRig
from testbed.live.rider import resting_headset
from testbed.processes import free_port

pytestmark = [pytest.mark.live, pytest.mark.long, pytest.mark.usefixtures("ros")]


def test_within_a_second_the_page_names_a_fault_that_is_present(page, tmp_path):
    """A headset or a board that is back is on probation at first, so clearing may take longer."""
    port = free_port()
    with ChairRig(tmp_path, resting_headset(), {"console.port": port}) as rig:
        rig.await_ready()
        page.goto(f"http://127.0.0.1:{port}/{start_secret()}/#helper")
        page.wait_for_selector("text=Every electrode sits well")
        page.click("#to-rider")
        makers = {
            "emergency_stop": partial(faults.changed, rig.cable.board, emergency_stop=True),
            "lidar": partial(faults.changed, rig, lidar_on=False),
            "no_eeg": partial(faults.stream_ended, rig),
            "cable": partial(faults.unplugged, rig),
        }
        before, slowest_s = set(), 0.0
        for present in in_pairs_and_at_random(makers, 8):
            began_s = time.monotonic()
            rig.until(lambda present=present: is_truthful(named(page), present))
            if present > before:
                slowest_s = max(slowest_s, time.monotonic() - began_s)
            rig.until(lambda present=present: is_truthful(named(page), present), lasting_s=1.0)
            before = present
        assert slowest_s < 1.0

        rig.cable.board.battery_v = 23.0
        page.wait_for_selector("#problems:has-text('battery is low')")
        rig.drive()
        page.close()
        rig.until(lambda: rig.cable.at_rest and rig.status.cause == "no_page")
