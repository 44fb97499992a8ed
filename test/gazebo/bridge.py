"""Stands in for ros_gz_bridge, between ROS and plugin.cc, whose socket is standard input."""

import socket
import sys
import threading

import numpy as np
import rclpy
import yaml
from builtin_interfaces.msg import Time
from nav_msgs.msg import Odometry
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import JointState, LaserScan
from std_msgs.msg import Float64, Header

from mi_bci_nodes.control.scan import Scan
from mi_bci_nodes.nodes.messages.motion import from_scan
from mi_bci_nodes.nodes.wheels import JOINTS
from mi_bci_nodes.resources import share_path

ENTRIES = yaml.safe_load(share_path("config", "gazebo_bridge.yaml").read_text())
TOPICS = {entry["gz_topic_name"]: entry["ros_topic_name"] for entry in ENTRIES}


def forward(link, node):
    clock = node.create_publisher(Clock, TOPICS["/clock"], 10)
    joints = node.create_publisher(JointState, TOPICS["/chair/joint_states"], 10)
    truth = node.create_publisher(Odometry, TOPICS["/chair/odom"], 10)
    scan = node.create_publisher(LaserScan, TOPICS["/chair/scan"], 10)
    while packet := link.recv(2**16):
        word, *words = packet.split()
        time_s, *numbers = map(float, words)
        stamp = Time(sec=int(time_s), nanosec=int(time_s % 1 * 1e9))
        if word == b"joints":
            clock.publish(Clock(clock=stamp))
            joints.publish(JointState(header=Header(stamp=stamp), name=JOINTS, position=numbers))
        elif word == b"pose":
            odom = Odometry(header=Header(stamp=stamp, frame_id="world"))
            at, turn = odom.pose.pose.position, odom.pose.pose.orientation
            at.x, at.y, at.z, turn.x, turn.y, turn.z, turn.w = numbers
            truth.publish(odom)
        else:
            scan.publish(from_scan(Scan(np.array(numbers[4:]), *numbers[:4]), stamp))


def main():
    link = socket.socket(fileno=sys.stdin.fileno())
    rclpy.init()
    node = rclpy.create_node("classic_bridge")
    for side in ("left", "right"):
        node.create_subscription(
            Float64,
            TOPICS[f"/chair/{side}_wheel"],
            lambda speed, side=side: link.send(f"{side} {speed.data}".encode()),
            10,
        )
    threading.Thread(target=forward, args=(link, node), daemon=True).start()
    rclpy.spin(node)


if __name__ == "__main__":
    main()
