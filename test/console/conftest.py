import pytest

from test.lacking import lacking


@pytest.fixture
def page():
    """A page in real Chromium. Its scripts must raise no error."""
    try:
        from testbed.chromium import PATH, chromium
    except ImportError:
        lacking("playwright is missing")
    if not PATH:
        lacking("chromium is missing")
    errors = []
    with chromium() as browser:
        page = browser.new_context(viewport={"width": 1024, "height": 640}).new_page()
        page.set_default_timeout(120_000)
        page.on("pageerror", lambda error: errors.append(error))
        yield page
    assert not errors
