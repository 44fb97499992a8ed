"""Start, Pause and Redo, and a verdict that stays."""

import re

import pytest

from mi_bci_nodes.calibration import analysis
from mi_bci_nodes.calibration.steps import gesture_steps
from mi_bci_nodes.calibration.timeline import REDONE, Timeline
from mi_bci_nodes.decoding.preprocessing.channels import covers_motor_cortex
from mi_bci_nodes.eeg.recording import Event
from mi_bci_nodes.eeg.samples import Montage
from mi_bci_nodes.profiles.plan import Plan
from mi_bci_nodes.profiles.profile import Profile
from testbed.processes import Running


def test_a_redone_step_is_struck_out_and_asked_for_again():
    done = analysis.count_events([])
    done.update(clench=2, blink=2)
    timeline = Timeline(gesture_steps(Plan(gestures=3), done), 0.0)
    assert not timeline.can_redo
    timeline.advance(3.0)
    assert timeline.advance(5.5) == [Event("clench", 3.0, 2.5)]
    assert timeline.redo(6.0) == [Event(REDONE, 3.0, 2.5)]
    assert (timeline.step[-1].marker, timeline.left_s(6.0)) == ("clench", 11.0)


def test_a_muse_cannot_see_imagery_but_an_epoc_can():
    assert not covers_motor_cortex(Montage(("TP9", "AF7", "AF8", "TP10"), 256.0))
    assert covers_motor_cortex(Montage(("AF3", "F7", "F3", "FC5", "FC6", "F4", "F8"), 128.0))


@pytest.mark.live
@pytest.mark.long
def test_start_pause_redo_and_a_verdict_that_outlasts_the_program(page, tmp_path):
    short = ["--paradigm", "none", "--rest-s", 6, "--gestures", 3]
    words = ["calibrate", "--simulate", "--headless", "--wait-for-start", *short]
    with Running(tmp_path, *words) as calibration:
        calibration.wait_for("Press Start")
        page.goto(re.search(r"http://\S+", calibration.output)[0])
        page.wait_for_selector("#stage-title:text-is('Ready to calibrate')")
        assert not Profile("simulated").sessions()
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
