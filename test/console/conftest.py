import os

import pytest


@pytest.fixture
def page():
    """A page in real Chromium. Its scripts must raise no error."""
    give_up = pytest.fail if os.environ.get("MI_BCI_REQUIRE_ALL") else pytest.skip
    try:
        from benchmarks.chromium import PATH, chromium
    except ImportError:
        give_up("playwright is missing")
    if not PATH:
        give_up("chromium is missing")
    errors = []
    with chromium() as browser:
        page = browser.new_context(viewport={"width": 1024, "height": 640}).new_page()
        page.set_default_timeout(120_000)
        page.on("pageerror", lambda error: errors.append(error))
        yield page
    assert not errors
