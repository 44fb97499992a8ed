"""Breaks one rule in a copy of the project, and runs the tests that must notice."""

import os
import re
import shutil
import subprocess
import sys
from dataclasses import dataclass

import pytest

from testbed import ROOT

_LITTER = shutil.ignore_patterns(".*", "__pycache__", "*.egg-info", "build", "install", "log")


def copy_project(folder):
    shutil.copytree(ROOT, folder, ignore=_LITTER, dirs_exist_ok=True)


@dataclass(frozen=True)
class Mutant:
    name: str
    path: str
    """Under the package, as `control/arming.py`, or else under `firmware/`."""
    right: str
    wrong: str
    tests: tuple[str, ...]
    """The arguments of pytest."""

    def source(self, project):
        return project / ("" if self.path.startswith("firmware/") else "mi_bci_nodes") / self.path

    def assert_noticed(self, folder):
        copy_project(folder)
        source = self.source(folder)
        source.write_text(source.read_text().replace(self.right, self.wrong))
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
        # Nor does a trial that the rig spoilt.
        assert not re.search(r"own thread was held up for \d", done.stdout), done.stdout


def mutation_tests(mutants, *marks):
    """Two tests of each: that it fits one place alone, and with these marks, that it is noticed."""
    each = pytest.mark.parametrize("mutant", list(mutants), ids=lambda mutant: mutant.name)

    @each
    def still_fits(mutant):
        assert mutant.source(ROOT).read_text().count(mutant.right) == 1

    @each
    def is_noticed(mutant, tmp_path):
        mutant.assert_noticed(tmp_path)

    for mark in (pytest.mark.long, *marks):
        is_noticed = mark(is_noticed)
    return still_fits, is_noticed
