"""What the rider's page shows of a lead that lifts."""

import pytest

from testbed.processes import Running

pytestmark = pytest.mark.live


@pytest.mark.usefixtures("ros")
def test_a_lead_that_lifts_in_a_drive_is_named(page, tmp_path):
    options = ["--scanning", "--confirm", "--artefact", "lift", "--headless"]
    with Running(tmp_path, "demo", *options) as demo:
        page.goto(demo.url)
        demo.wait_for("Blink to confirm")
        page.wait_for_selector("#reason:has-text('has lost contact at F8')")
        assert page.text_content("#headline") == "Cannot drive"
        assert page.locator(".choice.active").count() == 0
