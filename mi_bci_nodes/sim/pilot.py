"""What a simulated rider decides, from what a person would see: the room and the chair's screen."""

import math
from enum import Enum
from itertools import pairwise

from mi_bci_nodes.control.status import Command, Status
from mi_bci_nodes.drive.motion import Pose, wrap_angle
from mi_bci_nodes.sim.floorplan import Floorplan

_LOOK_AHEAD_M = 1.2
_TURN_RAD = math.radians(22)
"""How far off course the rider lets the chair point."""
_ONE_TURN_RAD = math.radians(30)


class Wish(Enum):
    NOTHING = "nothing"
    ARM = "arm"
    STOP = "stop"
    FORWARD = "forward"
    LEFT = "left"
    RIGHT = "right"


class Pilot:
    def __init__(self, floorplan: Floorplan) -> None:
        self._floorplan = floorplan
        start = (floorplan.start.x_m, floorplan.start.y_m)
        self._path = [
            Pose(ax + (bx - ax) * step / steps, ay + (by - ay) * step / steps)
            for (ax, ay), (bx, by) in pairwise((start, *floorplan.route))
            for steps in [max(1, round(math.hypot(bx - ax, by - ay) / 0.1))]
            for step in range(1, steps + 1)
        ]
        self._target = 0
        self._arrived = False

    def decide(self, pose: Pose, status: Status) -> Wish:
        self._arrived |= pose.distance_m(self._path[-1]) < self._floorplan.goal_radius_m
        if self._arrived:
            return Wish.STOP if status.armed else Wish.NOTHING
        if not status.armed:
            return Wish.NOTHING if status.fault or status.attendant else Wish.ARM
        error_rad = self._heading_error(pose)
        side = Wish.LEFT if error_rad > 0 else Wish.RIGHT
        if status.turn is not Command.NONE:
            more = status.turn.value != side.value or abs(error_rad) > _ONE_TURN_RAD + _TURN_RAD
            return side if more and abs(error_rad) > _TURN_RAD else Wish.NOTHING
        halted = status.obstacle and status.last_command is Command.FORWARD and not status.moving
        if abs(error_rad) > _TURN_RAD or halted:
            return side
        return Wish.NOTHING if status.moving else Wish.FORWARD

    def _heading_error(self, pose: Pose) -> float:
        last = len(self._path) - 1
        while self._target < last and pose.distance_m(self._path[self._target]) < _LOOK_AHEAD_M:
            self._target += 1
        target = self._path[self._target]
        return wrap_angle(math.atan2(target.y_m - pose.y_m, target.x_m - pose.x_m) - pose.yaw_rad)
