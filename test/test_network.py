"""Safety rule 12: what listens, and what each switch opens."""

import os
import subprocess
import sys
from xml.etree import ElementTree

import pytest

from mi_bci_nodes.system import network
from mi_bci_nodes.validation.errors import InputError

_OUTLETS = """
from mi_bci_nodes.eeg.outlet import MarkerOutlet, Origin, Outlet
from mi_bci_nodes.eeg.samples import Montage
from mi_bci_nodes.system.network import exposed_addresses
import pylsl
held = Outlet("a", Montage(("C3",), 128.0), Origin.PLAYED), MarkerOutlet("b")
print(len(exposed_addresses()), end=" ")
plain = pylsl.StreamOutlet(pylsl.StreamInfo("c", "EEG", 1, 128, "float32", "c"))
print(len(exposed_addresses()))
"""


@pytest.fixture
def environment(monkeypatch):
    monkeypatch.setattr(os, "environ", {})
    return os.environ


def test_letting_in_a_headsets_computer_opens_lsl_alone(environment):
    environment[network.LSL_OPT_IN] = "1"
    assert network.confinement()[network.DISCOVERY_RANGE] == "LOCALHOST"
    assert "LSLAPICFG" not in network.confinement()
    assert (
        "loopback" in network.dds_environment("rmw_fastrtps_cpp")["FASTDDS_DEFAULT_PROFILES_FILE"]
    )


@pytest.mark.parametrize(
    ("text", "is_open"),
    [
        ("[multicast]\nResolveScope = machine\n[lab]\nKnownPeers = {127.0.0.1, localhost}", False),
        ("[multicast]\nResolveScope = machine\n[lab]\nKnownPeers = {localhost, laptop}", True),
        ("[log]\nlevel = -3", True),
        ("nonsense", True),
    ],
)
def test_the_users_own_lsl_file_opens_lsl_if_it_looks_elsewhere(
    environment, tmp_path, text, is_open
):
    (tmp_path / "lsl.cfg").write_text(text)
    environment["LSLAPICFG"] = str(tmp_path / "lsl.cfg")
    assert network.lsl_is_open() == is_open


def test_on_jazzy_humbles_variable_is_cleared_since_it_would_override_the_range(environment):
    """Kilted, on which most runs of the tests are, no longer reads it."""
    environment.update(ROS_DISTRO="jazzy", ROS_LOCALHOST_ONLY="1")
    network.stay_on_this_computer()
    assert not environment["ROS_LOCALHOST_ONLY"]


def test_the_old_switch_still_opens_both(environment):
    environment[network.OPT_IN] = "1"
    assert network.confinement() == {}
    assert network.lsl_is_open()
    variables = network.dds_environment("rmw_fastrtps_cpp")
    assert network.DISCOVERY_RANGE not in variables
    assert "loopback" not in variables["FASTDDS_DEFAULT_PROFILES_FILE"]


def test_the_range_is_left_to_no_profile_but_ours(environment):
    environment["FASTRTPS_DEFAULT_PROFILES_FILE"] = "mine.xml"
    assert network.dds_environment("rmw_fastrtps_cpp") == {}


def test_on_humble_cyclone_has_room_for_every_node_and_the_users_settings_win(environment):
    environment.update(ROS_DISTRO="humble", CYCLONEDDS_URI="file:///mine.xml")
    for _ in range(2):  # A launch sets it, and then each node.
        environment.update(network.dds_environment("rmw_cyclonedds_cpp"))
        _loopback, ours, theirs = environment["CYCLONEDDS_URI"].split(",")
        assert ElementTree.fromstring(ours).findtext(".//MaxAutoParticipantIndex") == "32"
        assert theirs == "file:///mine.xml"
    environment[network.OPT_IN] = "1"
    assert network.dds_environment("rmw_cyclonedds_cpp") == {}


@pytest.mark.parametrize("rmw", ["rmw_zenoh_cpp", "rmw_connextdds"])
def test_a_middleware_that_cannot_be_confined_needs_the_users_consent(environment, rmw):
    with pytest.raises(InputError, match=f"{rmw} cannot be kept on this computer"):
        network.dds_environment(rmw)
    environment[network.OPT_IN] = "1"
    assert network.dds_environment(rmw) == {}


def test_our_lsl_outlets_listen_on_loopback_where_a_plain_one_does_not():
    done = subprocess.run([sys.executable, "-c", _OUTLETS], capture_output=True, text=True)
    ours, with_a_plain_one = map(int, done.stdout.split())
    assert ours == 0 < with_a_plain_one
