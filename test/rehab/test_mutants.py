"""Breaks each of therapy's safety rules in a copy of the project: a test must notice."""

from test.mutation import Mutant, mutation_tests

RESISTANCE, HOLD = "rehab/test_resistance.py", "rehab/test_hold_to_run.py"
RANGE, POWER = "rehab/test_range_check.py", "rehab/test_power_loss.py"
SESSION, REPORT = "rehab/test_session.py", "rehab/test_report.py"
RANDOM, LIVE = "rehab/test_random_limbs.py", "rehab/test_live.py"
FIRMWARE, PAGE = "firmware/test_servo.py", "console/test_orthosis.py"

# By file: the code, the same code broken, and the file and a part of the name of the test.
MUTANTS = {
    "nodes/support/emergency_stop.py": [("replace(E_STOP, latched=True), ", "", LIVE, "latched")],
    "rehab/actuation/following.py": [
        ("self.motion.keep_near(report.pose, self._lead_deg, now_s)", "", RESISTANCE, "led_by"),
        ("error_deg > self._most_error_deg[joint]", "False", RESISTANCE, "led_by"),
        ("abs(effort) >= self._most_effort[joint]", "False", RESISTANCE, "by_its_effort"),
        ("if towards_rest and", "if False and", RESISTANCE, "by_its_effort"),
        ("abs(effort) + _EFFORT_MARGIN * most", "math.inf", RESISTANCE, "raises_a_high"),
        (" if is_new else 0.0", "", RESISTANCE, "stop_coming"),
        ("if report.open_loop:", "if False:", RESISTANCE, "open_loop"),
    ],
    "rehab/actuation/limits.py": [
        ("LEAD_OVER_ERROR = 1.25", "LEAD_OVER_ERROR = 1.6", RANDOM, "random"),
        ('"ankle" in joint.lower()', "False", RESISTANCE, "wider"),
        ("if travel_deg >= LEAST_TRAVEL_DEG", "if False", RESISTANCE, "proportion"),
        ("_SHARE_OF_RANGE = 0.08", "_SHARE_OF_RANGE = 1", RESISTANCE, "proportion"),
    ],
    "rehab/actuation/motion.py": [("max(rate, 1e-6)", "1.1", RANDOM, "random")],
    "rehab/actuation/trajectory.py": [
        ("self._measured(planned)", "planned", RESISTANCE, "straight_to"),
        ("return self._relieve(now_s)", "return ()", RESISTANCE, "short_of_rest"),
        ("_RELIEF * error_deg", "math.inf", RESISTANCE, "sags"),
        ("_REPEATS = 2", "_REPEATS = 0", RESISTANCE, "too_late"),
    ],
    "rehab/session.py": [
        (" and not self._is_held_return():", ":", HOLD, "in_pain"),
        ("RETURNING and self._button.in_control", "RETURNING", HOLD, "inherit"),
        ("self._phase is Phase.RETURNING and self._button", "self._button", RANGE, "although"),
        ("self._button.give_up_control()", "", HOLD, "inherit"),
        ("if self._button.is_released(now_s)", "if False", HOLD, "quarter"),
        ("self._range.target if held", "self._range.target if True", RANGE, "nobody_holds"),
        ("self._decider.push_rest(", "print(", SESSION, "favours"),
    ],
    "rehab/hold_to_run.py": [
        ("HOLD_TIMEOUT_S = 0.12", "HOLD_TIMEOUT_S = 0.3", HOLD, "quarter"),
        ("return is_new and ", "return ", HOLD, "pressed_again"),
        (" and _is_fresh(hold.time_s, now_s)", "", HOLD, "old_press"),
        ("if hold.press == self._press", "if True", HOLD, "another_press"),
    ],
    "rehab/range_check.py": [
        ("self._limits_deg.get(way, math.inf)", "math.inf", RANGE, "keeps_to"),
        ("min(travel_deg, self._furthest_deg[way])", "travel_deg", RANGE, "beyond"),
    ],
    "rehab/actuation/servo.py": [
        ("if forgot or ", "if ", POWER, "until_zero"),
        ("forgot or faults & SUPPLY_LOST", "forgot", POWER, "fails_at_rest"),
        ("self.away = away", "self.away = False", POWER, "until_zero"),
    ],
    "rehab/actuation/servo_memory.py": [
        ("write_atomically(self._path, _CONTENT)", "pass", POWER, "until_zero")
    ],
    "rehab/deciding.py": [("_MOST_LEAD = 0.8", "_MOST_LEAD = 1", SESSION, "lasting")],
    "console/page/therapy.js": [('"pointerup", ', "", PAGE, "button_is_down")],
    "firmware/servo/board.c": [("board->pulses_us[i] = 0;", "", FIRMWARE, "supply_returns")],
}

test_the_mutant_still_fits_the_code, test_a_broken_rule_fails_a_test = mutation_tests(
    Mutant(test, path, code, broken, (f"test/{file}", "-m", "", "-k", test))
    for path, rows in MUTANTS.items()
    for code, broken, file, test in rows
)
