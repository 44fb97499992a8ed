"""Calibration as a person meets it: the command, a real stream, the page and the files."""

import json
import re
import signal
import stat

import mne
import pytest

from mi_bci_nodes.calibration import analysis
from mi_bci_nodes.profiles.profile import CalibrationSession, Profile
from test.calibration.recorded import record_simulated
from testbed.live.headset import noise_headset
from testbed.processes import Running, free_port

pytestmark = pytest.mark.live

SHORT = ["--rest-s", 6, "--gestures", 3, "--relax-s", 1.5, "--imagery-s", 2, "--pause-s", 0]


def events_by_mne(path):
    names = mne.io.read_raw(path, verbose="error").annotations.description
    return [name.removeprefix("Comment/") for name in names if name.startswith("Comment/")]


def press_start(page, calibration):
    calibration.wait_for("Press Start")
    page.goto(re.search(r"http://\S+", calibration.output)[0])
    page.click("#start-or-pause:text-is('Start')")


@pytest.mark.usefixtures("ros")
def test_calibrate_be_killed_go_on_drive_and_press_stop(page, tmp_path):
    port = free_port()
    command = ["calibrate", "--simulate", "--headless", "--wait-for-start", "--decoder", "tangent"]
    command += ["--console-port", port]
    with Running(tmp_path, *command, *SHORT, "--blocks", 12, "--trials", 2) as first:
        press_start(page, first)
        for title in ("Rest", "Clench", "Blink twice"):
            page.wait_for_selector(f"#stage-title:text-is('{title}')")
        page.wait_for_selector("#stage-title:text-matches('(Left|Right) hand')")
        first.wait_for(" hand.")
        first.process.send_signal(signal.SIGKILL)
    saved = [line[7:-1].replace(" ", "_") for line in first.output.splitlines() if "Saved:" in line]
    [session] = map(CalibrationSession.open, Profile("simulated").calibration_folders())
    [part] = session.recordings()
    assert [name for name in events_by_mne(part) if name != "rest"] == saved[1:]
    done = analysis.count_events([analysis.read_part(part)])
    all_but_a_block = [cue for cue in session.plan.cues for _ in range(11 - done[cue])]
    record_simulated(session.new_recording(), all_but_a_block)
    before = {path: path.read_bytes() for path in session.folder.iterdir()}
    page.wait_for_selector("#alert:has-text('No connection')")

    with Running(tmp_path, *command, "--practice") as second:
        press_start(page, second)
        page.wait_for_selector("#feedback")
        second.wait_for("The report is", timeout_s=400)
        assert "of 24 held-out trials" in second.output
        page.wait_for_selector("#stage-title:text-is('Ready to drive')")
        assert "synthetic" in page.text_content("#stage-text")
        page.wait_for_selector("#lit.active")
        page.click("#stop")
        second.wait_for("Stopped by the stop button")
        second.process.send_signal(signal.SIGINT)
        assert second.process.wait(30) == 0

    assert {path: path.read_bytes() for path in before} == before
    names = [name for path in session.recordings() for name in events_by_mne(path)]
    assert [names.count(name) for name in ("clench", "left_hand", "right_hand")] == [3, 12, 12]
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


@pytest.mark.long
def test_start_pause_redo_and_a_verdict_that_outlasts_the_program(page, tmp_path):
    short = ["--paradigm", "none", "--rest-s", 6, "--gestures", 3]
    words = ["calibrate", "--simulate", "--headless", "--wait-for-start", *short]
    with Running(tmp_path, *words) as calibration:
        calibration.wait_for("Press Start")
        page.goto(re.search(r"http://\S+", calibration.output)[0])
        page.wait_for_selector("#stage-title:text-is('Ready to calibrate')")
        assert not Profile("simulated").calibration_folders()
        page.click("#start-or-pause:text-is('Start')")
        page.wait_for_selector("#reason:has-text('left')")
        calibration.wait_for("Saved: clench")
        page.click("#start-or-pause:text-is('Pause')")
        page.wait_for_selector("#stage-title:text-is('Paused')")
        page.click("#redo")
        calibration.wait_for("done again")
        page.click("#start-or-pause:text-is('Go on')")
        assert calibration.process.wait(120) == 0
    assert calibration.output.count("Saved: clench") == 4
    assert analysis.count_events(analysis.recorded(Profile("simulated").latest()))["clench"] == 3
    with page.expect_event("requestfailed"):  # By now the page has noticed.
        pass
    assert page.text_content("#stage-title") == "Ready to drive by blinks"
    assert not page.is_visible("#alert")
