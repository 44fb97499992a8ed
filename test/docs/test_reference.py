import re
from dataclasses import fields

import pytest

from mi_bci_nodes.driving.status import Status
from mi_bci_nodes.gestures.reading import Gesture, SignalFault
from mi_bci_nodes.launching.config import Config, read_config
from mi_bci_nodes.motors.report import DriverReport
from mi_bci_nodes.sim.progress import Score
from scripts import generate_reference as reference

STALE = "out of date: run `python -m scripts.generate_reference`"
PAGE = reference.ROS_PAGE.read_text(encoding="utf-8")


def test_the_parameter_file_says_what_the_code_declares():
    assert reference.PARAMETERS.read_text(encoding="utf-8") == reference.parameter_file(), STALE


def test_the_parameter_file_changes_nothing_as_it_is_or_uncommented(tmp_path):
    text = reference.PARAMETERS.read_text(encoding="utf-8")
    uncommented, count = re.subn(r"^    # ", "    ", text, flags=re.MULTILINE)
    (tmp_path / "all.yaml").write_text(uncommented, encoding="utf-8")
    assert count > 40
    assert read_config(reference.PARAMETERS) == read_config(tmp_path / "all.yaml") == Config()


def test_the_commands_page_lists_every_option():
    assert reference.COMMANDS_PAGE.read_text(encoding="utf-8") == reference.commands_page(), STALE


@pytest.mark.usefixtures("ros")
def test_the_page_lists_every_argument_topic_service_and_parameter():
    assert reference.ros_page() == PAGE, STALE
    assert "| ? |" not in PAGE, "say in docs/reference/ros.md what the new topic or service is for"


def test_no_node_has_a_topic_or_service_that_the_tables_would_miss():
    for path in (reference.ROOT / "mi_bci_nodes" / "nodes").rglob("*.py"):
        text = path.read_text(encoding="utf-8")
        for name in re.findall(r'(?:Topic\(|create_service\(\w+, )"([^"]+)"', text):
            assert f"`{name}`" in PAGE, f"{path.name}: move {name} to nodes/topics.py"


@pytest.mark.parametrize(
    ("topic", "record"),
    [("supervisor/status", Status), ("driver/status", DriverReport), ("sim/status", Score)],
)
def test_the_page_gives_each_status_its_keys(topic, record):
    keys = ", ".join(f"`{item.name}`" for item in fields(record))
    assert f"| `{topic}` | {keys} |" in PAGE


def test_the_page_gives_the_gesture_buttons_in_their_order():
    assert ", ".join(f"{n} `{kind.value}`" for n, kind in enumerate(Gesture)) in PAGE
    assert ", ".join(f"{fault.value} `{fault.name.lower()}`" for fault in SignalFault) in PAGE
