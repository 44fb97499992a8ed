"""The real robots' logs under `lidar/` in the data folder, as scans with their odometry."""

import gzip
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path

import numpy as np

from mi_bci_nodes.causes import Cause
from mi_bci_nodes.motors.chair import Chair
from mi_bci_nodes.motors.motion import STILL, Pose, Velocity
from mi_bci_nodes.safety.guard import Guard
from mi_bci_nodes.safety.settings import GuardSettings
from mi_bci_nodes.surroundings.laser_scan import Scan

_ROBOT = Chair(front_m=0.2, rear_m=0.2, width_m=0.4, track_m=0.33)
ROBOTS = {
    "exp1.dat": replace(_ROBOT, lidar_x_m=0.145),
    "exp2.dat": replace(_ROBOT, lidar_x_m=0.145),
    **{f"wean_{n}.log.gz": replace(_ROBOT, front_m=0.27, lidar_x_m=0.25) for n in range(1, 6)},
    "intel.gfs.log": _ROBOT,
    "csail.corrected.log": _ROBOT,
}
TUNING_LOGS = ("exp1.dat", "wean_1.log.gz", "wean_2.log.gz", "intel.gfs.log")
"""Constants were chosen on these. The others only report."""


@dataclass(frozen=True)
class Entry:
    time_s: float
    pose: Pose
    scan: Scan
    velocity: Velocity = STILL


def read_log(path: Path) -> list[Entry]:
    reader = {".dat": _mines, ".gz": _wean, ".log": _key_frames}[path.suffix]
    entries = list(reader(path))
    return entries[:1] + [_with_velocity(*pair) for pair in pairwise(entries)]


def faults_in(entries: list[Entry], robot: Chair) -> list[tuple[float, Cause]]:
    """When the guard began to distrust the scans, and why."""
    guard, found, before = Guard(robot, GuardSettings()), [], None
    for entry in entries:
        guard.on_odometry(entry.pose, entry.velocity)
        guard.on_scan(entry.scan, entry.time_s)
        if (fault := guard.fault(entry.time_s)) and fault != before:
            found.append((entry.time_s - entries[0].time_s, fault))
        before = fault
    return found


def _with_velocity(before: Entry, entry: Entry) -> Entry:
    moved, seconds = entry.pose.relative_to(before.pose), max(entry.time_s - before.time_s, 0.05)
    return replace(entry, velocity=Velocity(moved.x_m / seconds, moved.yaw_rad / seconds))


def _mines(path: Path) -> Iterator[Entry]:
    pose, before_m = Pose(), None
    for words in map(str.split, path.read_text().splitlines()):
        ranges = np.array(words[24:-1], float) / 1000
        ranges[ranges < 0.02] = np.nan
        wheels_m = np.array(words[2:4], float) * math.tau * 0.077 / 2000
        rolled_m = wheels_m - (wheels_m if before_m is None else before_m)
        moved = Velocity.from_wheels(*rolled_m.tolist(), _ROBOT.track_m)
        pose, before_m = pose.advanced(moved, 1.0), wheels_m
        scan = Scan(ranges, math.radians(-120), math.radians(240) / len(ranges), 0.02, 5.6)
        yield Entry(int(words[0]) / 1e6, pose, scan)


def _wean(path: Path) -> Iterator[Entry]:
    for words in map(str.split, gzip.decompress(path.read_bytes()).decode().splitlines()):
        if words[0] == "L":
            x_cm, y_cm, yaw_rad = map(float, words[1:4])
            ranges = np.array(words[7:-1], float) / 100
            scan = Scan(ranges, -math.pi / 2, math.radians(1), 0.02, 80.0)
            yield Entry(float(words[-1]), Pose(x_cm / 100, y_cm / 100, yaw_rad), scan)


def _key_frames(path: Path) -> Iterator[Entry]:
    """They are about a metre apart, and one log has no usable times."""
    lines = [line for line in path.read_text().splitlines() if line.startswith("FLASER")]
    for number, words in enumerate(map(str.split, lines)):
        count = int(words[1])
        ranges = np.array(words[2 : 2 + count], float)
        scan = Scan(ranges, -math.pi / 2, math.pi / (count - 1), 0.02, 80.0)
        yield Entry(2.0 * number, Pose(*map(float, words[2 + count : 5 + count])), scan)
