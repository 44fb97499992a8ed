"""From `mi-bci open` to a finished practice, as someone who presses the one obvious button."""

import pytest

from ..console import inspection

pytestmark = [pytest.mark.live, pytest.mark.usefixtures("ros")]

MOST_CLICKS = 8


def test_the_obvious_button_leads_to_a_finished_practice(page, open_home):
    clicks = []

    def click(name):
        obvious = page.locator(".primary:visible")
        obvious.filter(has_text=name).wait_for()
        obvious.click()  # It fails if there are two.
        clicks.append(name)

    with open_home() as home:
        page.goto(home.url)
        click("Add this person")
        click("Simulated headset")
        page.wait_for_selector("#headline:text-is('The headset sits well')")
        page.wait_for_selector("#light-clench:has-text('seen'):not(:has-text('not seen'))")
        faults = inspection.layout_faults(page, "live-fit", moves=False)
        click("Next: Calibrate")
        click("Begin calibration")
        click("Start")
        page.wait_for_selector("#stage-title:text-is('Blink twice')")
        page.wait_for_selector("#seen:has-text('✓ Seen')")
        page.wait_for_selector(".session h2:text-is('Ready to drive by blinks')")
        click("Next: Practise")
        click("Start the lessons")
        page.wait_for_selector("#lesson-title:has-text('of 7')")
        assert page.is_visible("#simulation")
        assert page.is_visible("#room")
        faults += inspection.layout_faults(page, "live-practice", moves=True)
        page.wait_for_selector(".session:has-text('7 of 7 lessons')", timeout=300_000)
        assert "Bumps: 0" in page.text_content(".session")
        assert len(clicks) <= MOST_CLICKS
        assert not page.is_visible("#alert")
        assert "Plug the controller in" not in home.output
    assert not faults, "\n".join(faults)
