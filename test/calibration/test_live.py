"""Calibration as a person meets it: the command, a real stream, the page and the files."""

import contextlib
import json
import re
import signal
import stat
import time
from urllib.request import urlopen

import mne
import pytest

from mi_bci_nodes.profiles.profile import Profile
from testbed.live.headset import noise_headset
from testbed.processes import Running
from testbed.realtime import WATCHER, repeating

pytestmark = pytest.mark.live

SHORT = ["--rest-s", 6, "--gestures", 3, "--relax-s", 1.5, "--imagery-s", 2, "--pause-s", 0]


def events_by_mne(path):
    names = mne.io.read_raw(path, verbose="error").annotations.description
    return [name.removeprefix("Comment/") for name in names if name.startswith("Comment/")]


def press_start(page, calibration):
    calibration.wait_for("Press Start")
    page.goto(re.search(r"http://\S+", calibration.output)[0])
    page.click("#start-or-pause:text-is('Start')")


@contextlib.contextmanager
def poses_while_stopped(port):
    """When the odometry first and last showed each pose, while the stop button's stop stood."""
    seen = {}

    def look():
        time.sleep(0.1)
        with urlopen(f"http://127.0.0.1:{port}/state") as answer:
            state = json.load(answer)
        if "stop button" in state["status"]["reason"]:
            now_s = state["sent_s"]
            seen.setdefault(tuple(state["pose"]), [now_s, now_s])[1] = now_s

    with repeating(look, WATCHER):
        yield seen


@pytest.mark.usefixtures("ros")
def test_calibrate_be_killed_go_on_drive_and_press_stop(page, tmp_path):
    from testbed.chromium import free_port
    from testbed.live.rig import within

    port = free_port()
    command = [
        "calibrate",
        "--simulate",
        "--headless",
        "--wait-for-start",
        "--console-port",
        port,
        "--decoder",
        "tangent",
    ]
    with Running(tmp_path, *command, *SHORT, "--blocks", 8, "--trials", 2) as first:
        press_start(page, first)
        for title in ("Rest", "Clench", "Blink twice", "Left hand", "Right hand"):
            page.wait_for_selector(f"#stage-title:text-is('{title}')")
        first.wait_for("Saved: right hand")
        first.process.send_signal(signal.SIGKILL)
    saved = [line[7:-1].replace(" ", "_") for line in first.output.splitlines() if "Saved:" in line]
    [session] = Profile("simulated").sessions()
    [part] = session.recordings()
    assert [name for name in events_by_mne(part) if name != "rest"] == saved[1:]
    before = {path: path.read_bytes() for path in session.folder.iterdir()}
    page.wait_for_selector("#alert:has-text('No connection')")

    with Running(tmp_path, *command, "--practice") as second:
        press_start(page, second)
        page.wait_for_selector("#feedback")
        second.wait_for("The report is", timeout_s=400)
        page.wait_for_selector("#stage-title:text-is('Ready to drive')")
        assert "synthetic" in page.text_content("#stage-text")
        page.wait_for_selector("#forward.active")
        # The simulated rider sets off again within seconds, which a busy browser may miss.
        with poses_while_stopped(port) as seen:
            page.click("#stop")
            assert within(10, lambda: any(last - first > 1 for first, last in list(seen.values())))
        second.process.send_signal(signal.SIGINT)
        assert second.process.wait(30) == 0

    assert {path: path.read_bytes() for path in before} == before
    names = [name for path in session.recordings() for name in events_by_mne(path)]
    assert [names.count(name) for name in ("clench", "left_hand", "right_hand")] == [3, 8, 8]
    assert "Confusion matrix" in session.report_path.read_text()
    profile = Profile("simulated").folder
    assert not any(
        stat.S_IMODE(path.stat().st_mode) & 0o077 for path in [profile, *profile.rglob("*")]
    )


@pytest.mark.long
def test_bad_contacts_are_named_and_a_person_with_no_clench_must_not_drive(mi_bci, tmp_path):
    with noise_headset(["F8", "FC4", "C3"]) as headset:
        headset.trouble = lambda data_uv: data_uv * [[1], [1], [0]]
        options = ["--headless", "--json", "--stream", headset.name, "--paradigm", "none"]
        with Running(tmp_path, "calibrate", *options, *SHORT) as calibration:
            calibration.wait_for("Bad contacts: C3 (flat)")
            headset.trouble = None
            calibration.wait_for("Saved: clench")
            headset.stalled = True
            with pytest.raises(AssertionError):
                calibration.wait_for("Saved: blink", timeout_s=3)
            headset.stalled = False
            assert calibration.process.wait(120) == 1
    assert json.loads(calibration.output.splitlines()[-1])["verdict"] == "must_not_drive"
    refused = mi_bci("run", "--profile", "default", "--controller", "none")
    assert refused.returncode == 2
    assert "must not drive" in refused.stderr
