"""The network fails between the chair and a computer that decodes for it."""

import subprocess
import sys

import pytest

from testbed import ROOT

pytest.importorskip("rclpy")
pytestmark = pytest.mark.live


def test_the_decoding_host_is_cut_off(own_network, model, tmp_path, record_braking):
    command = [*own_network, sys.executable, "-m", "test.live.second_host", model, tmp_path]
    done = subprocess.run(command, cwd=ROOT, stdout=subprocess.PIPE, text=True, timeout=600)
    assert done.returncode == 0
    record_braking(float(done.stdout.split()[-1]))
