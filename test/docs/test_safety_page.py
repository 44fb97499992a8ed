"""The safety page is the argument that the chair is safe, so it may cite no test that has gone."""

import re

from testbed import ROOT

PAGE = (ROOT / "docs/explanation/safety.md").read_text(encoding="utf-8")


def test_every_test_that_it_names_exists():
    sources = "".join(path.read_text(encoding="utf-8") for path in ROOT.glob("test/**/test_*.py"))
    named = set(re.findall(r"`(test_\w+)`", PAGE))
    assert named
    assert not named - set(re.findall(r"^def (test_\w+)\(", sources, re.MULTILINE))


def test_every_rule_that_code_can_keep_has_a_hazard_and_a_test():
    rules = re.findall(r"^(\d+)\. \*\*", PAGE, re.MULTILINE)
    cited = re.findall(r"^\|[^|]+\| ([\d, ]+) \|[^|]+\| `test_", PAGE, re.MULTILINE)
    assert rules == [str(number) for number in range(1, 14)]
    assert set(", ".join(cited).split(", ")) == set(rules[:-1])
