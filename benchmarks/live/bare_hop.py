"""The peer of the stop path: one message between two processes that do nothing else."""

import os
import subprocess
import sys
import time

import rclpy
from rclpy.node import Node
from std_msgs.msg import Float64

_TOPIC = "bare_hop"
_PERIOD_S = 0.03


def hop_times_ms(listener: Node, count: int) -> list[float]:
    """`listener` must be spinning."""
    times_ms: list[float] = []
    listener.create_subscription(
        Float64, _TOPIC, lambda sent: times_ms.append(1e3 * (time.monotonic() - sent.data)), 5
    )
    environment = {**os.environ, "ROS_DOMAIN_ID": str(listener.context.get_domain_id())}
    subprocess.run([sys.executable, "-m", __name__, str(count)], env=environment, check=True)
    return times_ms


def _talk(count: int) -> None:
    rclpy.init(args=[])
    publisher = rclpy.create_node("talker").create_publisher(Float64, _TOPIC, 5)
    while not publisher.get_subscription_count():
        time.sleep(_PERIOD_S)
    time.sleep(0.5)  # The listener learns of the talker a little later.
    for _ in range(count):
        publisher.publish(Float64(data=time.monotonic()))
        time.sleep(_PERIOD_S)
    rclpy.shutdown()


if __name__ == "__main__":
    _talk(int(sys.argv[1]))
