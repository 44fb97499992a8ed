import contextlib
import re

import pytest

from testbed.processes import Running, survivors


@pytest.fixture
def open_home(tmp_path):
    """Runs `mi-bci open`, whose `url` holds the secret. Nothing that it starts may outlive it."""

    @contextlib.contextmanager
    def run(*options, **environment):
        from testbed.chromium import free_port

        port = free_port()
        words = ["open", "--headless", "--console-port", port, *options]
        with Running(tmp_path, *words, **environment) as home:
            home.wait_for("Ctrl-C")
            home.url = re.search(r"http://\S+", home.output)[0]
            home.public_url = f"http://127.0.0.1:{port}/"
            try:
                yield home
            finally:
                print(home.output)
            children = home.children() if home.process.poll() is None else []
        assert not survivors(children)

    return run
