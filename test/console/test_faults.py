"""The page names a cause that is present, and none that is not. Sessions run in virtual time."""

import re
from functools import partial

import pytest

from mi_bci_nodes.causes import Cause, Code
from mi_bci_nodes.console.sections import plain, therapy_section
from mi_bci_nodes.driving.status import Status
from mi_bci_nodes.gestures.reading import SignalFault
from mi_bci_nodes.motors.report import DriverReport
from mi_bci_nodes.safety.faults import Source
from mi_bci_nodes.safety.settings import DriveSettings
from mi_bci_nodes.therapy.status import TherapyStatus, stage
from mi_bci_nodes.wording import text
from test.driving.bench import SupervisorBench
from test.therapy.bench import SessionBench
from testbed.driving.way_trials import WayRig, room

from .faults import changed, in_pairs_and_at_random, is_truthful, named, pressed, silenced

pytestmark = pytest.mark.live


@pytest.fixture
def look(page, console, caught_up):
    """Shows the status of a drive or a therapy session, and returns the banner's words."""
    page.goto(console.url)

    def look(status):
        if isinstance(status, Status):
            console.screen.show("status", plain(status))
        else:
            console.screen.show("stage", plain(stage(status)))
            console.screen.show("therapy", therapy_section(status))
        caught_up()
        return page.text_content("#reason")

    return look


def test_faults_in_pairs_and_at_random_in_a_drive(page, look):
    bench = SupervisorBench().drive()
    watch, second = bench.supervisor.watch, Cause(Code.SECOND_PUBLISHER, "odom")
    faults = {
        "emergency_stop": partial(pressed, watch.e_stop, bench),
        "no_eeg": partial(silenced, bench, "eeg"),
        "lidar": partial(silenced, bench, "scan"),
        "cable": partial(changed, bench, report=DriverReport(Cause(Code.SERIAL_LINK), False, 1)),
        "second_program": partial(changed, watch, outside={Source.SHARED_TOPICS: second}),
    }
    for present in in_pairs_and_at_random(faults, 12):
        bench.run(0.9)
        look(bench.status)
        assert is_truthful(named(page), present), (present, page.inner_text("#state"))
        assert (page.text_content("#headline") == "Cannot drive") == bool(present)
        if not present:
            bench.drive()


def test_faults_in_pairs_and_at_random_in_therapy(page, look):
    bench = SessionBench("trajectory").moving()
    faults = {
        "emergency_stop": partial(pressed, bench.session.monitor.e_stop, bench),
        "jaw_electrodes": partial(changed, bench, signal_fault=SignalFault.FLAT),
        "program_silent": partial(changed, bench, decoder=False),
        "not_saved": partial(changed, bench.session.monitor, log_failure="The disk is full."),
    }
    for present in in_pairs_and_at_random(faults, 12):
        bench.run(0.9)
        look(bench.status)
        assert is_truthful(named(page), present), (present, page.inner_text("#state"))
        assert bool(bench.session.resume(bench.now_s)) == bool(present)  # Its refusal lingers.
        bench.run(0.1)


def test_a_stuck_wheel_is_not_said_to_have_cleared_until_the_chair_is_tried_again(page, look):
    rig = WayRig(room(), drive=DriveSettings(shared_control=False, confirm=False)).arm()
    rig.board.encoder_gains = (0.0, 1.0)
    rig.until(lambda: rig.status.highlight.value == "forward")
    assert rig.run(0.6).blink().until(lambda: rig.status.fault)
    assert rig.until(lambda: not rig.status.fault)
    for parked in (True, False):
        rig.supervisor.on_park(parked, rig.now_s)
    said = look(rig.run(4).status)
    assert said.startswith("At the last move: A wheel does not turn. Free it.")
    assert not re.search("cleared|Ready", said)
    rig.board.encoder_gains = (1.0, 1.0)
    look(rig.arm().clench().status)
    assert not named(page)


def test_start_up_hides_no_emergency_stop(page, console, look):
    console.screen.show("setup", {"starting": True})
    for code, headline in ((Code.NO_SCAN, "Getting ready"), (Code.EMERGENCY_STOP, "Cannot drive")):
        look(Status(False, Cause(code), Cause(code)))
        assert page.text_content("#headline") == headline


def test_a_page_without_the_secret_names_no_button_that_it_lacks(page, console, look):
    page.goto(console.url.removesuffix(f"{console.secret}/"))
    assert text("page.unpark") not in look(Status(False, Cause(Code.PARKED), None, parked=True))
    for code in (Code.NOT_BEGUN, Code.AWAY, Code.LIMIT_DUE, Code.SERVOS_LOST_POWER):
        fault = None if code is Code.NOT_BEGUN else Cause(code, "left_hand")
        said = look(TherapyStatus(reason=Cause(Code.NOT_BEGUN), fault=fault))
        assert not re.search("press|button", said, re.IGNORECASE)
    console.screen.show("activity", {"kind": ""})
    page.wait_for_selector("#step-title")
    assert not re.search("stop|park", page.inner_text("body"), re.IGNORECASE)
