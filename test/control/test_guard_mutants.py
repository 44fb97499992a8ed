"""Breaks each of the guard's rules in a copy of the package: a test must notice."""

import pytest

from test.mutation import Mutant
from testbed import ROOT

# The module, its right text, the wrong text, and a part of the name of the test that must fail.
MUTANTS = [
    ("guard", "self._free_s(velocity, margin_m, horizon_s) - gap_s", "math.inf", "wall_ahead"),
    ("guard", "_GENTLE = 0.5", "_GENTLE = 1.0", "braking_in_hand"),
    ("guard", "self.settings.scan_delay_s + ", "", "braking_in_hand"),
    ("guard", "margin_m, horizon_s) - gap_s", "margin_m, horizon_s)", "turn_away"),
    ("guard", "_CRAWL_MPS = 0.03", "_CRAWL_MPS = 0.0", "wall_behind"),
    ("guard", "if self._carried_into(allowed, margin_m)", "if False", "outlasts"),
    ("guard", "else (peaks, wheels)", "else (peaks,)", "still_on_their_way"),
    ("guard", "velocity.scaled(share)", "Velocity(velocity.linear_mps * share)", "keeps_its_arc"),
    ("guard", "self._scan_defect = scan.defect()", "self._scan_defect = ''", "malformed"),
    ("guard", "if self._defect or ", "if ", "no_scan"),
    ("guard", "return self._scan_defect or self._odometry_defect", "return ''", "odometry_is"),
    ("guard", " or not self._plausible(velocity)", "", "absurd"),
    ("guard", "(points - complex(pose.x_m, pose.y_m))", "points", "follow_odometry"),
    ("guard", "(known), self._too_close)", "(known),)", "too_close"),
    ("guard", "max(seen_share, unseen_mps / swept)", "1.0", "blind_sector_is_not"),
    ("guard", "turns_rad[runs_m > wanted_m]", "turns_rad", "dead_end_boxes"),
    ("guard", "self.moving, -scan.age_s", "self.moving, 0.0", "late_scan_is_placed"),
    ("guard", "self._memory.forget_floor()", "pass", "stood_for_long"),
    ("guard", "_CREEP_MARGIN = 0.6", "_CREEP_MARGIN = 0.0", "up_to_a_table"),
    ("guard", "margin_m, 0.0, approach_mps)", "margin_m, 0.15, approach_mps)", "up_to_a_table"),
    ("guard", "margin_m, 0.0, approach_mps)", "margin_m, 0.0, 0.0)", "attendant_may_creep"),
    ("laser_scan", " & (ranges <= self.range_max_m)", "", "blind_sector_is_not"),
    ("sight", "if not returned.any()", "if False", "malformed"),
    ("sight", "chair.lidar_yaw_rad + ", "", "off_centre"),
    ("sight", "-1 if mirrored else 1", "1", "upside_down"),
    ("sight", "on_chair | (", "(", "rider_in_the_beam"),
    ("sight", "in chair.shadows_deg()", "in ()", "configured_shadow"),
    ("sight", "WIDEST_BRIDGED_DEG = 10", "WIDEST_BRIDGED_DEG = 5", "dark_patch"),
    ("sight", "WIDEST_BRIDGED_DEG = 10", "WIDEST_BRIDGED_DEG = 90", "black_box"),
    ("sight", "range_m <= _SHORT_RANGE_M", "False", "door_into_a_hall"),
    ("sight", "far[around % BEARINGS].any()", "False", "beside_a_far_return"),
    ("sight", " and not near[edges].any()", " or True", "half_covered"),
    ("sight", "_RECEDES = 8, 1.15", "_RECEDES = 8, 9.0", "no_far_return"),
    ("sight", "_RECEDES = 8, 1.15", "_RECEDES = 8, 0.0", "black_box"),
    ("sight", "nearer_m * math.cos(", "9 * math.cos(", "no_far_return"),
    ("sight", "_BRIDGED_M = 1.2", "_BRIDGED_M = 0.0", "slit_of_no_return"),
    ("sight", "_BRIDGED_M = 1.2", "_BRIDGED_M = 9.0", "black_box"),
    ("sight", "self._covered[gap] = True", "pass", "half_covered"),
    ("scan_memory", "sight.unsure[", "(sight.unsure & False)[", "post_that_slips"),
    ("scan_memory", "ranges_m < sight.range_min_m + _MERGE_M", "False", "too_near_to_measure"),
    ("scan_memory", "hidden & (ranges_m <", "(ranges_m <", "has_left"),
    ("scan_memory", "_MOST_DRIFT_M = 0.15,", "_MOST_DRIFT_M = 0.0,", "drifting_odometry"),
    ("scan_memory", " & (to_return_m > drift_m[doubt])", "", "drifting_odometry"),
    ("scan_memory", " | (before & (beyond_cm > _DEPTH_CM))", "", "240_degree"),
    ("scan_timing", "self._heard_s + self._timeout_s", "self._heard_s + 0.4", "stale_scan"),
    ("scan_timing", "max(self._least_s, allowed_s)", "self._least_s", "slow_lidar"),
    ("scan_timing", "_MISSED_PERIODS = 2.5", "_MISSED_PERIODS = 3.5", "slow_lidar"),
    ("scan_timing", "if stamp_s == before_s", "if False", "repeated_stamp"),
    ("scan_timing", "<= OLDEST_SCAN_S else lag_s", "<= OLDEST_SCAN_S else 0.0", "own_clock"),
    ("scan_timing", "max(lag_s - self.offset_s, 0.0)", "0.0", "falls_behind"),
    ("odometry_check", "self._travel.disagrees or ", "", "odometry_that_disagrees"),
    ("odometry_check", " or self._turn.disagrees", "", "odometry_that_disagrees"),
    ("odometry_check", "-moved_m if backwards else ", "", "odometry_that_disagrees"),
    ("odometry_check", "_SLIP = 0.25", "_SLIP = 0.0", "honest_base"),
    ("odometry_check", "        if not self._enabled:\n            return\n", "", "pushed"),
    ("attendant", "self._outside_dead_band(velocity) if", "velocity if", "off_centre_stick"),
    ("attendant", " and not self.is_stuck(now_s)", "", "stuck_stick"),
    ("attendant", "_KEY_DELAY_S if new_press else _HOLD_S", "_HOLD_S", "held_key"),
    ("attendant", "_KEY_DELAY_S if new_press else _HOLD_S", "_KEY_DELAY_S", "held_key"),
    ("supervisor", "if not self._guard or self._lidar_failed", "if not self._guard", "dead_lidar"),
    ("supervisor", '("" if self._lidar_failed else lidar)', '""', "dead_lidar"),
    ("supervisor", "self._guard.forget()", "pass", "emergency_stop_forgets"),
    ("supervisor", "self._log.append(news)", "pass", "new_blind_sector"),
    ("supervisor", " or self._outside_fault", "", "outside_fault"),
    ("manoeuvre", "(cornered or backing)", "True", "only_when_needed"),
    ("manoeuvre", "(cornered or backing)", "cornered", "stays_on_offer"),
    ("manoeuvre", "halted and not all(turns)", "halted", "nor_where_the_chair_can_turn"),
    ("manoeuvre", " and not guard.looks_clear(forward, 1.0)", "", "not_offered_for_a_shadow"),
    ("scan_memory", "(shadowed | in_rim)", "in_rim", "not_trusted_as_a_shadow"),
    ("scan_memory", "(shadowed | in_rim)", "shadowed", "just_switched_on"),
    ("sight", "2 * int(own[gap].sum())", "360", "not_trusted_as_a_shadow"),
    ("glance", "max(ahead, default=0)", "0", "whatever_shades"),
    ("glance", "guard.settings.reaction_s", "0", "whatever_shades"),
    ("scan_timing", " or lag_s > OLDEST_SCAN_S:", ":", "clock_parts"),
    ("scan_timing", "if self.offset_s else now_s", "if self.offset_s else math.inf", "clock_parts"),
    ("supervisor", "or self._odometry_jumped", "", "odometry_that_is_reset"),
    ("supervisor", "now_s if wheels_s is None else wheels_s", "now_s", "slow_simulator"),
    ("supervisor", "            or self._drop_fault\n", "", "silent_drop_sensor"),
    ("supervisor", '"" if drop_fault_before else ', "", "silent_drop_sensor"),
    ("supervisor", "drop := self._drops.objection(velocity, now_s)", "drop := ''", "stairhead"),
    ("manoeuvre", "if self._drops else", "if False else", "stairhead"),
    ("switch_scanning", "_NEAR_M = 2.0", "_NEAR_M = 0.0", "likeliest"),
    ("switch_scanning", "right_m > left_m + _ROOMIER_M", "False", "likeliest"),
    (
        "switch_scanning",
        "if before else moving",
        "if before else self._round[0]",
        "too_late_to_renew",
    ),
    ("supervisor", "if self._settings.fixed_order", "if False", "likeliest"),
    ("drops", "min(deepest_m, reading.max_m)", "deepest_m", "no_floor"),
    ("drops", "max(_COVERED_SHARE * sensor.floor_m, reading.min_m)", "0", "no_floor"),
    ("drops", "(onward or swinging_out)", "onward", "swing"),
    ("drops", " and velocity.linear_mps * spot.real >= 0", "", "backs_away"),
    ("manoeuvre", "wanted = glance or ", "wanted = ", "behind_the_shins"),
    ("assist", "_AIMED_M, _AIMED_RAD = 0.65", "_AIMED_M, _AIMED_RAD = 2.0", "not_sought_out"),
    ("assist", "if math.isfinite(facing_m)", "if False", "desk_ahead"),
    ("assist", "self._turned * askew_rad < -_UNDOES_RAD", "False", "undo_the_riders_turn"),
    ("sweep", "yaws = turns_rad.cumsum()", "yaws = 0 * turns_rad", "corner_swinging"),
    ("sweep", "np.minimum(now_m, margin_m)", "margin_m", "may_be_left"),
    ("sweep", "np.minimum(now_m, margin_m)", "0", "gap_within_the_margin"),
]
EACH = pytest.mark.parametrize(
    "mutant",
    [
        Mutant(
            str(next(ROOT.glob(f"mi_bci_nodes/control/**/{module}.py")).relative_to(ROOT)),
            right,
            wrong,
            ("test/control", "-k", f"{tests} and not mutant"),
        )
        for module, right, wrong, tests in MUTANTS
    ],
    ids=lambda mutant: mutant.tests[-1].split()[0],
)


@EACH
def test_the_mutant_still_fits_the_code(mutant):
    assert mutant.fits


@pytest.mark.long
@EACH
def test_a_broken_guard_fails_a_test(mutant, tmp_path):
    mutant.assert_noticed(tmp_path)
