"""Drives the built-in 2-D world: a simulated rider, a recording or a live headset.

`ros2 launch mi_bci_nodes simulation.launch.py --show-args` lists the arguments.
"""

from launch import LaunchDescription
from mi_bci_nodes.launching.ros_launch.actions import launch_description
from mi_bci_nodes.launching.ros_launch.files import SIMULATION


def generate_launch_description() -> LaunchDescription:
    return launch_description(SIMULATION)
