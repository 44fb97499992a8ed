"""Turns the rider's commands into requests to the gate, for as long as their leases last."""

import math
from functools import partial

from mi_bci_nodes.causes import Cause, Code
from mi_bci_nodes.motors.motion import STILL, Pose, Velocity, wrap_angle
from mi_bci_nodes.safety.guard import Guard, Verdict
from mi_bci_nodes.safety.guards import Guards, Request
from mi_bci_nodes.safety.settings import DriveSettings, GuardSettings
from mi_bci_nodes.steering.barriers import why_barred
from mi_bci_nodes.steering.command import Command
from mi_bci_nodes.steering.glance import Glance
from mi_bci_nodes.steering.lease import Lease

_SHORT_WAY_M = 0.3
"""How far one command backs out, or creeps."""
_BLOCKED_S = 0.5
"""A block must last this long to end a lease, since one noisy scan can look like one."""


class StepPilot:
    """At most one lease along the floor and one turn. Both at once bend the path."""

    def __init__(self, settings: DriveSettings, guards: Guards) -> None:
        self._settings, self._drops, self._guard = settings, guards.drops, guards.obstacles
        self._asked: Velocity | None = None
        self._barred: Velocity | None = None
        self._pose: Pose | None = None
        self._travel: Lease | None = None
        self._turn: Lease | None = None
        self._free_s = 0.0
        self._last = Command.NONE
        self._glance = Glance(settings.turn_radps)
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
        self._travel = self._turn = self._asked = None
        self._glance.reset()
        self.blocked = self.slowed = False

    def ways_out(self, now_s: float) -> tuple[Command, ...]:
        """Creeping closer and backing out, each if it is needed and there is room for it."""
        guard = self._guard
        if self._drops.objection(self._creep, now_s):
            barred = self._drops.objection(self._back, now_s) or (
                guard and guard.limit(self._back).blocked
            )
            return () if barred else (Command.BACK,)
        if not guard:
            return ()
        # What is merely out of sight is no reason yet: going forward looks there first.
        forward = Velocity(self._settings.speed_mps)
        in_the_way = guard.limit(forward).slowed and not guard.looks_clear(forward, 1.0)
        halted = self.blocked or in_the_way
        creep = halted and not guard.creep(self._creep).blocked
        turns = [guard.has_room(Velocity(0.0, side), math.pi / 2) for side in (1.0, -1.0)]
        cornered = halted and not all(turns)
        # A dead end may be wide enough to wriggle in, so the offer stays until the chair can turn.
        backing = self._last in (Command.BACK, Command.CREEP) and not any(turns)
        back = (cornered or backing) and not guard.limit(self._back).blocked
        return (Command.BACK,) * back + (Command.CREEP,) * creep

    def begin(self, command: Command, now_s: float) -> None:
        settings = self._settings
        self.blocked, self._free_s, self._last = False, now_s, command
        if not (command is Command.FORWARD and self._glance.under_way):
            self._glance.reset()
        expires_s = now_s + settings.forward_s
        if command is Command.FORWARD:
            self._travel = Lease(command, settings.speed_mps, settings.forward_m, expires_s)
        elif command in (Command.BACK, Command.CREEP):
            speed = (self._back if command is Command.BACK else self._creep).linear_mps
            self._travel, self._turn = Lease(command, speed, _SHORT_WAY_M, expires_s), None
        else:
            direction = 1 if command is Command.LEFT else -1
            angle = math.radians(settings.turn_deg)
            speed = direction * settings.turn_radps
            self._turn = Lease(command, speed, angle, now_s + settings.turn_s)

    @property
    def _back(self) -> Velocity:
        return Velocity(-self._settings.slow_mps)

    @property
    def _creep(self) -> Velocity:
        approach_mps = (
            self._guard.settings.approach_mps if self._guard else GuardSettings.approach_mps
        )
        return Velocity(min(approach_mps, self._settings.speed_mps))

    def on_odometry(self, pose: Pose) -> None:
        before, self._pose = self._pose or pose, pose
        if self._travel:
            self._travel.remaining -= before.distance_m(pose)
        if self._turn:
            self._turn.remaining -= abs(wrap_angle(pose.yaw_rad - before.yaw_rad))

    def request(self, now_s: float) -> Request:
        """Follow it with `on_verdict`."""
        self._asked = STILL if self.active else None
        if self._travel and self._travel.is_over(now_s):
            self._travel = None
        if self._turn and self._turn.is_over(now_s):
            self._turn = None
        if self.active:
            self._asked = self._wanted(now_s)
        return Request(self._asked or STILL, close=self.travel is Command.CREEP)

    def on_verdict(self, verdict: Verdict, now_s: float) -> Cause | None:
        """Returns why the command has ended, if it just has."""
        asked, self.slowed = self._asked, False
        if asked is None:
            if not self._has_cleared(now_s):
                return None
            self.blocked = False
            return Cause(Code.WAITING)
        if verdict.drop:
            self.cancel()
            self.blocked, self._barred = True, None
            return verdict.drop
        self.slowed = verdict.slowed
        if not verdict.blocked:
            self._free_s = now_s
        elif now_s - self._free_s > _BLOCKED_S:
            # The lease ends, so that the chair does not set off by itself when the way clears.
            # A blocked bend goes on as a turn on the spot.
            self._travel, self._turn = None, self._turn if self._travel else None
            self.blocked, self._free_s = True, now_s
        if self.active:
            return None
        return self.halt(asked) if verdict.blocked else Cause(Code.WAITING)

    def halt(self, barred: Velocity) -> Cause:
        """Says what bars this motion, and watches for that to go."""
        cause = why_barred(self._guard, barred) if self._guard else Cause(Code.BLOCKED)
        self.blocked, self._barred = True, None if cause.code is Code.UNSEEN else barred
        return cause

    def small_steps(self, now_s: float) -> list[Command]:
        """Those that there is room for, for parking at a bed or facing a person."""
        turn_radps, guard = self._settings.turn_radps, self._guard
        motions = {
            Command.LEFT: Velocity(0.0, turn_radps),
            Command.RIGHT: Velocity(0.0, -turn_radps),
            Command.CREEP: self._creep,
            Command.BACK: self._back,
        }
        limit = {Command.CREEP: Guard.creep}
        return [
            command
            for command, motion in motions.items()
            if not self._drops.objection(motion, now_s)
            and not (guard and limit.get(command, Guard.limit)(guard, motion).blocked)
        ]

    def _has_cleared(self, now_s: float) -> bool:
        """What halted the chair has been gone for a moment."""
        barred, guard = self._barred, self._guard
        if not (self.blocked and barred and guard) or not guard.looks_clear(barred, 1.0):
            self._free_s = now_s
        return now_s - self._free_s > _BLOCKED_S

    def _wanted(self, now_s: float) -> Velocity:
        if self.travel is Command.CREEP:  # It is slow enough without slowing towards its end.
            return self._creep
        travel = Velocity(self._travel.present_speed if self._travel else 0.0)
        # The gate then ends the lease, so that no bend goes on along the edge.
        if self._drops.objection(travel, now_s):
            return travel
        if self._turn:
            return Velocity(travel.linear_mps, self._turn.present_speed)
        if not (self._guard and self.travel is Command.FORWARD):
            return travel
        is_needed = partial(self._guard.is_barred_by_blind_sector, travel)
        return self._glance.turn(self._guard, is_needed) or travel
