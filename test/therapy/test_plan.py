import math
import re
from pathlib import Path
from xml.etree import ElementTree

import pytest

from mi_bci_nodes.launching.description import orthosis_urdf
from mi_bci_nodes.therapy.device import Limits, load_device
from mi_bci_nodes.therapy.plan import load_plan, shipped_plans
from mi_bci_nodes.validation.errors import InputError

from .bench import DEVICE


@pytest.mark.parametrize(
    ("old", "new", "named"),
    [
        ("[0, 50]", "[0, 71]", "movements.left.range_deg reaches 71°.*0° to 70°"),
        ("[0, 50]", "[-1, 50]", "movements.left.range_deg reaches -1°"),
        ("[0, 50]", "[0, .nan]", "movements.left.range_deg is .0, nan"),
        ("[0, 50]", "[0, 0.8]", "movements.left.range_deg.*radians"),
        ("[0, 50]", "[0, 50,5]", "movements.left.range_deg .* 2 numbers"),
        ("speed_degps: 45", "speed_degps: 91", "movements.left.speed_degps is 91.*allows 90"),
        ("speed_degps: 45", "speed_degps: 4,5", "movements.left.speed_degps is '4,5'"),
        ("speed_degps: 45", "speed_degps: yes", "movements.left.speed_degps is True"),
        ("speed_degps: 45", "speed_deg: 45", "no field movements.left.speed_deg.*speed_degps"),
        ("[left_hand]", "[left_wrist]", "movements.left.joints names left_wrist"),
        ("[left_hand]", "left_hand", "movements.left.joints .* must be a list"),
        ("[left_hand]\n    range_deg: [0,", "[right_hand]\n    range_deg: [5,", "one rest"),
        ("cue: left_hand", "cue: right_hand", "cue are the same"),
        ("  left:", "  rest:", "no field movements.rest"),
        ("  left:", "  right:", "right is given twice"),
        ("rest_s: 5", "rest_s:", "rest_s is blank.* 2 to 120"),
        ("blocks: 6", "blocks: 2.5", "blocks is 2.5"),
        ("return_speed_degps: 10", "return_speed_degps: 40", "return_speed_degps is 40"),
        ("threshold: 0.7", "threshold: 0.4", "threshold is 0.4.*threshold_range"),
        ("plan_version: 1", "plan_version: 2\nnew: 1", "plan_version is 2"),
        ("plan_version: 1", "", "plan_version is missing"),
    ],
)
def test_a_wrong_plan_is_refused_by_its_field(tmp_path, old, new, named):
    text = shipped_plans()["hands"].read_text()
    assert old in text
    (tmp_path / "mine.yaml").write_text(text.replace(old, new, 1))
    with pytest.raises(InputError, match=f"mine.yaml.*{named}"):
        load_plan(str(tmp_path / "mine.yaml"), DEVICE)


def test_the_return_is_never_faster_than_the_slowest_movement(tmp_path):
    text = shipped_plans()["hands"].read_text().replace("speed_degps: 45", "speed_degps: 4", 1)
    (tmp_path / "mine.yaml").write_text(text)
    assert load_plan(str(tmp_path / "mine.yaml"), DEVICE).return_speed_degps == 4


@pytest.mark.parametrize(
    ("version", "speeds", "still_trials"), [(1, (45, 45, 10), 0), (2, (20, 45, 2), 3)]
)
def test_the_plans_and_devices_of_earlier_releases_open_whole(version, speeds, still_trials):
    folder = Path(__file__).with_name("released") / f"version_{version}"
    device = load_device(str(folder / "device.yaml"))
    assert list(device) == list(DEVICE)
    assert device["left_knee"] == Limits(-20, 70, 30, 20 if version == 2 else math.inf)
    plan = load_plan(str(folder / "plan.yaml"), device)
    assert (*(one.speed_degps for one in plan.movements), plan.return_speed_degps) == speeds
    assert (plan.still_trials, plan.threshold_range) == (still_trials, (0.5, 0.85))


@pytest.mark.parametrize("effort", ["0", "-1", "", "high", ".nan"])
def test_an_effort_limit_that_limits_nothing_is_refused(tmp_path, effort):
    joint = f"left_hand: {{range_deg: [0, 40], speed_degps: 50, effort: {effort}}}"
    (tmp_path / "glove.yaml").write_text(f"device_version: 1\njoints: {{{joint}}}")
    with pytest.raises(InputError, match=re.escape("joints.left_hand.effort")):
        load_device(str(tmp_path / "glove.yaml"))


def test_the_xacro_has_the_devices_joints_and_limits():
    joints = ElementTree.fromstring(orthosis_urdf()).findall("joint")
    assert {joint.get("name") for joint in joints} == DEVICE.keys()
    for joint in joints:
        found = [float(joint.find("limit").get(key)) for key in ("lower", "upper", "velocity")]
        wanted = list(vars(DEVICE[joint.get("name")]).values())[:3]
        assert float(joint.find("limit").get("effort")) == DEVICE[joint.get("name")].effort
        assert found == pytest.approx([math.radians(one) for one in wanted])
