"""The table of what crosses between Gazebo and ROS, which either bridge reads."""

from typing import Any

import yaml

from mi_bci_nodes.system.resources import share_path

BRIDGE_FILE = share_path("config", "gazebo_bridge.yaml")


def bridge_table() -> list[dict[str, Any]]:
    return list(yaml.safe_load(BRIDGE_FILE.read_text(encoding="utf-8")))
