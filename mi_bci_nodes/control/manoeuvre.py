"""Turns the rider's commands into a velocity, for as long as their leases last."""

import math

from mi_bci_nodes.control.assist import Assist
from mi_bci_nodes.control.guard import Guard
from mi_bci_nodes.control.lease import Lease
from mi_bci_nodes.control.settings import DriveSettings
from mi_bci_nodes.control.status import Command
from mi_bci_nodes.drive.motion import STILL, Pose, Velocity, wrap_angle

_BACK_OUT_M = 0.3
_BLOCKED_S = 0.5
"""A block must last this long to end a lease, since one noisy scan can look like one."""


class Manoeuvre:
    """At most one lease along the floor and one turn. Both at once bend the path."""

    def __init__(self, settings: DriveSettings, guard: Guard | None, assist: Assist | None) -> None:
        self._settings = settings
        self._guard = guard
        self._assist = assist
        self._pose: Pose | None = None
        self._travel: Lease | None = None
        self._turn: Lease | None = None
        self._free_s = 0.0
        self._last = Command.NONE
        self.blocked = False
        """An obstacle ended the last command."""
        self.slowed = False

    @property
    def travel(self) -> Command:
        return self._travel.command if self._travel else Command.NONE

    @property
    def turn(self) -> Command:
        return self._turn.command if self._turn else Command.NONE

    @property
    def active(self) -> bool:
        return bool(self._travel or self._turn)

    def cancel(self) -> None:
        self._travel = self._turn = None
        self._last = Command.NONE
        self.blocked = self.slowed = False
        if self._assist:
            self._assist.forget()

    def begin(self, command: Command, now_s: float) -> Command:
        """Start a lease, and say which: forward backs out a short way if the chair is boxed in."""
        settings = self._settings
        backing = self._last is Command.BACK and not self.blocked
        self.blocked, self._free_s = False, now_s
        direction = {Command.LEFT: 1, Command.RIGHT: -1}.get(command, 0)
        if self._assist:
            self._assist.reset()
        if command is Command.FORWARD:
            expires_s = now_s + settings.forward_s
            self._travel = Lease(command, settings.speed_mps, settings.forward_m, expires_s)
            if self._should_back_out(backing):
                command = Command.BACK
                speed = -min(settings.creep_mps, settings.speed_mps)
                self._travel, self._turn = Lease(command, speed, _BACK_OUT_M, expires_s), None
        else:
            angle = math.radians(settings.turn_deg)
            if self._assist:
                angle = min(angle, self._assist.turn_angle(direction, angle))
            speed = direction * settings.turn_radps
            self._turn = Lease(command, speed, angle, now_s + settings.turn_s)
        self._last = command
        return command

    def _should_back_out(self, backing: bool) -> bool:
        """Once begun, each blink backs on until there is room to turn, or a dead end is a trap."""
        guard = self._guard
        if not guard:
            return False
        if not backing:
            return guard.boxed_in()
        return not any(guard.has_room(Velocity(0.0, side), math.pi / 2) for side in (1.0, -1.0))

    def on_odometry(self, pose: Pose) -> None:
        before, self._pose = self._pose or pose, pose
        if self._travel:
            self._travel.remaining -= before.distance_m(pose)
        if self._turn:
            self._turn.remaining -= abs(wrap_angle(pose.yaw_rad - before.yaw_rad))

    def velocity(self, now_s: float) -> Velocity:
        if self._travel and self._travel.is_over(now_s):
            self._travel = None
        if self._turn and self._turn.is_over(now_s):
            self._turn = None
        self.slowed = False
        if not self.active:
            return STILL
        wanted = Velocity(
            self._travel.present_speed if self._travel else 0.0,
            self._turn.present_speed if self._turn else 0.0,
        )
        if self._assist and self.travel is Command.FORWARD and not self._turn:
            wanted = self._assist.steer(wanted)
        if not self._guard:
            return wanted
        verdict = self._guard.limit(wanted)
        self.slowed = verdict.slowed
        if not verdict.blocked:
            self._free_s = now_s
        elif now_s - self._free_s > _BLOCKED_S:
            # The lease ends, so that the chair does not set off by itself when the way clears.
            # A blocked bend goes on as a turn on the spot.
            self._travel, self._turn = None, self._turn if self._travel else None
            self.blocked, self._free_s = True, now_s
        return verdict.velocity
