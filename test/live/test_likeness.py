"""EEG that is unlike the calibration, from the denoiser through to the supervisor."""

import pytest

pytest.importorskip("rclpy")

from mi_bci_nodes.causes import Code
from mi_bci_nodes.steering.command import Command
from testbed.live import faults
from testbed.live.rig import PATIENCE_S

pytestmark = [pytest.mark.live, pytest.mark.long]


def test_with_two_leads_swapped_the_rider_is_told_and_steers_by_scanning(rig):
    rig.await_ready()
    rig.rest(12)
    assert (rig.status.notice, rig.status.scanning) == (None, False)
    order = [1, 0, *range(2, len(rig.headset.montage.labels))]
    rig.headset.trouble = lambda data_uv: data_uv[order]
    rig.until(lambda: rig.status.scanning, PATIENCE_S)
    with faults.killed("mi_classifier", rig):
        rig.until(lambda: rig.status.fault)
    rig.await_ready()
    rig.arm()
    assert rig.status.notice.code is Code.UNLIKE_CALIBRATION
    rig.choose(Command.RIGHT)
