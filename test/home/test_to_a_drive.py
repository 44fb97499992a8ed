"""The home page starts the graph that drives a real chair, and can then only stop or park it."""

import numpy as np
import pytest

pytest.importorskip("rclpy")

from mi_bci_nodes.eeg.samples import Montage
from testbed.live.chair_rig import ChairRig
from testbed.live.headset import Headset
from testbed.live.rig import within

from ..console import inspection
from .people import calibrated

pytestmark = [pytest.mark.live, pytest.mark.long, pytest.mark.usefixtures("ros")]


def test_the_rider_arms_and_anyone_stops_or_parks(page, open_home, tmp_path, checked_chair):

    labels = ("F7", "F8", "FC4", "C3", "C4")
    noise_uv = np.random.default_rng(0).normal(0, 4, (len(labels), 7680))
    headset = Headset(Montage(labels, 128.0), noise_uv)
    person = calibrated("Rider", headset.name)
    person.profile.settings_path.write_text("drive: {confirm: false, highlight_s: 10}")
    with ChairRig(tmp_path, headset, names=[]) as rig:
        (tmp_path / "chair.yaml").write_text(f"driver: {{port: '{rig.cable.link}'}}")
        with open_home("--config", tmp_path / "chair.yaml", ROS_DOMAIN_ID=rig.domain) as home:
            page.goto(home.url)
            page.click("#go-drive")
            page.click(".primary:text-is('Connect the chair')")
            page.wait_for_selector("#stage-title:text-is('Clench: 1 of 3')")
            assert not inspection.layout_faults(page, "live-check", moves=True)
            rig.take_check()
            page.wait_for_selector("#headline:text-is('Stopped')")
            assert not page.is_visible("#simulation")
            assert not inspection.layout_faults(page, "live-drive", moves=True)
            rig.drive()
            page.click("#stop")
            assert within(30, lambda: rig.cable.at_rest and not rig.status.armed)
            rig.drive()
            assert page.request.post(home.public_url + "park").ok
            assert within(30, lambda: rig.cable.at_rest and rig.status.parked)
            assert page.request.post(home.public_url + "unpark").status == 403
            page.click("#unpark")
            page.wait_for_selector("#headline:text-is('Stopped')")
            rig.drive()
            page.click("#finish")
            page.wait_for_selector("#step-title:text-is('Drive the chair')")
            assert within(30, lambda: rig.cable.at_rest)
            assert not home.children()
