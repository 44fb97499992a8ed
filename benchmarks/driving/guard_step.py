"""The time that the supervisor's obstacle work takes for a scan of 3,200 beams, and of 360.

Run `python -m benchmarks.driving.guard_step`.
"""

import gc
import time
from dataclasses import replace

import numpy as np

from mi_bci_nodes.motors.chair import Chair
from mi_bci_nodes.motors.motion import Velocity
from mi_bci_nodes.safety.guard import Guard, Verdict
from mi_bci_nodes.safety.settings import GuardSettings
from mi_bci_nodes.sim.worlds.lidar import LIDARS
from mi_bci_nodes.sim.worlds.world import World
from mi_bci_nodes.surroundings.laser_scan import Scan
from testbed.driving.cluttered_rooms import TICK_S, LaggingChair, cluttered_room, random_command


class TimedGuard(Guard):
    """Adds up the processor time of taking in a scan and of limiting a command."""

    spent_s = 0.0

    def on_scan(self, scan: Scan, now_s: float) -> None:
        # A Slamtec's first angle differs from sweep to sweep, so nothing about it can be cached.
        scan = replace(scan, angle_min_rad=scan.angle_min_rad + 1e-9 * now_s)
        started_s = time.thread_time()
        super().on_scan(scan, now_s)
        self.spent_s += time.thread_time() - started_s

    def limit(self, velocity: Velocity) -> Verdict:
        started_s = time.thread_time()
        verdict = super().limit(velocity)
        self.spent_s += time.thread_time() - started_s
        return verdict


def steps_ms(beams: int) -> list[float]:
    """Each step has a new scan."""
    times_ms = []
    for seed in range(5):
        random, chair = np.random.default_rng(seed), Chair()
        guard = TimedGuard(chair, GuardSettings())
        lidar = replace(LIDARS["slamtec"], beams=beams, rate_hz=1 / TICK_S, skips_one_in=0)
        rig = LaggingChair(World(cluttered_room(chair, random), chair), guard, random, lidar)
        for _ in range(15):
            asked, seconds = random_command(0.3, random)
            for _ in range(round(seconds / TICK_S)):
                guard.spent_s = 0.0
                rig.tick(asked)
                times_ms.append(1000 * guard.spent_s)
    return times_ms


if __name__ == "__main__":
    gc.freeze()  # As every node does.
    print("| Beams | Median | 99% | Longest |\n|---|---|---|---|")
    for count in (3200, 360):
        cells = " | ".join(f"{ms:.2f} ms" for ms in np.percentile(steps_ms(count), (50, 99, 100)))
        print(f"| {count} | {cells} |")
