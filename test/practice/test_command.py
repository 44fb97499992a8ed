"""`mi-bci practice` as a script meets it."""

import signal

import pytest

from testbed.processes import Running


@pytest.mark.live
@pytest.mark.usefixtures("ros")
def test_ctrl_c_before_the_end_is_an_interruption_and_not_a_failure(tmp_path):
    with Running(tmp_path, "practice", "--simulate", "--headless", "--json") as practice:
        practice.wait_for("[supervisor]")
        practice.process.send_signal(signal.SIGINT)
        assert practice.process.wait(20) == 130
    assert '{"finished": false}' in practice.output.splitlines()
