"""What a test does without a tool or the recordings: it skips, but in CI it fails."""

import os

import pytest


def lacking(what):
    (pytest.fail if os.environ.get("MI_BCI_REQUIRE_ALL") else pytest.skip)(what)
