"""Safety rules 10 and 11: what a graph for real hardware will not start with."""

from dataclasses import replace

import pytest

pytest.importorskip("rclpy")

from mi_bci_nodes.decoding.model import load_model, save_model
from mi_bci_nodes.validation.errors import InputError
from testbed.live.chair_rig import ChairRig
from testbed.live.rider import resting_headset

pytestmark = pytest.mark.live


def test_a_played_stream_is_refused(tmp_path):
    with (
        ChairRig(tmp_path, resting_headset(origin="played")) as rig,
        pytest.raises(InputError, match=r"is played, not a headset.*--allow-played"),
    ):
        rig.await_ready()
    assert not rig.cable.starts


@pytest.mark.parametrize("name", ["supervisor", "cemd_denoiser", "mi_classifier"])
def test_each_node_refuses_an_unfit_model(tmp_path, model, name):
    unfit = tmp_path / "unfit.model"
    save_model(replace(load_model(model), validation=None), unfit)
    with (
        ChairRig(tmp_path, resting_headset(), {"model": str(unfit)}, names=[name]) as rig,
        pytest.raises(InputError, match=r"not fit to drive.*steer by scanning"),
    ):
        rig.await_ready()
