"""Breaks each rule on streams, recovery and exposure in a copy: a test must notice."""

import pytest

from test.mutation import Mutant, mutation_tests

AGE, INLET = "test/eeg/test_freshness.py", "test/eeg/test_inlet.py"
RESTARTS, NETWORK = "test/graph/test_restarts.py", "test/test_network.py"
CONSOLE, RUN = "test/console/test_server.py", "test/cli/test_run.py"
LIVE = "test/live/test_recovery.py"
FRESHNESS = "eeg/freshness.py"
# The file, the right and the wrong text, and the tests' file and name.
MUTANTS = {
    "7 trusts fresh stamps": (FRESHNESS, "+ shortfall_s - borne_s", "* 0", AGE, "slow_openbci"),
    "7 takes a clock for a queue": (FRESHNESS, "ERROR = 0.005", "ERROR = 0.001", AGE, "little_off"),
    "7 forgives a queue": (FRESHNESS, "elif not self.doubt:", "else:", AGE, "not_forgiven"),
    "7 anchors on a queue": (FRESHNESS, "return is_level and", "return", AGE, "waited_out"),
    "7 anchors by chance": (
        FRESHNESS,
        "if self._was_off_pace",
        "if False",
        AGE,
        "passes_for_level",
    ),
    "7 takes an old queue": (
        FRESHNESS,
        "abs(short.shortfall) <= _FASTEST",
        "1",
        AGE,
        "first_contact",
    ),
    "7 misses a flush": (FRESHNESS, "pace.shortfall < -_FASTEST", "False", AGE, "catch_up"),
    "7 ignores old stamps": (FRESHNESS, "max(0.0, behind_s)", "0.0", AGE, "gradually"),
    "7 excuses any hole": (
        FRESHNESS,
        "STAMPED_LOSS = 0.02",
        "STAMPED_LOSS = 1",
        AGE,
        "skips_frames",
    ),
    "7 believes any counter": ("eeg/losses.py", "if believed else 0", "", AGE, "does_not_count"),
    "8 never anchors again": (FRESHNESS, " or is_lost:", ":", AGE, "dropout"),
    "7 forgets a queue": (FRESHNESS, "BACKLOG = 100", "BACKLOG = 0", AGE, "levels_off"),
    "7 forgets it in a restart": (FRESHNESS, "_s = backlog_s", "_s = 0.0", AGE, "restarted_node"),
    "8 takes a hole for a queue": (FRESHNESS, "_HOLE_S = 0.1", "_HOLE_S = 9", AGE, "dropout"),
    "8 refuses a rerun script": ("eeg/identity.py", "{16,19}", "{99}", INLET, "beside"),
    "11 prefers a newcomer": ("eeg/inlet.py", ", first_uid=pinned.uid", "", INLET, "prefers"),
    "8 forgets the e_stop": (
        "nodes/support/emergency_stop.py",
        'recall("e_stop") or ',
        "",
        LIVE,
        "pressed",
    ),
    "3 forgets the park": (
        "nodes/chair/supervisor.py",
        '== "parked"',
        '== "x"',
        LIVE,
        "park_outlasts",
    ),
    "11 obeys EEG for the attendant": (
        "nodes/chair/supervisor.py",
        "if not config.graph.attendant_only:",
        "if True:",
        LIVE,
        "attendant_only",
    ),
    "8 refuses muse-lsl": (
        FRESHNESS,
        "STAMPED_LOSS = 0.02",
        "STAMPED_LOSS = 0",
        AGE,
        "muse_lsl_is",
    ),
    "8 ignores the counter": (FRESHNESS, "if numbers is None", "if True", AGE, "counter_proves"),
    "8 hides the chunk size": (FRESHNESS, "if is_chunk:", "if False:", AGE, "too_long"),
    "8 calls an offset railed": (
        "eeg/quality.py",
        "0.999 * _UNICORN_RAIL_UV",
        "RAIL_UV",
        "test/launch/test_presets.py",
        "unicorn",
    ),
    "8 ends with a node": (
        "cli/commands/run.py",
        "graph.supervise()",
        "graph.check()",
        RUN,
        "killed_node",
    ),
    "8 stays hung": ("nodes/support/base.py", "signal.alarm(hung_s)", "pass", LIVE, "hangs"),
    "8 never backs off": ("graph/restarts.py", "2 * self._delay_s", "0.0", RESTARTS, "backs_off"),
    "8 ends late": (
        "graph/restarts.py",
        " and lived_s < START_UP_S",
        "",
        RESTARTS,
        "only_at_start",
    ),
    "8 gives up on the headset": (
        "nodes/eeg/eeg_acquisition.py",
        " and not isinstance(error, HeadsetNotReadyError)",
        "",
        RUN,
        "no_home",
    ),
    "8 needs a home": ("system/folders.py", "in usual.items()", "in ()", RUN, "no_home"),
    "11 takes a bystander": (
        "eeg/identity.py",
        "return is_successor and",
        "return",
        INLET,
        "beside",
    ),
    "11 forgets the pin": (
        "nodes/eeg/eeg_acquisition.py",
        "pinned=pinned",
        "pinned=None",
        LIVE,
        "restarted_acquisition",
    ),
    "11 shares topics": (
        "graph/domain.py",
        '(domain, namespace.strip("/"))',
        "os.urandom(8)",
        RESTARTS,
        "to_itself",
    ),
    "11 obeys a second publisher": (
        "nodes/support/base.py",
        "name)) > ours",
        "name)) > 9",
        LIVE,
        "gestures",
    ),
    "12 binds DDS everywhere": (
        "system/network.py",
        "if given - {",
        "if {1} - {",
        RUN,
        "no_home",
    ),
    "12 binds LSL everywhere": (
        "system/network.py",
        "even_if_allowed or not",
        "False and",
        NETWORK,
        "outlets",
    ),
    "12 opens DDS with LSL": (
        "system/network.py",
        "if dds_is_open():\n        return {}\n    variables",
        "if lsl_is_open():\n        return {}\n    variables",
        NETWORK,
        "lsl_alone",
    ),
    "12 shows EEG to anyone": ("console/screen.py", "or not public", "or True", CONSOLE, "no_eeg"),
    "12 acts for anyone": (
        "console/server.py",
        "action.needs_secret and",
        "False and",
        CONSOLE,
        "an_action",
    ),
    "12 obeys an old tab": (
        "console/server.py",
        "key in (None, public_id(secret))",
        "True",
        CONSOLE,
        "another_programs",
    ),
    "12 lets readers crowd": (
        "console/server.py",
        '"with the secret" if has_secret else ',
        "",
        CONSOLE,
        "no_number",
    ),
}

test_the_mutant_still_fits_the_code, test_a_broken_rule_fails_a_test = mutation_tests(
    (
        Mutant(name, path, right, wrong, (tests, "-m", "", "-k", test))
        for name, (path, right, wrong, tests, test) in MUTANTS.items()
    ),
    pytest.mark.live,
)
