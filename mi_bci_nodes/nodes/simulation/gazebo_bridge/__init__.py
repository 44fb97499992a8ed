"""Carries the topics of `config/gazebo_bridge.yaml` where `ros_gz_bridge` is not installed."""

from mi_bci_nodes.nodes.simulation.gazebo_bridge.node import GazeboBridge
from mi_bci_nodes.nodes.support.base import spin
from mi_bci_nodes.system.realtime import Priority


def main() -> int:
    return spin(GazeboBridge, Priority.STOP_PATH)  # A cable would not wait for the processor.
