"""What must stop a chair whose settings are the default ones. The cases share one graph."""

import contextlib
import copy
import struct
from functools import partial

import pytest

pytest.importorskip("rclpy")

from std_msgs.msg import Bool
from std_srvs.srv import SetBool

from mi_bci_nodes.motors.motion import STILL
from mi_bci_nodes.nodes import topics
from mi_bci_nodes.nodes.messages.motion import from_velocity
from mi_bci_nodes.safety.settings import DriveSettings
from testbed.live import faults
from testbed.live.chair_rig import ChairRig
from testbed.live.rider import resting_headset
from testbed.live.rig import within
from testbed.live.trial import stays_stopped
from testbed.processes import Running

from .conftest import case, jumping_clock

pytestmark = pytest.mark.live


@pytest.fixture(scope="module")
def rig(tmp_path_factory):
    folder = tmp_path_factory.mktemp("rig")
    preloaded = ["env", *(f"{name}={value}" for name, value in jumping_clock(folder).items())]
    prefixes = dict.fromkeys(("supervisor", "wheelchair_driver"), preloaded)
    settings = {"drive.confirm": DriveSettings().confirm}
    with ChairRig(folder, resting_headset(), settings, prefixes=prefixes) as rig:
        yield rig


@contextlib.contextmanager
def suspended(rig):
    with (rig.folder / "jump").open("r+b") as file:
        file.write(struct.pack("qq", 0, 60))
    yield


def two_layers(frame, rig):
    def relay(scan):
        second = copy.deepcopy(scan)
        second.header.frame_id, second.ranges[180] = frame or scan.header.frame_id, 1.0
        return [scan, second]

    return faults.changed(rig, relay=relay)


@contextlib.contextmanager
def two_attendants(rig):
    idle = partial(faults.publishing, topics.ATTENDANT, from_velocity(STILL), rig)
    with idle(), idle():
        yield


@contextlib.contextmanager
def switch_dies(rig):
    with faults.publishing(topics.E_STOP, Bool(data=False), rig):
        rig.rest(3.0, unless=rig.stop_reason)
    yield
    with faults.publishing(topics.E_STOP, Bool(data=False), rig):
        rig.until(lambda: not rig.status.fault)


@pytest.mark.parametrize(
    ("fault", "reason"),
    [
        case("suspended", suspended, "was suspended"),
        case("two-frames", partial(two_layers, "upper"), "several lidars"),
        case("two-echoes", partial(two_layers, ""), "several lidars", long=True),
        case("two-attendants", two_attendants, "attendant/cmd_vel has a second publisher"),
        case("silent-switch", switch_dies, "emergency stop is silent", long=True),
    ],
)
def test_it_stops_and_says_why(rig, fault, reason):
    rig.drive()
    starts = rig.cable.starts
    with fault(rig):
        rig.until(lambda: reason in str(rig.status.fault) and rig.cable.braking, 2.0)
    stays_stopped(rig, starts)


def lift_park(rig):
    client = rig.node.create_client(SetBool, topics.PARK_SERVICE)
    rig.until(client.service_is_ready)
    rig.until(client.call_async(SetBool.Request(data=False)).done)


def test_a_monitor_of_its_headset_parks_it(rig, tmp_path):
    rig.await_ready()
    with Running(tmp_path, "monitor", "--headless", "--stream", rig.headset.name):
        rig.until(lambda: rig.status.parked and rig.status.monitored, 60)
        lift_park(rig)
        rig.try_to_arm()
        assert not within(0.5, lambda: rig.status.armed or not rig.status.parked)
    rig.until(lambda: not rig.status.monitored)
    assert rig.status.parked
    lift_park(rig)
    rig.until(lambda: not rig.status.parked)
