"""The safety page argues that the chair is safe, so it may cite only tests that CI runs."""

import re
import subprocess
import sys

import pytest

from testbed import ROOT

PAGE = (ROOT / "docs/explanation/safety.md").read_text(encoding="utf-8")


@pytest.mark.usefixtures("ros")
def test_ci_runs_every_test_that_it_names():
    named = set(re.findall(r"`(test_\w+)`", PAGE))
    files = [
        path
        for path in ROOT.glob("test/**/test_*.py")
        if named & set(re.findall(r"^def (\w+)", path.read_text(encoding="utf-8"), re.MULTILINE))
    ]
    command = [sys.executable, "-m", "pytest", "--collect-only", "-q", "-m", "not long", *files]
    listed = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True).stdout
    assert named
    assert not named - set(re.findall(r"::(\w+)", listed))


def test_every_rule_that_code_can_keep_has_a_hazard_and_a_test():
    rules = re.findall(r"^(\d+)\. \*\*", PAGE, re.MULTILINE)
    cited = re.findall(r"^\|[^|]+\| ([\d, ]+) \|[^|]+\| `test_", PAGE, re.MULTILINE)
    assert rules == [str(number) for number in range(1, 14)]
    assert set(", ".join(cited).split(", ")) == set(rules[:-1])
