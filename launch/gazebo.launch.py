"""Drives the chair in Gazebo Harmonic or later: a simulated rider, a recording or a headset.

`ros2 launch mi_bci_nodes gazebo.launch.py --show-args` lists the arguments.
"""

from launch import LaunchDescription
from mi_bci_nodes.launching.ros_launch.actions import launch_description
from mi_bci_nodes.launching.ros_launch.files import GAZEBO


def generate_launch_description() -> LaunchDescription:
    return launch_description(GAZEBO)
