"""A slow, weakly braked chair under random commands in cluttered rooms, in virtual time."""

import math
from collections import deque
from dataclasses import dataclass, replace

import numpy as np

from mi_bci_nodes.motors.chair import Chair
from mi_bci_nodes.motors.motion import STILL, Pose, Velocity
from mi_bci_nodes.safety.drops import DropGuard
from mi_bci_nodes.safety.guard import Guard, Verdict
from mi_bci_nodes.safety.guards import Guards
from mi_bci_nodes.safety.settings import DriveSettings, GuardSettings
from mi_bci_nodes.sim.worlds.floorplan import Box, Floorplan
from mi_bci_nodes.sim.worlds.lidar import LIDARS, LidarModel, SimulatedLidar
from mi_bci_nodes.sim.worlds.world import Obstacles, World, footprint
from mi_bci_nodes.steering.step_pilot import StepPilot

TICK_S = 0.05
LAG_TICKS = 3
BRAKING_MPS2 = 0.8
SCAN_TICKS = 2
SCAN_DELAY_TICKS = 2
PLAIN_LIDAR = replace(LIDARS["ideal"], noise_m=0.01, lost_share=0.01, delay_s=0.1)
WHEEL_ERRORS = (1.02, 0.98)
TURN_RADPS = 0.5
ROOM_S = 180.0
POSTS_M = np.where(np.arange(360) // 5 % 2, 3.0, 3.8)
"""A scan for a chair in no world: posts that go along with it, and so say nothing of its motion."""


class LaggingChair:
    """A chair as bad as the guard allows for: slow to react, weak to brake, with noisy senses."""

    def __init__(
        self,
        world: World,
        guard: Guard,
        random: np.random.Generator,
        lidar: LidarModel = PLAIN_LIDAR,
    ) -> None:
        self.world, self.guard = world, guard
        self.lidar = SimulatedLidar(lidar, world, int(random.integers(2**31)))
        self.distance_m = 0.0
        self._ticks = 0
        self._wheels = [0.0, 0.0]
        self._odometry = Pose()
        self._commands = deque([STILL] * LAG_TICKS)
        for _ in range(round(1 / TICK_S)):
            if not guard.scans:
                self.tick(STILL)

    @property
    def now_s(self) -> float:
        return self._ticks * TICK_S

    def tick(self, asked: Velocity) -> Verdict:
        return self.obey(self.guard.limit(asked))

    def obey(self, verdict: Verdict) -> Verdict:
        self._commands.append(verdict.velocity)
        self._roll(self._commands.popleft())
        self._sense()
        return verdict

    def _roll(self, command: Velocity) -> None:
        # Each wheel ramps by itself, so the chair leaves its arc whenever the speed changes.
        most = BRAKING_MPS2 * TICK_S
        targets = command.wheels_mps(self.world.chair.track_m)
        before = self._wheels
        self._wheels = [
            min(max(t, w - most), w + most) for t, w in zip(targets, before, strict=True)
        ]
        left, right = ((a + b) / 2 for a, b in zip(before, self._wheels, strict=True))
        self.world.step(left, right, TICK_S)
        self.distance_m += abs(self.world.velocity.linear_mps) * TICK_S

    def _sense(self) -> None:
        track_m = self.world.chair.track_m
        left, right = self.world.velocity.wheels_mps(track_m)
        measured = Velocity.from_wheels(left * WHEEL_ERRORS[0], right * WHEEL_ERRORS[1], track_m)
        self._odometry = self._odometry.advanced(measured, TICK_S)
        self.guard.on_odometry(self._odometry, measured)
        if scan := self.lidar.poll(self.now_s):
            self.guard.on_scan(self.lidar.as_received(scan), self.now_s)
        self._ticks += 1


class Steps(StepPilot):
    """The pilot of fixed steps behind a rig's guard, with no supervisor."""

    def __init__(self, rig: LaggingChair) -> None:
        guard = rig.guard
        self._rig, self._guards = rig, Guards(DropGuard(guard.chair, guard.settings), guard)
        super().__init__(DriveSettings(), self._guards)

    def tick(self) -> Velocity:
        now_s = self._rig.now_s
        self.on_odometry(self._rig.guard.pose)
        verdict = self._guards.limit(self.request(now_s), now_s)
        self.on_verdict(verdict, now_s)
        return self._rig.obey(verdict).velocity


class NoGuard(Guard):
    """The control: it shows that these rooms and commands do lead to collisions."""

    def limit(self, velocity: Velocity, **_: bool) -> Verdict:
        return Verdict(velocity)


@dataclass
class Tally:
    seconds: float = 0.0
    distance_m: float = 0.0
    commands: int = 0
    interventions: int = 0
    people: int = 0
    collisions: int = 0
    closest_m: float = math.inf


def cluttered_room(chair: Chair, random: np.random.Generator) -> Floorplan:
    """Two rooms with a door between them, furniture at any angle, and table legs of 4 cm."""
    east, north = random.uniform(7, 11), random.uniform(5, 8)
    middle, door = east * random.uniform(0.4, 0.6), random.uniform(1, north - 2)
    lines = [
        ((0, 0), (east, 0)),
        ((east, 0), (east, north)),
        ((east, north), (0, north)),
        ((0, north), (0, 0)),
        ((middle, 0), (middle, door)),
        ((middle, door + 1), (middle, north)),
    ]
    boxes = [Box.wall(*line) for line in lines]
    for number in range(16):
        x, y, yaw = random.uniform(0, [east, north, math.pi])
        length, width = random.uniform(0.3, [1.6, 0.8]) if number % 2 else (0.04, 0.04)
        boxes.append(Box("clutter", x, y, length, width, 0.7, yaw))
    obstacles = Obstacles(boxes)
    while True:
        start = Pose(*map(float, random.uniform(0, [east, north, math.tau])))
        if obstacles.gap_m(footprint(chair, start)) > 0.3:
            return Floorplan("cluttered", tuple(boxes), start, ((0.0, 0.0),), 0.1)


def random_command(speed_mps: float, random: np.random.Generator) -> tuple[Velocity, float]:
    """A motion and its seconds. Each follows the last with no pause."""
    side = float(random.choice([-1, 1]))
    motions = (
        (Velocity(speed_mps), 8.0),
        (Velocity(speed_mps, side * random.uniform(0.1, TURN_RADPS)), 5.0),
        (Velocity(0.0, side * TURN_RADPS), 4.0),
        (Velocity(-speed_mps / 2, side * random.uniform(0, 0.3)), 3.0),
    )
    velocity, longest_s = motions[random.choice(4, p=[0.4, 0.25, 0.2, 0.15])]
    return velocity, random.uniform(0.3, longest_s)


def stopping_m(moving: Velocity, top_mps: float, chair: Chair) -> float:
    """How far a corner may go before any guard can have stopped it for something new."""
    late_s = (SCAN_TICKS + SCAN_DELAY_TICKS + LAG_TICKS) * TICK_S
    wheel_mps = max(map(abs, moving.wheels_mps(chair.track_m)))
    # Until the news reaches the wheels they may go on gathering speed, up to a bend at top speed.
    peak_mps = min(
        wheel_mps + BRAKING_MPS2 * (late_s + TICK_S / 2), top_mps + TURN_RADPS * chair.track_m / 2
    )
    wheel_m = peak_mps * late_s + (peak_mps**2 - (peak_mps - wheel_mps) ** 2) / (2 * BRAKING_MPS2)
    swing_mps = abs(moving.angular_radps) * (chair.front_m - chair.track_m / 2)
    return wheel_m + swing_mps * (late_s + peak_mps / BRAKING_MPS2 / 2)


def person_in_the_way(world: World, top_mps: float, random: np.random.Generator) -> list[Box]:
    """Two legs that appear at once on the chair's path, just beyond its stopping distance."""
    moving, chair = world.velocity, world.chair
    gap_m = stopping_m(moving, top_mps, chair) + random.uniform(0.05, 0.4)
    corner = random.uniform(-0.5, 0.5) * chair.width_m
    along = chair.front_m if moving.linear_mps >= 0 else -chair.rear_m
    for seconds in np.arange(0.1, 6, 0.05):
        pose = world.pose.advanced(moving, float(seconds))
        spot = complex(pose.x_m, pose.y_m) + complex(along, corner) * np.exp(1j * pose.yaw_rad)
        feet = (spot + 1j * side * np.exp(1j * pose.yaw_rad) for side in (-0.11, 0.11))
        legs = [Box("leg", foot.real, foot.imag, 0.11, 0.11, 0.9) for foot in feet]
        if Obstacles(legs).gap_m(footprint(chair, world.pose)) >= gap_m:
            return legs
    return []


def drive_room(seed: int, speed_mps: float, tally: Tally, guard_type: type[Guard] = Guard) -> None:
    """Add one room's driving to `tally`."""
    random, chair = np.random.default_rng(seed), Chair()
    world = World(cluttered_room(chair, random), chair)
    rig = LaggingChair(world, guard_type(chair, GuardSettings()), random)
    asked, until_s, stepped_in, blocked_ticks, leaves_s = STILL, 0.0, False, 0, 0.0
    for tick in range(round(ROOM_S / TICK_S)):
        now_s = tick * TICK_S
        if now_s >= until_s or blocked_ticks * TICK_S > 0.5:
            asked, seconds = random_command(speed_mps, random)
            until_s, stepped_in, blocked_ticks = now_s + seconds, False, 0
            tally.commands += 1
        if leaves_s and now_s >= leaves_s:
            world.set_visitors(())
            leaves_s = 0.0
        if not leaves_s and random.random() < TICK_S / 10:
            legs = person_in_the_way(world, speed_mps, random)
            world.set_visitors(legs)
            leaves_s = now_s + random.uniform(2, 6) if legs else 0.0
            tally.people += bool(legs)
        verdict = rig.tick(asked)
        blocked_ticks += verdict.blocked
        tally.interventions += verdict.slowed and not stepped_in
        stepped_in |= verdict.slowed
        if verdict.slowed and world.velocity != STILL:
            tally.closest_m = min(tally.closest_m, world.gap_m())
    tally.seconds += ROOM_S
    tally.distance_m += rig.distance_m
    tally.collisions += world.collisions


def drive(
    hours: float, speed_mps: float, first_seed: int = 0, guard_type: type[Guard] = Guard
) -> Tally:
    tally = Tally()
    for seed in range(first_seed, first_seed + math.ceil(hours * 3600 / ROOM_S)):
        drive_room(seed, speed_mps, tally, guard_type)
    return tally
