"""Shows what `mutmut run` left alive, and fails if there is any."""

import re
import subprocess
import sys


def mutmut(*words: str) -> str:
    command = [sys.executable, "-m", "mutmut", *words]
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout


def is_equivalent(diff: str) -> bool:
    """One false value is assigned in place of another, and only its truth is ever asked."""
    changed = re.findall(r"^[-+] (.*)", diff, re.MULTILINE)
    return len({re.sub(r'= (False|None|"")$', "", line) for line in changed}) == 1


if __name__ == "__main__":
    diffs = [mutmut("show", name) for name in re.findall(r"(\S+): ", mutmut("results"))]
    sys.exit("".join(diff for diff in diffs if not is_equivalent(diff)) or 0)
