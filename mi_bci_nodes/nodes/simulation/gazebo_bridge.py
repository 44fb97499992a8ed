"""Carries the topics of `config/gazebo_bridge.yaml` where `ros_gz_bridge` is not installed.

This is ROS's half of the bridge. `gazebo/relay.py` is the other.
"""

import contextlib
import importlib
import json
import os
import subprocess
import threading
from functools import partial
from typing import Any

import yaml

from mi_bci_nodes.gazebo.installation import BRIDGE_FILE, RELAY, find_gazebo
from mi_bci_nodes.launching.endings import ended
from mi_bci_nodes.nodes.support.base import BciNode, spin
from mi_bci_nodes.nodes.topics import Topic
from mi_bci_nodes.system.realtime import Priority
from mi_bci_nodes.validation.errors import InputError

_ROS_GZ_DEPTH = 10


class GazeboBridge(BciNode):
    def __init__(self) -> None:
        super().__init__("gazebo_bridge")
        gazebo, table = find_gazebo(), yaml.safe_load(BRIDGE_FILE.read_bytes())
        if not gazebo.python:
            raise InputError("ros_gz is installed, so use its parameter_bridge.")
        self._outputs: dict[str, Any] = {}
        for entry in table:
            name, gz_name = entry["ros_topic_name"], entry["gz_topic_name"]
            package, _, type_name = entry["ros_type_name"].split("/")
            kind = getattr(importlib.import_module(f"{package}.msg"), type_name)
            if entry["direction"] == "GZ_TO_ROS":
                topic = Topic(name, kind, entry.get("publisher_queue", _ROS_GZ_DEPTH))
                self._outputs[gz_name] = self.publisher(topic)
            else:
                topic = Topic(name, kind, entry.get("subscriber_queue", _ROS_GZ_DEPTH))
                self.subscribe(topic, partial(self._send, gz_name))
        self._relay = subprocess.Popen(
            [gazebo.python, str(RELAY), json.dumps(table)],
            env=os.environ | gazebo.environment,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            start_new_session=True,  # Ctrl-C is for this node, which then closes the pipe.
        )
        self._reader = threading.Thread(target=self._receive, daemon=True)
        self._reader.start()
        self.every(0.25, self._check)

    def close(self) -> None:
        self._relay.kill()
        self._relay.wait()
        self._reader.join()

    def _check(self) -> None:
        if not self._reader.is_alive():
            self._relay.kill()
            raise InputError(f"The relay to Gazebo {ended(self._relay.wait())}.")

    def _send(self, topic: str, message: Any) -> None:
        assert self._relay.stdin
        with contextlib.suppress(BrokenPipeError):  # `_check` says why.
            line = json.dumps([topic, {"data": message.data}]) + "\n"
            os.write(self._relay.stdin.fileno(), line.encode())

    def _receive(self) -> None:
        assert self._relay.stdout
        for line in self._relay.stdout:
            # Gazebo's library prints its warnings here too, and a killed relay cuts a line short.
            if line.startswith(b'["/') and line.endswith(b"]\n"):
                topic, fields = json.loads(line)
                publisher = self._outputs[topic]
                publisher.publish(_filled(publisher.msg_type(), fields))


def _filled(message: Any, fields: dict[str, Any]) -> Any:
    for name, value in fields.items():
        if isinstance(value, dict):
            _filled(getattr(message, name), value)
        elif isinstance(value, list):
            getattr(message, name).extend(value)
        else:
            setattr(message, name, value)
    return message


def main() -> int:
    return spin(GazeboBridge, Priority.STOP_PATH)  # A cable would not wait for the processor.
