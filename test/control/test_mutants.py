"""Breaks each of the supervisor's safety rules in a copy of the package: a test must notice."""

from test.mutation import Mutant, mutation_tests

SUPERVISOR = "test/control/test_supervisor.py"
MUTANTS = {
    "1 arms unasked": ("control/arming.py", "elif self._may_arm and any", "elif any"),
    "1 reuses a count": ("control/handshake.py", "self._highest + 1", "1"),
    "1 ignores the driver": ("control/supervisor.py", "or self._handshake.fault(now_s)", ""),
    "2 misses an onset": ("control/arming.py", "return began or", "return False or"),
    "2 misses a level": ("control/arming.py", "reading.clenching and self.takes_commands", "False"),
    "3 stop rearms": ("control/arming.py", "standstill and not was_armed", "True"),
    "3 arms rolling": ("control/supervisor.py", "self._standstill and idle", "idle"),
    "3 never idles": ("control/supervisor.py", ">= self._settings.idle_s", ">= 1e9"),
    "3 arms over a fault": ("control/supervisor.py", "elif fault:", "elif False:"),
    "4 moves unasked": ("control/supervisor.py", "is Gesture.BLINK", "is not Gesture.BLINK"),
    "5 trusts spoiled windows": ("control/supervisor.py", "self._evidence.spoil(*span)", "pass"),
    "6 no time limit": ("control/lease.py", "now_s >= self.expires_s", "False"),
    "6 no distance limit": ("control/manoeuvre.py", "-= before.distance_m(pose)", "-= 0"),
    "7 ignores the EEG": ("control/supervisor.py", "or self._eeg.fault(now_s)", ""),
    "7 ignores the decoder": ("control/supervisor.py", "or self._decoder.fault(now_s)", ""),
    "7 ignores the scan": ("control/supervisor.py", "self._guard.fault(now_s)", "''"),
    "7 resumes": ("control/arming.py", "self._armed = self._may_arm =", "self._may_arm ="),
    "7 acts on a backlog": (
        "eeg/freshness.py",
        "None if self.doubt else now_s - self._age_s",
        "now_s",
        "test/eeg/test_freshness.py",
    ),
    "8 ignores the stop": (
        "control/supervisor.py",
        "binds_everyone = (\n            self.e_stop.fault(now_s)",
        "binds_everyone = (''",
    ),
    "8 attendant races": ("control/attendant.py", "scaled(1 / excess)", "scaled(1)"),
    "8 attendant latches": ("control/attendant.py", "now_s <= self._lasts_until_s", "True"),
    "8 attendant unguarded": (
        "control/supervisor.py",
        "self._guard.creep(velocity).velocity",
        "velocity",
    ),
    "9 ignores a hold-up": ("control/supervisor.py", "> _HELD_UP_S", "> 1e9"),
    "10 takes any model": (
        "graph/modes.py",
        "if doubt and not",
        "if False and not",
        "test/graph/test_modes.py",
    ),
    "11 takes a stranger": (
        "eeg/inlet.py",
        "filter(pinned.may_be, named)",
        "named",
        "test/eeg/test_inlet.py::test_only_the_same_source_is_taken_back",
    ),
    "11 takes a played stream": (
        "eeg/inlet.py",
        "self._refuse_if_tagged()",
        "pass",
        "test/eeg/test_inlet.py::test_a_played_stream_is_refused_on_real_hardware",
    ),
    "12 leaves the network open": (
        "system/network.py",
        "os.environ.update(confinement())",
        "pass",
        "test/graph/test_modes.py::test_a_sourced_ros_does_not_open_the_network_but_the_user_can",
    ),
}

test_the_mutant_still_fits_the_code, test_a_broken_rule_fails_a_test = mutation_tests(
    Mutant(name, path, right, wrong, (*tests,) or (SUPERVISOR,))
    for name, (path, right, wrong, *tests) in MUTANTS.items()
)
