"""One journey through the flat, by a recorded rider or by joystick, in virtual time."""

import cmath
import math
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

import numpy as np

from mi_bci_nodes.decoding.options import TrainOptions
from mi_bci_nodes.decoding.trials import parse_event_map
from mi_bci_nodes.driving.supervisor import PERIOD_S
from mi_bci_nodes.eeg.reading import read_recording
from mi_bci_nodes.motors.chair import Chair
from mi_bci_nodes.motors.motion import Pose, Velocity, wrap_angle
from mi_bci_nodes.safety.guard import Guard
from mi_bci_nodes.safety.settings import DriveSettings, GuardSettings
from mi_bci_nodes.sim.riders.eeg_clips import Clip
from mi_bci_nodes.sim.riders.pilot import USUAL, Habits
from mi_bci_nodes.sim.riders.rider import Rider
from mi_bci_nodes.sim.riders.rider_data import RiderData, make_rider_data
from mi_bci_nodes.sim.riders.route import place
from mi_bci_nodes.sim.virtual_drive import ride
from mi_bci_nodes.sim.worlds.floorplan import Floorplan, load_floorplan
from mi_bci_nodes.sim.worlds.world import World

LIMIT_S = 600.0
COURSE_LIMIT_S = 240.0
RIDERS = {
    "graz": (["graz.gdf"], None),
    "S001": (
        [f"physionet/S001R{run:02}.edf" for run in (6, 10, 14)],
        parse_event_map("left=T1,right=T2,rest=T0"),
    ),
}


@dataclass(frozen=True)
class Row:
    rider: str
    scanning: bool = False
    shared_control: bool = True
    habits: Habits = USUAL
    rest_only: bool = False
    """A control, on the demo course: the rider's imagery is replaced by rest."""
    false_turns_per_min: float = TrainOptions.false_turns_per_min

    @property
    def steering(self) -> str:
        means = "scanning" if self.scanning else "imagery"
        if self.false_turns_per_min != TrainOptions.false_turns_per_min:
            means += f", `--false-turns-per-min {self.false_turns_per_min:g}`"
        return ("rest only, demo course" if self.rest_only else means) + HABITS[self.habits]


CAREFUL, PATIENT = Habits(always_careful=True), Habits(patience_s=math.inf)
HABITS = {USUAL: "", CAREFUL: ", careful throughout", PATIENT: ", never gives up"}
ROWS = (
    Row("graz"),
    Row("S001"),
    Row("S001", scanning=True),
    Row("S001", habits=PATIENT),
    Row("S001", false_turns_per_min=3.0),
)


@dataclass(frozen=True)
class Outcome:
    arrived: bool
    collisions: int
    turns: int
    seconds: float


@cache
def rider_of(rider: str, data: Path, options: TrainOptions) -> RiderData:
    files, event_map = RIDERS[rider]
    gestures = ("epoc_clench_raw.fif", "insight-epo.fif")
    return make_rider_data(
        [read_recording(data / "imagery" / name) for name in files],
        [read_recording(data / "gestures" / name) for name in gestures],
        replace(options, event_map=event_map),
    )


def flat(seed: int) -> Floorplan:
    """With the chair parked a little askew, or turns of exactly 30° would fit every door."""
    plan = load_floorplan("flat")
    east, north, yaw = map(
        float, np.random.default_rng(seed).uniform(-1, 1, 3) * (0.15, 0.15, 0.26)
    )
    return replace(plan, start=Pose(plan.start.x_m + east, plan.start.y_m + north, yaw))


def journey(row: Row, rider_data: RiderData, seed: int) -> Outcome:
    plan, eeg_clips, limit_s = flat(seed), rider_data.eeg_clips, LIMIT_S
    if row.rest_only:
        rests = dict.fromkeys((Clip.LEFT, Clip.RIGHT), eeg_clips.clips[Clip.REST])
        eeg_clips = replace(eeg_clips, clips={**eeg_clips.clips, **rests})
        plan, limit_s = load_floorplan("course"), COURSE_LIMIT_S
    rider = Rider(eeg_clips, plan, seed, row.habits)
    drive = DriveSettings(shared_control=row.shared_control)
    done = ride(rider, plan, None if row.scanning else rider_data.model, limit_s, drive)
    return Outcome(done.score.reached_goal, done.score.collisions, done.turns, done.seconds)


def by_joystick(seed: int) -> Outcome:
    """A steady hand that follows the route, at the same top speeds and under the same guard."""
    plan, chair, drive = flat(seed), Chair(), DriveSettings()
    world, guard = World(plan, chair), Guard(chair, GuardSettings())
    waypoints, seconds = [complex(*point) for point in plan.route], 0.0
    while not world.at_goal and seconds < LIMIT_S:
        if abs(waypoints[0] - place(world.pose)) < 0.2:
            waypoints.pop(0)
        error = wrap_angle(cmath.phase(waypoints[0] - place(world.pose)) - world.pose.yaw_rad)
        turn = min(max(3 * error, -drive.turn_radps), drive.turn_radps)
        guard.on_odometry(world.pose, world.velocity)
        guard.on_scan(world.scan(), seconds)
        verdict = guard.limit(
            Velocity(drive.speed_mps * min(max(1.5 - 2 * abs(error), 0.3), 1), turn)
        )
        if verdict.blocked:
            verdict = guard.limit(Velocity(0.0, turn))
        world.step(*verdict.velocity.wheels_mps(chair.track_m), PERIOD_S)
        seconds += PERIOD_S
    return Outcome(world.at_goal, world.collisions, 0, seconds)
