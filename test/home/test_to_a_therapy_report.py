"""From `mi-bci open` to a therapy report, by clicks alone."""

import pytest

from testbed.realtime import give_children_realtime_priority

from ..console import inspection

pytestmark = [pytest.mark.live, pytest.mark.usefixtures("ros")]

_START = "#therapy-start:visible:not([aria-disabled=true])"


def settle(page):
    page.wait_for_selector("#headline:text-is('Halted')")
    page.wait_for_timeout(800)  # Or a press would come too soon after a halt, or the last press.


def expect(page, wanted, timeout_s=30):
    """If it does not come, the page's own words say what stopped the session."""
    from playwright.sync_api import TimeoutError as GaveUp

    try:
        page.wait_for_selector(wanted, timeout=1000 * timeout_s)
    except GaveUp:
        pytest.fail(f"No {wanted}: {page.text_content('#state')} {page.text_content('#notice')}")


def start(page, until, timeout_s=30):
    settle(page)
    page.click(_START)
    expect(page, until, timeout_s)


def hold(page, button, until):
    give_children_realtime_priority()
    settle(page)
    page.hover(button)
    page.mouse.down()
    expect(page, until)
    page.mouse.up()
    settle(page)


def begin_therapy(page, home):
    page.goto(home.url)
    page.click("#add-person")
    page.click("text=Simulated headset")
    page.click("#finish")
    page.wait_for_selector("#step-title:text-is('Calibrate')")
    page.click("#go-therapy")
    page.click("#edit-plan")
    page.get_by_label("Left hand: how far").fill("20")
    page.get_by_label("Times each movement comes").fill("1")
    page.click("#begin")
    page.wait_for_selector("#hold-check:has-text('left hand, up to 20°')", timeout=300_000)
    page.wait_for_selector(_START)
    assert page.text_content("#headline") == "Halted"


def test_a_therapist_changes_a_plan_starts_pauses_and_gets_the_report(page, open_home):
    with open_home() as home:
        begin_therapy(page, home)
        for action in ("start", "press_check", "press_return", "hold", "set_limit", "finish"):
            assert page.request.post(home.public_url + action).status == 403
        start(page, "#therapy-pause:visible")
        page.close()
        page = page.context.new_page()
        page.wait_for_timeout(3000)
        page.goto(home.url)
        expect(page, "#reason:has-text('No screen was showing the cues')")
        start(page, "#therapy-pause:visible")
        page.click("#therapy-pause")
        start(page, ".session:visible", 60)
        assert "of 2 trials" in page.text_content(".session")
        faults = inspection.layout_faults(page, "home-therapy-report", moves=False)
        with page.expect_popup() as opened:
            page.click(".primary:text-is('Open the therapy report')")
        report = opened.value.text_content("body")
        assert "Person 1" in report
        assert "Short demo" in report
        for words in ("There was no range check", "No page shows the cues", "stop button"):
            assert words in report
    assert not faults, "\n".join(faults)


@pytest.mark.long
def test_a_therapist_checks_the_range_and_holds_the_return(page, open_home):
    """A hold ends when the browser is late by 120 ms, so this needs a computer to itself."""
    with open_home() as home:
        begin_therapy(page, home)
        hold(page, "#hold-check", r"#left-angles:text-matches('hand ([4-9]|\\d\\d)°')")
        page.click("#set-limit")
        expect(page, "#hold-check:has-text('right hand')")
        page.click("#finish")
        page.wait_for_selector("#notice:has-text('not at rest')")
        hold(page, "#hold-return", "#reason:has-text('back at rest')")
        page.click("#finish")
        page.wait_for_selector("#step-title:text-is('Therapy')")
