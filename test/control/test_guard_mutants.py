"""Breaks each of the guard's rules in a copy of the package: a test must notice."""

from test.mutation import Mutant, mutation_tests

# By file: the right text, the wrong text, and a part of the name of the test that must fail.
MUTANTS = {
    "control/obstacles/guard.py": [
        ("self._free_s(velocity, margin_m, horizon_s) - gap_s", "math.inf", "wall_ahead"),
        ("_GENTLE = 0.5", "_GENTLE = 1.0", "braking_in_hand"),
        ("self.settings.scan_delay_s + ", "", "braking_in_hand"),
        ("margin_m, horizon_s) - gap_s", "margin_m, horizon_s)", "turn_away"),
        ("_CRAWL_MPS = 0.03", "_CRAWL_MPS = 0.0", "wall_behind"),
        ("if self._carried_into(allowed, margin_m)", "if False", "outlasts"),
        ("else (peaks, wheels)", "else (peaks,)", "still_on_their_way"),
        ("velocity.scaled(share)", "Velocity(velocity.linear_mps * share)", "keeps_its_arc"),
        ("self._scan_defect = scan.defect()", "self._scan_defect = ''", "malformed"),
        ("if self._defect or ", "if ", "no_scan"),
        ("return self._scan_defect or self._odometry_defect", "return ''", "odometry_is"),
        (" or not self._plausible(velocity)", "", "absurd"),
        ("(points - complex(pose.x_m, pose.y_m))", "points", "follow_odometry"),
        ("(known), self._too_close)", "(known),)", "too_close"),
        ("max(seen_share, unseen_mps / swept)", "1.0", "blind_sector_is_not"),
        ("turns_rad[runs_m > wanted_m]", "turns_rad", "dead_end_boxes"),
        ("self.moving, -scan.age_s", "self.moving, 0.0", "late_scan_is_placed"),
        ("self._memory.forget_floor()", "pass", "stood_for_long"),
        ("_CREEP_MARGIN = 0.6", "_CREEP_MARGIN = 0.0", "up_to_a_table"),
        ("margin_m, 0.0, approach_mps)", "margin_m, 0.15, approach_mps)", "up_to_a_table"),
        ("margin_m, 0.0, approach_mps)", "margin_m, 0.0, 0.0)", "attendant_may_creep"),
    ],
    "control/obstacles/laser_scan.py": [
        (" & (ranges <= self.range_max_m)", "", "blind_sector_is_not"),
    ],
    "control/obstacles/sight.py": [
        ("if not returned.any()", "if False", "malformed"),
        ("chair.lidar_yaw_rad + ", "", "off_centre"),
        ("-1 if mirrored else 1", "1", "upside_down"),
        ("on_chair | (", "(", "rider_in_the_beam"),
        ("in chair.shadows_deg()", "in ()", "configured_shadow"),
        ("WIDEST_BRIDGED_DEG = 10", "WIDEST_BRIDGED_DEG = 5", "dark_patch"),
        ("WIDEST_BRIDGED_DEG = 10", "WIDEST_BRIDGED_DEG = 90", "black_box"),
        ("range_m <= _SHORT_RANGE_M", "False", "door_into_a_hall"),
        ("far[around % BEARINGS].any()", "False", "beside_a_far_return"),
        (" and not near[edges].any()", " or True", "half_covered"),
        ("_RECEDES = 8, 1.15", "_RECEDES = 8, 9.0", "no_far_return"),
        ("_RECEDES = 8, 1.15", "_RECEDES = 8, 0.0", "black_box"),
        ("nearer_m * math.cos(", "9 * math.cos(", "no_far_return"),
        ("_BRIDGED_M = 1.2", "_BRIDGED_M = 0.0", "slit_of_no_return"),
        ("_BRIDGED_M = 1.2", "_BRIDGED_M = 9.0", "black_box"),
        ("self._covered[gap] = True", "pass", "half_covered"),
        ("2 * int(own[gap].sum())", "360", "not_trusted_as_a_shadow"),
    ],
    "control/obstacles/scan_memory.py": [
        ("sight.unsure[", "(sight.unsure & False)[", "post_that_slips"),
        ("ranges_m < sight.range_min_m + _MERGE_M", "False", "too_near_to_measure"),
        ("hidden & (ranges_m <", "(ranges_m <", "has_left"),
        ("_MOST_DRIFT_M = 0.15,", "_MOST_DRIFT_M = 0.0,", "drifting_odometry"),
        (
            "drifted = self._drift_m > _MERGE_M",
            "drifted = self._drift_m < 0",
            "behind_a_shin_is_not",
        ),
        ("turn * sight.continued", "turn * sight.continued[:0]", "behind_a_shin_is_not"),
        (" & (to_return_m > drift_m[doubt])", "", "drifting_odometry"),
        (" | (before & (beyond_cm > _DEPTH_CM))", "", "240_degree"),
        ("(shadowed | in_rim)", "in_rim", "not_trusted_as_a_shadow"),
        ("(shadowed | in_rim)", "shadowed", "just_switched_on"),
    ],
    "control/obstacles/scan_timing.py": [
        ("self._heard_s + self._timeout_s", "self._heard_s + 0.4", "stale_scan"),
        ("max(self._least_s, allowed_s)", "self._least_s", "slow_lidar"),
        ("_MISSED_PERIODS = 2.5", "_MISSED_PERIODS = 3.5", "slow_lidar"),
        ("if stamp_s == before_s", "if False", "repeated_stamp"),
        ("<= OLDEST_SCAN_S else lag_s", "<= OLDEST_SCAN_S else 0.0", "own_clock"),
        ("max(lag_s - self.offset_s, 0.0)", "0.0", "falls_behind"),
        (" or lag_s > OLDEST_SCAN_S:", ":", "clock_parts"),
        ("if self.offset_s else now_s", "if self.offset_s else math.inf", "clock_parts"),
    ],
    "control/odometry_check.py": [
        ("self._travel.disagrees or ", "", "odometry_that_disagrees"),
        (" or self._turn.disagrees", "", "odometry_that_disagrees"),
        ("-moved_m if backwards else ", "", "odometry_that_disagrees"),
        ("_SLIP = 0.25", "_SLIP = 0.0", "honest_base"),
        ("        if not self._enabled:\n            return\n", "", "pushed"),
    ],
    "control/attendant.py": [
        ("self._outside_dead_band(velocity) if", "velocity if", "off_centre_stick"),
        (" and not self.is_stuck(now_s)", "", "stuck_stick"),
        ("_KEY_DELAY_S if new_press else _HOLD_S", "_HOLD_S", "held_key"),
        ("_KEY_DELAY_S if new_press else _HOLD_S", "_KEY_DELAY_S", "held_key"),
    ],
    "control/supervisor.py": [
        ("if not self._guard or self._lidar_failed", "if not self._guard", "dead_lidar"),
        ('("" if self._lidar_failed else lidar)', '""', "dead_lidar"),
        ("self._guard.forget()", "pass", "emergency_stop_forgets"),
        ("self._log.append(news)", "pass", "new_blind_sector"),
        (" or self._outside_fault", "", "outside_fault"),
        ("or self._odometry_jumped", "", "odometry_that_is_reset"),
        ("now_s if wheels_s is None else wheels_s", "now_s", "slow_simulator"),
        ("            or self._drop_fault\n", "", "silent_drop_sensor"),
        ('"" if drop_fault_before else ', "", "silent_drop_sensor"),
        ("drop := self._drops.objection(velocity, now_s)", "drop := ''", "stairhead"),
        ("if self._settings.fixed_order", "if False", "likeliest"),
    ],
    "control/manoeuvre.py": [
        ("(cornered or backing)", "True", "only_when_needed"),
        ("(cornered or backing)", "cornered", "stays_on_offer"),
        ("halted and not all(turns)", "halted", "nor_where_the_chair_can_turn"),
        (" and not guard.looks_clear(forward, 1.0)", "", "not_offered_for_a_shadow"),
        ("if self._drops else", "if False else", "stairhead"),
        ("wanted = glance or ", "wanted = ", "behind_the_shins"),
    ],
    "control/obstacles/glance.py": [
        ("max(ahead, default=0)", "0", "whatever_shades"),
        ("guard.settings.reaction_s", "0", "whatever_shades"),
    ],
    "control/switch_scanning.py": [
        ("_NEAR_M = 2.0", "_NEAR_M = 0.0", "likeliest"),
        ("right_m > left_m + _ROOMIER_M", "False", "likeliest"),
        ("if before else moving", "if before else self._round[0]", "too_late_to_renew"),
    ],
    "control/obstacles/drops.py": [
        ("min(deepest_m, reading.max_m)", "deepest_m", "no_floor"),
        ("max(_COVERED_SHARE * sensor.floor_m, reading.min_m)", "0", "no_floor"),
        ("(onward or swinging_out)", "onward", "swing"),
        (" and velocity.linear_mps * spot.real >= 0", "", "backs_away"),
    ],
    "control/obstacles/assist.py": [
        ("_AIMED_M, _AIMED_RAD = 0.65", "_AIMED_M, _AIMED_RAD = 2.0", "not_sought_out"),
        ("if math.isfinite(facing_m)", "if False", "desk_ahead"),
        ("self._turned * askew_rad < -_UNDOES_RAD", "False", "undo_the_riders_turn"),
    ],
    "control/obstacles/sweep.py": [
        ("yaws = turns_rad.cumsum()", "yaws = 0 * turns_rad", "corner_swinging"),
        ("np.minimum(now_m, margin_m)", "margin_m", "may_be_left"),
        ("np.minimum(now_m, margin_m)", "0", "gap_within_the_margin"),
    ],
}

test_the_mutant_still_fits_the_code, test_a_broken_rule_fails_a_test = mutation_tests(
    Mutant(test, path, right, wrong, ("test/control", "-k", f"{test} and not mutant"))
    for path, rows in MUTANTS.items()
    for right, wrong, test in rows
)
