"""When the last page that showed the cues goes, a calibration pauses and the chair stops."""

import time

import pytest

from mi_bci_nodes.causes import Code
from mi_bci_nodes.console.sections import plain
from mi_bci_nodes.motors.motion import Velocity
from test.driving.bench import SupervisorBench
from testbed.processes import Running


@pytest.mark.live
def test_a_calibration_pauses_until_someone_goes_on(page, tmp_path):
    words = ["--simulate", "--headless", "--wait-for-start", "--paradigm", "none"]
    with Running(tmp_path, "calibrate", *words) as calibration:
        page.goto(calibration.url)
        page.click("#start-or-pause:text-is('Start')")
        page.wait_for_selector("#stage-title:text-is('Rest')")
        page.goto("about:blank")
        calibration.wait_for("Paused: no page shows the cues")
        page.goto(calibration.url)
        page.wait_for_selector("#stage-text:has-text('No screen was showing the cues')")
        page.click("#start-or-pause:text-is('Go on')")
        page.wait_for_selector("#stage-title:text-is('Rest')")


@pytest.mark.live
def test_the_chair_stops_once_and_the_rider_is_not_stranded(page, console):
    bench, beats = SupervisorBench(forward_s=30, forward_m=10).drive(), []
    console.tell_of_pages(lambda: beats.append(1))
    console.screen.show("status", plain(bench.status))
    page.goto(console.url.removesuffix(f"{console.secret}/"))
    for _ in range(3):
        beats.clear()
        deadline_s = time.monotonic() + 60
        while not beats and time.monotonic() < deadline_s:
            page.wait_for_timeout(20)
        assert beats
        bench.supervisor.page.on_showing(bench.now_s)
        bench.run(1.5)
        assert bench.status.moving
    bench.run(0.6)
    assert bench.stopped
    assert bench.status.reason.code is Code.NO_PAGE
    assert bench.drive().status.armed


def test_a_page_that_goes_does_not_stop_the_attendant():
    bench = SupervisorBench()
    bench.supervisor.page.on_showing(bench.now_s)
    bench.attendant = Velocity()
    bench.run(1.0)
    bench.attendant = Velocity(0.1)
    bench.run(3.0)
    assert bench.status.attendant
