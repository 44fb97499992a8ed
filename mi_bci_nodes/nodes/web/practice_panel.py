"""The console's view of a simulated drive: the course, the lesson that is due, and the score."""

import contextlib
import math
import os
import time
from functools import partial
from pathlib import Path

from geometry_msgs.msg import PoseStamped

from mi_bci_nodes.console.sections import plain
from mi_bci_nodes.console.server import Console
from mi_bci_nodes.driving.status import Status
from mi_bci_nodes.gestures.reading import GestureReading
from mi_bci_nodes.launching.restart_state import STATE_FOLDER
from mi_bci_nodes.nodes import topics
from mi_bci_nodes.nodes.messages.motion import to_pose
from mi_bci_nodes.nodes.messages.status import to_record
from mi_bci_nodes.nodes.support.base import BciNode
from mi_bci_nodes.practice.course import course_section
from mi_bci_nodes.practice.lessons import Practice, lessons_for
from mi_bci_nodes.practice.results import RESULT_FILE
from mi_bci_nodes.sim.progress import Score
from mi_bci_nodes.sim.worlds.floorplan import load_floorplan
from mi_bci_nodes.validation.errors import InputError


class PracticePanel:
    """It shows nothing until a simulated world is heard."""

    def __init__(self, node: BciNode, console: Console) -> None:
        config = node.config
        self._screen = console.screen
        self._floorplan = load_floorplan(config.sim.world)
        lessons = lessons_for(config.drive) if config.console.lessons else ()
        self._practice = Practice(self._floorplan.name, lessons)
        self._has_world = False
        console.add_action("skip_lesson", self._skip)
        node.subscribe(topics.SIM_POSE.from_anyone(), self._on_pose)
        read_score = partial(to_record, Score)
        node.listen(topics.SIM_STATUS.from_anyone(), read_score, self._practice.on_score)

    def on_gestures(self, reading: GestureReading) -> None:
        self._practice.on_gestures(reading)

    def on_status(self, status: Status) -> None:
        practice = self._practice
        was_finished = practice.finished
        practice.on_status(status, time.monotonic())
        if practice.finished and not was_finished:
            self._screen.show("stage", plain(practice.result.stage()))
            with contextlib.suppress(KeyError, InputError):  # Started by hand, or a full disk.
                practice.result.save(Path(os.environ[STATE_FOLDER], RESULT_FILE))
        elif practice.finished and (status.armed or status.attendant):
            self._screen.show("stage", None)  # Under a launch file, the rider may drive on.

    def _skip(self) -> bool:
        self._practice.skip()
        return True

    def _on_pose(self, message: PoseStamped) -> None:
        pose, practice = to_pose(message.pose), self._practice
        if not math.isfinite(pose.x_m + pose.y_m + pose.yaw_rad):
            return
        if not self._has_world:
            self._has_world = True
            self._screen.show("course", course_section(self._floorplan))
        place = [round(100 * pose.x_m), round(100 * pose.y_m), round(pose.yaw_rad, 2)]
        progress = {"pose": place, "lesson": practice.lesson, "names": practice.lessons}
        self._screen.show("practice", {**plain(practice.result), **progress})
