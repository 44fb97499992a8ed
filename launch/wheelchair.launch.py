"""Drives a chair, or any ROS robot, from a headset.

`ros2 launch mi_bci_nodes wheelchair.launch.py --show-args` lists the arguments.
"""

from launch import LaunchDescription
from mi_bci_nodes.launching.ros_launch.actions import launch_description
from mi_bci_nodes.launching.ros_launch.files import WHEELCHAIR


def generate_launch_description() -> LaunchDescription:
    return launch_description(WHEELCHAIR)
