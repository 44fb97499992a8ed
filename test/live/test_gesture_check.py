"""The gesture check in the live graph, which every other live test begins with passed."""

import pytest

pytest.importorskip("rclpy")

from mi_bci_nodes.causes import Code
from mi_bci_nodes.nodes import topics
from testbed.live import faults
from testbed.live.chair_rig import ChairRig
from testbed.live.rider import resting_headset
from testbed.live.rig import PATIENCE_S
from testbed.live.therapy_rig import TherapyRig

pytestmark = pytest.mark.live


@pytest.fixture(scope="module")
def checked(tmp_path_factory):
    """A rig whose rider has just taken the check, and the cues that they followed."""
    rig = ChairRig(tmp_path_factory.mktemp("check"), resting_headset())
    rig.checked = False
    with rig:
        rig.until(lambda: rig.status.asking, PATIENCE_S)
        yield rig, rig.take_check()


def test_rule_3_the_checks_clenches_arm_nothing_and_the_next_one_does(checked):
    rig, cues = checked
    assert [*dict.fromkeys(cues)] == ["rest", "clench", "blink"]
    assert (rig.status.cue, rig.status.armed, rig.stop_reasons) == ("", False, [])
    assert rig.cable.starts == 0
    rig.drive()


@pytest.mark.long
def test_rule_8_it_outlasts_the_nodes_and_the_rider_may_ask_for_it_again(checked):
    rig, _ = checked
    for name in ("emg_detector", "eeg_acquisition", "supervisor"):
        with faults.killed(name, rig):
            rig.rest(0.5)
        rig.await_ready()
        assert rig.status.cue == ""
    rig.settle()
    rig.until(lambda: not rig.status.locked_out)
    for _ in range(5):
        rig.blink()
        rig.rest(1.5)
    rig.until(lambda: rig.status.cue == "rest", 2.0)
    rig.take_check()
    rig.arm()


@pytest.mark.long
def test_rule_3_it_is_asked_for_again_once_the_headset_has_been_off(checked):
    rig, _ = checked
    rig.headset.switch_off()
    rig.rest(21)
    rig.headset.switch_on()
    rig.until(lambda: rig.status.asking, PATIENCE_S)
    rig.try_to_arm()
    assert not rig.status.armed


@pytest.mark.long
def test_rule_3_therapy_asks_for_clenches_alone_before_anything_moves(tmp_path):
    rig = TherapyRig(tmp_path, "trajectory")
    rig.checked = False
    with rig:
        rig.settle(Code.CHECK_CLENCH)
        for service in (topics.RESUME_SERVICE, topics.CHECK_RANGE_SERVICE):
            assert "Gesture check" in rig.call(service)
        assert set(rig.take_check()) == {"clench"}
        assert not rig.commanded_s
        rig.move()
