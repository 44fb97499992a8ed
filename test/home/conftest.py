import contextlib
from urllib.parse import urljoin

import pytest

from testbed.processes import Running, survivors


@pytest.fixture
def open_home(tmp_path):
    """Runs `mi-bci open`, whose `url` holds the secret. Nothing that it starts may outlive it."""

    @contextlib.contextmanager
    def run(*options, **environment):
        with Running(tmp_path, "open", "--headless", *options, **environment) as home:
            home.public_url = urljoin(home.url, "/")
            try:
                yield home
            finally:
                print(home.output)
            children = home.children() if home.process.poll() is None else []
        assert not survivors(children)

    return run
