"""Safety rule 8: no fault needs a restart, and what a node knew outlasts it."""

import contextlib
import json
import os
import re
import shutil
import signal
import subprocess
import sys
import time
from urllib.request import Request, urlopen

import pytest

pytest.importorskip("rclpy")

from std_msgs.msg import Bool

from mi_bci_nodes.console.secret import start_secret
from mi_bci_nodes.eeg.reading import read_recording
from mi_bci_nodes.launching.domain import private_domain
from mi_bci_nodes.nodes import topics
from test.lacking import lacking
from testbed import ROOT
from testbed.live import faults
from testbed.live.chair_rig import ChairRig
from testbed.live.rider import resting_headset
from testbed.live.rig import within
from testbed.live.trial import ARM_AGAIN_S, keep_driving

from .conftest import jumping_clock

pytestmark = [pytest.mark.live, pytest.mark.long]


def ask(rig, name, method="GET"):
    """As the page does. None while the console does not answer."""
    try:
        port = re.match(r"\d+", (rig.folder / "console_port.state").read_text())[0]
        url = f"http://127.0.0.1:{port}/{start_secret()}/{name}"
        with urlopen(Request(url, method=method), timeout=5) as answer:
            return json.loads(answer.read() or "true")
    except (OSError, TypeError):
        return None


def supervised(rig, condition):
    return within(ARM_AGAIN_S, lambda: rig.graph.supervise() or condition())


def test_a_killed_console_stops_nothing_and_comes_back_to_the_same_page(rig):
    rig.drive()
    assert within(ARM_AGAIN_S, lambda: ask(rig, "state"))
    port = (rig.folder / "console_port.state").read_text()
    with faults.killed("console", rig):
        pass
    assert supervised(rig, lambda: ask(rig, "state"))
    assert rig.status.armed
    assert (rig.folder / "console_port.state").read_text() == port
    assert within(5.0, lambda: ask(rig, "stop", "POST"))
    assert within(1.0, lambda: rig.cable.braking)


def test_a_node_that_hangs_ends_itself_so_that_it_is_started_again():
    code = (
        "import time; from mi_bci_nodes.nodes.support.base import BciNode, spin\n"
        "def make():\n"
        "    node = BciNode('stuck'); node.every(0.1, lambda: time.sleep(600)); return node\n"
        "spin(make)"
    )
    with private_domain() as domain:
        environment = {**os.environ, "ROS_DOMAIN_ID": str(domain)}
        done = subprocess.run([sys.executable, "-c", code], env=environment, timeout=30)
    assert done.returncode == -signal.SIGALRM


def test_a_park_outlasts_the_supervisor(rig):
    rig.await_ready()
    assert within(ARM_AGAIN_S, lambda: ask(rig, "park", "POST"))
    with faults.killed("supervisor", rig):
        pass
    rig.await_ready()
    rig.try_to_arm()
    assert rig.status.parked
    assert not rig.status.armed
    assert within(ARM_AGAIN_S, lambda: ask(rig, "unpark", "POST"))
    rig.drive()


def test_a_pressed_emergency_stop_outlasts_the_supervisor(rig):
    rig.await_ready()
    button = rig.publisher(topics.E_STOP)
    try:
        assert within(
            5.0, lambda: button.publish(Bool(data=True)) or "emergency" in str(rig.status.fault)
        )
        time.sleep(0.2)
        with faults.killed("supervisor", rig):
            pass
        killed_s = time.monotonic()
        assert supervised(rig, lambda: rig.status_s > killed_s + 1)
        assert not within(5.0, lambda: not rig.status.fault)
        assert "emergency" in str(rig.status.fault)
    finally:
        within(5.0, lambda: button.publish(Bool(data=False)) or not rig.status.fault)
        rig.destroy(button)
    rig.drive()


def test_a_late_board_lidar_and_headset_are_named_and_waited_for(tmp_path):
    rig = ChairRig(tmp_path, resting_headset(), {"stream.wait_s": 1.0})
    rig.headset.switch_off()
    rig.cable.unplug()
    rig.lidar_on = False
    with rig:
        assert within(60.0, lambda: "does not exist" in str(rig.status.fault))
        assert within(ARM_AGAIN_S, lambda: ask(rig, "stop", "POST"))
        with rig.cable.lock:
            rig.cable.plug()
        assert within(ARM_AGAIN_S, lambda: "lidar" in str(rig.status.fault))
        rig.lidar_on = True
        assert within(ARM_AGAIN_S, lambda: "no fresh EEG" in str(rig.status.fault))
        assert within(ARM_AGAIN_S, lambda: "No LSL stream" in str(ask(rig, "state")))
        rig.headset.switch_on()
        assert within(ARM_AGAIN_S, lambda: not rig.status.fault)
        rig.graph.check()
        assert not rig.cable.starts


def test_attendant_only_obeys_no_eeg_that_is_on_the_graph(tmp_path):
    names = ["eeg_acquisition", "emg_detector", "supervisor", "wheelchair_driver"]
    with ChairRig(tmp_path, resting_headset(), {"attendant_only": True}, names) as rig:
        assert within(60.0, lambda: rig.problems.get("emg_detector") == "")
        assert within(ARM_AGAIN_S, lambda: "Only the attendant" in str(rig.status.fault))
        for _ in range(2):
            time.sleep(1.5)
            rig.try_to_arm()
            assert not rig.status.armed


def test_a_full_disk_stops_no_drive_and_a_restarted_recorder_overwrites_nothing(
    model, tmp_path, small_disk
):
    path = small_disk / "drive.vhdr"
    with ChairRig(tmp_path, resting_headset(), {"model": str(model), "record": str(path)}) as rig:
        rig.drive()
        with faults.killed("recorder", rig):
            pass
        second = path.with_stem("drive-2")
        assert supervised(rig, second.exists)
        rig.drive()
        rig.stop_reasons.clear()
        with contextlib.suppress(OSError):
            (small_disk / "filler").write_bytes(bytes(2_000_000))
        keep_driving(rig, 5)
        assert "No space left" in rig.problems["recorder"]
        assert rig.stop_reasons == []
    for part in (path, second):
        assert read_recording(part).duration_s > 0


def test_a_jump_of_the_wall_clock_stops_no_drive_and_loses_no_recording(model, tmp_path):
    if not shutil.which("cc"):
        lacking("needs a C compiler")
    command = [sys.executable, "-m", "test.live.wall_clock", model, tmp_path]
    environment = {**os.environ, **jumping_clock(tmp_path)}
    subprocess.run(command, cwd=ROOT, env=environment, timeout=300, check=True)


@pytest.fixture
def small_disk(tmp_path):
    folder = tmp_path / "disk"
    folder.mkdir()
    if subprocess.run(["mount", "-t", "tmpfs", "-o", "size=1m", "none", folder]).returncode:
        lacking("needs the right to mount a small file system")
    yield folder
    subprocess.run(["umount", folder], check=True)
