"""ROS's half of the bridge. `gazebo/relay.py` is the other."""

import contextlib
import json
import os
import subprocess
import threading
from collections.abc import Callable
from functools import partial
from typing import Any

from mi_bci_nodes.gazebo.installation import RELAY, find_gazebo
from mi_bci_nodes.gazebo.topics import bridge_table
from mi_bci_nodes.launching.endings import ended
from mi_bci_nodes.nodes.simulation.gazebo_bridge.conversions import TO_GAZEBO, TO_ROS, Fields
from mi_bci_nodes.nodes.support.base import BciNode
from mi_bci_nodes.nodes.topics import Topic
from mi_bci_nodes.validation.errors import InputError

_ROS_GZ_DEPTH = 10


class GazeboBridge(BciNode):
    def __init__(self) -> None:
        super().__init__("gazebo_bridge")
        gazebo, table = find_gazebo(), bridge_table()
        if not gazebo.python:
            raise InputError("ros_gz is installed, so use its parameter_bridge.")
        self._outputs: dict[str, tuple[Any, Callable[[Fields], Any]]] = {}
        for entry in table:
            name, gz_name = entry["ros_topic_name"], entry["gz_topic_name"]
            if entry["direction"] == "GZ_TO_ROS":
                kind, to_ros = TO_ROS[entry["ros_type_name"]]
                topic = Topic(name, kind, entry.get("publisher_queue", _ROS_GZ_DEPTH))
                self._outputs[gz_name] = self.publisher(topic), to_ros
            else:
                kind, to_gazebo = TO_GAZEBO[entry["ros_type_name"]]
                topic = Topic(name, kind, entry.get("subscriber_queue", _ROS_GZ_DEPTH))
                self.subscribe(topic, partial(self._send, gz_name, to_gazebo))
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

    def _send(self, topic: str, convert: Callable[[Any], Fields], message: Any) -> None:
        assert self._relay.stdin
        with contextlib.suppress(BrokenPipeError):  # `_check` says why.
            line = json.dumps([topic, convert(message)]) + "\n"
            os.write(self._relay.stdin.fileno(), line.encode())

    def _receive(self) -> None:
        assert self._relay.stdout
        for line in self._relay.stdout:
            # Gazebo's library prints its warnings here too, and a killed relay cuts a line short.
            if line.startswith(b'["/') and line.endswith(b"]\n"):
                topic, fields = json.loads(line)
                publisher, convert = self._outputs[topic]
                publisher.publish(convert(fields))
