"""Breaks each of the guard's rules in a copy of the package: a test must notice."""

import pytest

from test.mutation import Mutant

GUARD = "test/control/test_guard.py"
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
EACH = pytest.mark.parametrize(
    "mutant",
    [
        Mutant(f"mi_bci_nodes/control/{module}.py", right, wrong, (GUARD, "-k", tests))
        for module, right, wrong, tests in MUTANTS
    ],
    ids=lambda mutant: mutant.tests[-1],
)


@EACH
def test_the_mutant_still_fits_the_code(mutant):
    assert mutant.fits


@pytest.mark.long
@EACH
def test_a_broken_guard_fails_a_test(mutant, tmp_path):
    mutant.assert_noticed(tmp_path)
