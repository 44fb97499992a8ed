"""Safety rule 9: the driver distrusts even the only supervisor there is. Here that is the rig."""

import itertools
import math
import time

import pytest

pytest.importorskip("rclpy")

from std_msgs.msg import UInt32

from mi_bci_nodes.drive.motion import Velocity
from mi_bci_nodes.nodes import topics
from mi_bci_nodes.nodes.messages.motion import from_velocity
from testbed.live.rider import resting_headset
from testbed.live.rig import CRUISE_MPS, Rig, within
from testbed.live.trial import DEADLINE_S

pytestmark = pytest.mark.live


class Impostor:
    def __init__(self, rig):
        self.rig = rig
        self._enable, self._cmd_vel = rig.publisher(topics.ENABLE), rig.publisher(topics.CMD_VEL)
        self._counts = itertools.count(1)

    def ask(self, velocity):
        self.rig.repeated[self._cmd_vel] = from_velocity(velocity)

    def enable(self, count):
        self.rig.repeated[self._enable] = UInt32(data=count)

    def drive(self):
        self.ask(Velocity(0.3))
        for count in itertools.islice(self._counts, 60):
            self.rig.graph.check()
            self.enable(0)
            time.sleep(0.3)
            self.enable(count)
            if within(1.2, lambda: self.rig.cable.speed_mps >= CRUISE_MPS):
                return
        raise AssertionError("the driver never enabled the wheels")


@pytest.fixture(scope="module")
def impostor(tmp_path_factory):
    folder = tmp_path_factory.mktemp("rig")
    with Rig(folder, resting_headset(), names=["wheelchair_driver"]) as rig:
        yield Impostor(rig)


@pytest.mark.parametrize(
    "velocity", [Velocity(math.nan), Velocity(1e6), Velocity(0.3, -math.inf)], ids=str
)
def test_an_absurd_cmd_vel_stops_until_a_new_count(impostor, record_braking, velocity):
    cable = impostor.rig.cable
    impostor.drive()
    starts, asked_s = cable.starts, time.monotonic()
    impostor.ask(velocity)
    assert within(3.0, lambda: cable.braking)
    assert cable.braked_s - asked_s <= DEADLINE_S
    record_braking(cable.braked_s - asked_s)
    impostor.ask(Velocity(0.3))
    assert not within(0.6, lambda: cable.starts > starts)
    impostor.drive()


def test_cmd_vel_alone_moves_nothing(impostor):
    cable = impostor.rig.cable
    impostor.drive()
    impostor.enable(0)
    assert within(3.0, lambda: cable.at_rest)
    impostor.rig.repeated.clear()
    impostor.ask(Velocity(0.3))
    assert not within(0.8, lambda: not cable.braking)
