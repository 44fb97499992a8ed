"""Safety rule 12 under each middleware, whatever the user's shell has set."""

import ctypes.util
import os
import subprocess
import sys

import pytest

from test.lacking import lacking
from testbed import ROOT

pytestmark = pytest.mark.usefixtures("ros")

CONFINED = {"2 met, exposed: []"}
OWN = "<CycloneDDS><Domain><General>{}</General></Domain></CycloneDDS>"
INTERFACE = '<Interfaces><NetworkInterface name="{}"/></Interfaces>'


@pytest.fixture
def trial(own_network):
    def run(kind, **variables):
        if kind == "cyclone" and not ctypes.util.find_library("ddsc"):
            lacking("Cyclone DDS is missing: install cyclonedds-tools")
        command = [*own_network, sys.executable, "-m", "test.nodes.middleware_trial", kind]
        said = subprocess.check_output(command, cwd=ROOT, env=os.environ | variables, text=True)
        return set(said.splitlines())

    return run


@pytest.mark.skipif(os.environ.get("ROS_DISTRO") == "humble", reason="there it is the only way")
def test_fast_dds_keeps_to_loopback_with_humbles_variable_and_static_peers_set(trial):
    assert trial("fastdds", ROS_LOCALHOST_ONLY="1", ROS_STATIC_PEERS="10.0.0.2") == CONFINED


@pytest.mark.parametrize(
    "own",
    ["", "<MaxMessageSize>60000B</MaxMessageSize>", INTERFACE.format("lo")],
    ids=["none", "tuning", "loopback"],
)
def test_cyclone_keeps_to_loopback_beside_the_users_own_settings(trial, tmp_path, own):
    (tmp_path / "mine.xml").write_text(OWN.format(own))
    uri = own and f"file://{tmp_path}/mine.xml"
    assert trial("cyclone", CYCLONEDDS_URI=uri) == CONFINED


def test_cyclone_is_refused_if_the_users_settings_put_it_on_the_network(trial):
    (refusal,) = trial("cyclone", CYCLONEDDS_URI=OWN.format(INTERFACE.format("near")))
    assert "CYCLONEDDS_URI has Cyclone DDS use the network, from 10.0.0.1" in refusal
