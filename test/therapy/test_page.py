"""The therapist's page in a real browser, through the console and the driver to the device."""

import pytest

from mi_bci_nodes.causes import Code
from mi_bci_nodes.console.secret import start_secret
from testbed.processes import free_port
from testbed.realtime import give_children_realtime_priority

pytestmark = [pytest.mark.long, pytest.mark.live, pytest.mark.usefixtures("ros")]


def hold_until(browser, rig, button, condition, fault=None):
    give_children_realtime_priority()
    rig.settle(fault)
    browser.locator(button).hover()
    browser.mouse.down()
    rig.until(lambda: rig.status.held)
    rig.until(condition, unless=rig.halt_reason)


def test_the_therapist_checks_the_range_and_returns_a_clenching_patient(request, tmp_path):
    from testbed.live.rig import PATIENCE_S, within
    from testbed.live.therapy_rig import TherapyRig

    browser, port = request.getfixturevalue("page"), free_port()
    with TherapyRig(tmp_path, "trajectory", console_port=port, limits="") as rig:
        rig.settle(Code.UNCHECKED)
        browser.wait_for_timeout(2000)
        browser.goto(f"http://127.0.0.1:{port}/{start_secret()}/")
        for action in ("press_return", "press_check", "hold", "set_limit"):
            assert browser.request.post(f"http://127.0.0.1:{port}/{action}").status == 403

        hold_until(browser, rig, "#hold-check", lambda: rig.angle_deg > 30, Code.UNCHECKED)
        browser.mouse.up()
        browser.wait_for_timeout(800)
        assert "Set the limit here" in browser.text_content("#reason")
        limit_deg = rig.angle_deg
        browser.click("#set-limit")
        assert within(PATIENCE_S, lambda: rig.status.checked)
        assert dict(rig.status.limits)["left_hand"] == pytest.approx(limit_deg, abs=0.2)

        rig.headset.clench(4)
        hold_until(
            browser, rig, "#hold-return", lambda: rig.angle_deg < limit_deg - 10, Code.JAW_CLENCHED
        )
        browser.route("**/hold", lambda _: None)  # The page falls silent with the button down.
        browser.wait_for_timeout(1000)
        assert rig.status.reason.code is Code.RELEASED
        assert rig.angle_deg > limit_deg - 20

        browser.close()
        rig.settle(Code.NO_PAGE)
