"""Breaks one rule in a copy of the project, and runs the tests that must notice."""

import os
import shutil
import subprocess
import sys
from dataclasses import dataclass

from testbed import ROOT

_LITTER = shutil.ignore_patterns(".*", "__pycache__", "*.egg-info", "build", "install", "log")


def copy_project(folder):
    shutil.copytree(ROOT, folder, ignore=_LITTER, dirs_exist_ok=True)


@dataclass(frozen=True)
class Mutant:
    path: str
    right: str
    wrong: str
    tests: tuple[str, ...]
    """The arguments of pytest."""

    @property
    def fits(self):
        return self.right in (ROOT / self.path).read_text()

    def assert_noticed(self, folder):
        copy_project(folder)
        source = folder / self.path
        source.write_text(source.read_text().replace(self.right, self.wrong, 1))
        done = subprocess.run(
            [sys.executable, "-m", "pytest", "-xq", *self.tests],
            cwd=folder,
            env={**os.environ, "PYTHONPATH": str(folder)},
            capture_output=True,
            text=True,
        )
        # A mutant that does not build or load shows as an error, and proves nothing.
        assert "1 failed" in done.stdout, done.stdout + done.stderr
        assert "Werror=" not in done.stdout, done.stdout
