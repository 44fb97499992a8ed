"""Breaks each rule of confirmation, park and lock-out in a copy: a test must notice."""

from test.mutation import Mutant, mutation_tests

CONFIRM, PARK = "test/control/test_confirm.py", "test/control/test_park.py"
MUTANTS = {
    "3 no lock-out": ("control/arming.py", "< LOCK_OUT_S", "< 0", PARK),
    "3 arms locked out": (
        "control/arming.py",
        "not self.is_locked_out(reading.time_s)",
        "True",
        PARK,
    ),
    "3 arms parked": ("control/arming.py", "not self._parked and", "", PARK),
    "3 a park keeps the clench": (
        "control/arming.py",
        "= parked\n        self.disarm()",
        "= parked",
        PARK,
    ),
    "3 chewing lifts a park": ("control/park.py", ">= _RESTED_S", ">= 0", PARK),
    "3 long clenches lift a park": ("control/park.py", "_SHORT_S = 1.4", "_SHORT_S = 9", PARK),
    "3 a stop begins a park": ("control/park.py", "not armed and", "", PARK),
    "4 needs no confirming": (
        "control/supervisor.py",
        "if not self._settings.confirm:",
        "if 1:",
        CONFIRM,
    ),
    "4 confirms too soon": ("control/confirmation.py", "SOONEST_S = 1.0", "SOONEST_S = 0", CONFIRM),
    "4 confirms too late": ("control/confirmation.py", "LATEST_S = 4.0", "LATEST_S = 9", CONFIRM),
    "4 outlives a stop": ("control/supervisor.py", "self._confirmation.cancel()", "pass", CONFIRM),
    "5 swaps a proposal": ("control/confirmation.py", "return False", "pass", CONFIRM),
    "5 proposes on the move": (
        "control/supervisor.py",
        "self._settings.confirm and self._manoeuvre.active",
        "False",
        CONFIRM,
    ),
}

test_the_mutant_still_fits_the_code, test_a_broken_rule_fails_a_test = mutation_tests(
    Mutant(name, path, right, wrong, (tests,))
    for name, (path, right, wrong, tests) in MUTANTS.items()
)
