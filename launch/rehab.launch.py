"""Runs a therapy session: a device moves the limb whose movement the patient imagines.

`ros2 launch mi_bci_nodes rehab.launch.py --show-args` lists the arguments.
"""

from launch import LaunchDescription
from mi_bci_nodes.launching.ros_launch.actions import launch_description
from mi_bci_nodes.launching.ros_launch.files import REHAB


def generate_launch_description() -> LaunchDescription:
    return launch_description(REHAB)
