"""Electrode trouble, against the live graph."""

import contextlib
import time

import numpy as np
import pytest

pytest.importorskip("rclpy")

from mi_bci_nodes.sim.riders.artefacts import Artefact, ElectrodeTrouble
from testbed.live import faults
from testbed.live.trial import survive

pytestmark = pytest.mark.live


def suffering(rig, kind, *channels):
    rng = np.random.default_rng(0)
    troubles = [ElectrodeTrouble(kind, rig.headset.montage, rng, 300.0, one) for one in channels]

    def applied(data_uv):
        for trouble in troubles:
            data_uv = trouble.applied(data_uv)
        return data_uv

    return faults.changed(rig.headset, trouble=applied)


def test_a_clench_stops_the_chair_with_f8_lifted(rig, record_braking):
    with suffering(rig, Artefact.LIFT, "F8"):
        record_braking(survive(rig, faults.clenched, "clench"))


@pytest.mark.long
def test_the_headset_slips_off_and_the_electrodes_are_named(rig):
    rig.drive()
    jaws = [rig.headset.montage.labels[row] for row in rig.headset.jaws]
    with suffering(rig, Artefact.LIFT, *jaws):
        time.sleep(1.5)
        assert rig.cable.braking
        assert "check F8, T8" in str(rig.status.fault)
    rig.drive()


@pytest.mark.long
@pytest.mark.parametrize("kind", [Artefact.RUB, Artefact.CRACKLE])
def test_noise_that_could_hide_a_clench_stops_the_chair_and_never_arms_it(
    rig, record_braking, kind
):
    @contextlib.contextmanager
    def twice(rig):
        with suffering(rig, kind, "F8"):
            yield
            time.sleep(5.0)
        with suffering(rig, kind, "F8"):
            time.sleep(2.0)

    record_braking(survive(rig, twice, "clench"))


@pytest.mark.long
def test_a_jolt_does_not_send_an_armed_chair_forward(rig):
    rig.drive()
    rig.clench()
    rig.arm()
    commands = rig.status.commands
    with suffering(rig, Artefact.JOLT, "F8"):
        time.sleep(2.0)
    assert rig.status.commands == commands or rig.status.last_command.value != "forward"
    assert rig.status.travel.value == "none"
