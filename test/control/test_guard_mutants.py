"""Breaks each of the guard's rules in another process's memory: a test must notice."""

import subprocess
import sys
from pathlib import Path

import pytest

RUN_MUTATED = """
import importlib.util, sys, pytest
name, right, wrong, tests = sys.argv[1:]
spec = importlib.util.find_spec(name)
source = spec.loader.get_source(name)
assert right in source, "the mutant no longer fits the source"
module = sys.modules[name] = importlib.util.module_from_spec(spec)
exec(source.replace(right, wrong, 1), vars(module))
pytest.main(["-xq", "--tb=no", "test/control/test_guard.py", "-k", tests])
"""

# The module, its right text, the wrong text, and a part of the name of the test that must fail.
MUTANTS = [
    ("guard", "self._share(velocity, obstacles)", "1.0", "wall_ahead"),
    ("guard", "_GENTLE = 0.5", "_GENTLE = 1.0", "braking_in_hand"),
    ("guard", "self.settings.scan_delay_s + ", "", "braking_in_hand"),
    ("guard", "max(free - gap_s, 0.0)", "free", "turn_away"),
    ("guard", "_CRAWL_MPS = 0.03", "_CRAWL_MPS = 0.0", "wall_behind"),
    ("guard", "if self._carried_into(obstacles, allowed)", "if False", "outlasts"),
    ("guard", "else (peaks, wheels)", "else (peaks,)", "still_on_their_way"),
    ("guard", "velocity.scaled(share)", "Velocity(velocity.linear_mps * share)", "keeps_its_arc"),
    ("guard", "> self.settings.scan_timeout_s", "> 0.4", "stale_scan"),
    ("guard", "now_s, scan.defect()", "now_s, ''", "malformed"),
    ("guard", "if self._scan_defect or ", "if ", "no_scan"),
    ("guard", "return self._scan_defect or self._odometry_defect", "return ''", "odometry_is"),
    ("guard", " or not self._plausible(velocity)", "", "absurd"),
    ("guard", " + shift", "", "follow_odometry"),
    ("guard", "[seen, self._around.too_close]", "[seen]", "too_close"),
    ("guard", ", self._unseen_share(velocity))", ", 1.0)", "blind_sector"),
    ("guard", "turns_rad[runs_m > wanted_m]", "turns_rad", "dead_end"),
    ("scan", "np.isnan(self.readings_m()).all()", "False", "malformed"),
    ("scan", "within | np.isinf(ranges)", "within", "nothing_in_range"),
    ("scan", " & (ranges <= self.range_max_m)", "", "blind_sector"),
    ("scan", "~np.isnan(ranges) & ~shaded", "~np.isnan(ranges)", "blind_sector"),
    ("scan", " + chair.lidar_yaw_rad", "", "off_centre"),
    ("sweep", "yaws = turns_rad.cumsum()", "yaws = 0 * turns_rad", "corner_swinging"),
    ("sweep", "np.minimum(gaps_m(chair, points), margin_m)", "margin_m", "may_be_left"),
    ("sweep", "np.minimum(gaps_m(chair, points), margin_m)", "0", "gap_within_the_margin"),
]


@pytest.mark.long
@pytest.mark.parametrize(("module", "right", "wrong", "tests"), MUTANTS)
def test_a_broken_guard_fails_a_test(module, right, wrong, tests):
    words = ("-c", RUN_MUTATED, f"mi_bci_nodes.control.{module}", right, wrong, tests)
    report = subprocess.check_output([sys.executable, *words], cwd=Path(__file__).parents[2])
    assert b"1 failed" in report
