"""Breaks each rule of the gesture detectors in a copy of the package: a test must notice."""

from test.mutation import Mutant, mutation_tests

HEAD = "test/gestures/test_across_the_head.py"
MUTANTS = {
    "2 listens on one channel": (
        "gestures/channels.py",
        "_MOST_OTHERS = 6, 5",
        "_MOST_OTHERS = 1, 5",
    ),
    "2 ignores a lone channel": (
        "gestures/clench.py",
        "max(votes[-needed], *alone,",
        "max([votes[-needed]],",
    ),
    "2 waits for every channel": ("gestures/clench.py", "votes[-needed]", "votes[0]"),
    "2 trusts a lifted lead": ("gestures/jaw.py", "clear if not one.lifted", "clear"),
    "2 forgets a lifted lead": (
        "gestures/lifted_lead.py",
        "self._jumps += 1",
        "self._hums_uv.append(hum_uv)",
    ),
    "2 trusts a drowned channel": ("gestures/jaw.py", "usable if one.has_margin", "usable"),
    "2 trusts a deaf channel": ("gestures/clench.py", "self._jaw.expect(held_uv)", "pass"),
    "2 trusts an untried channel": (
        "gestures/jaw.py",
        "get(channel, FLAT_UV)",
        "get(channel, 65.0)",
    ),
    "2 needs new hum": ("gestures/lifted_lead.py", " or self._astray", ""),
    "8 a weak arming strands": ("gestures/clench.py", "self._jaw.forget_arming()", "pass"),
    "3 arms on one channel": ("gestures/jaw.py", "min(2, len(self.channels))", "1"),
    "3 arms on too few": ("gestures/clench.py", "self._quorum if self._calibrated else 0", "0"),
    "3 arms on one side": ("gestures/hold.py", "firm_sides == sides and", ""),
    "3 arms on the temples": ("gestures/hold.py", "not telling or", "True or"),
    "3 arms on a rub": ("gestures/hold.py", " and _is_its_own(channel, levels_uv, own_uv)", ""),
    "3 goes on a jolt": ("gestures/blink_spread.py", "one.reaches_far for", "False for"),
    "3 goes on a swing": ("gestures/blink_spread.py", "if too_few and", "if False and"),
    "3 goes on a knock": ("gestures/blink_spread.py", "return whole.has_echo", "return True"),
    "7 hides a broken channel": ("gestures/jaw.py", "self._now_s > _START_S", "False"),
    "7 never takes one back": ("gestures/jaw.py", "_REJOIN_S = 3.0", "_REJOIN_S = 99.0"),
    "8 a broken channel strands": ("gestures/jaw.py", "broken and len(sound) >= 2", "False"),
    "8 a crackling lead strands": ("gestures/clench.py", "if local or", "if"),
    "8 hum strands": (
        "gestures/jaw_channel.py",
        "self.lifted and muscle_uv > self.threshold_uv",
        "False",
    ),
}

test_the_mutant_still_fits_the_code, test_a_broken_rule_fails_a_test = mutation_tests(
    Mutant(name, path, right, wrong, (HEAD,)) for name, (path, right, wrong) in MUTANTS.items()
)
