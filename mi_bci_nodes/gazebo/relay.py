"""Gazebo's half of the bridge. It runs on Gazebo's own Python, so it imports nothing of ours.

Gazebo's bindings are built for one Python, one protobuf and one C++ library, which need not be
those of ROS. In a process of their own they cannot clash.

The argument is the bridge's table as JSON. Each line of standard input and output is a message as
JSON: its Gazebo topic, and the fields of the ROS message, as `ros_gz_bridge` fills them. It ends
when its input does.
"""

import importlib
import json
import os
import pkgutil
import sys
import threading
from collections.abc import Callable
from functools import partial
from typing import Any

_RELEASES = ((13, 10), (14, 11), (15, 12))
"""gz-transport and gz-msgs of Harmonic, Ionic and Jetty. The second talks to Harmonic too."""
_MOST_HZ = {"gz.msgs.Clock": 60, "gz.msgs.Model": 60}
"""Gazebo sends these at every step, and no node needs them so often."""
_WRITING = threading.Lock()


def bindings() -> tuple[Any, Callable[[str], Any]]:
    """gz-transport, and a function that gives the class of a type such as `gz.msgs.Double`."""
    present = {one.name for one in pkgutil.iter_modules(importlib.import_module("gz").__path__)}
    transport, messages = next(
        (pair for pair in _RELEASES if f"transport{pair[0]}" in present), ("", "")
    )

    def kind(name: str) -> Any:
        short = name.removeprefix("gz.msgs.")
        file = "".join(f"_{one.lower()}" if one.isupper() else one for one in short).lstrip("_")
        file = {"laser_scan": "laserscan"}.get(file, file)
        return getattr(importlib.import_module(f"gz.msgs{messages}.{file}_pb2"), short)

    kind("gz.msgs.Clock")
    return importlib.import_module(f"gz.transport{transport}"), kind


def _time(time: Any) -> dict[str, int]:
    return {"sec": time.sec, "nanosec": time.nsec}


def _note(message: Any, key: str) -> str:
    return next((one.value[0] for one in message.header.data if one.key == key and one.value), "")


def _header(message: Any, frame: str) -> dict[str, Any]:
    return {"stamp": _time(message.header.stamp), "frame_id": frame.replace("::", "/")}


def _axes(vector: Any, axes: str = "xyz") -> dict[str, float]:
    return {axis: getattr(vector, axis) for axis in axes}


def _scan(scan: Any) -> dict[str, Any]:
    names = ("angle_min", "angle_max", "range_min", "range_max")
    first = scan.vertical_count // 2 * scan.count
    return {
        "header": _header(scan, scan.frame),
        **{name: getattr(scan, name) for name in names},
        "angle_increment": scan.angle_step,
        "ranges": scan.ranges[first : first + scan.count],
    }


def _joints(model: Any) -> dict[str, Any]:
    return {
        "header": _header(model, _note(model, "frame_id")),
        "name": [joint.name for joint in model.joint],
        "position": [joint.axis1.position for joint in model.joint],
        "velocity": [joint.axis1.velocity for joint in model.joint],
    }


def _odometry(odometry: Any) -> dict[str, Any]:
    pose, twist = odometry.pose, odometry.twist
    place = {"position": _axes(pose.position), "orientation": _axes(pose.orientation, "xyzw")}
    return {
        "header": _header(odometry, _note(odometry, "frame_id")),
        "child_frame_id": _note(odometry, "child_frame_id"),
        "pose": {"pose": place},
        "twist": {"twist": {"linear": _axes(twist.linear), "angular": _axes(twist.angular)}},
    }


FIELDS: dict[str, Callable[[Any], dict[str, Any]]] = {
    "gz.msgs.Clock": lambda clock: {"clock": _time(clock.sim)},
    "gz.msgs.LaserScan": _scan,
    "gz.msgs.Model": _joints,
    "gz.msgs.Odometry": _odometry,
}


def _forward(topic: str, type_name: str, message: Any) -> None:
    line = json.dumps([topic, FIELDS[type_name](message)])
    with _WRITING:
        try:
            print(line, flush=True)
        except BrokenPipeError:
            os._exit(0)


def main() -> None:
    transport, kind = bindings()
    node, publishers = transport.Node(), {}
    for entry in json.loads(sys.argv[1]):
        topic, type_name = entry["gz_topic_name"], entry["gz_type_name"]
        if entry["direction"] == "ROS_TO_GZ":
            publishers[topic] = node.advertise(topic, kind(type_name)), kind(type_name)
            continue
        options = transport.SubscribeOptions()
        if type_name in _MOST_HZ:
            options.msgs_per_sec = _MOST_HZ[type_name]
        node.subscribe(kind(type_name), topic, partial(_forward, topic, type_name), options)
    for line in sys.stdin:
        topic, fields = json.loads(line)
        publisher, make = publishers[topic]
        publisher.publish(make(**fields))
    os._exit(0)  # Gazebo's threads would call into a Python that is shutting down.


if __name__ == "__main__":
    main()
