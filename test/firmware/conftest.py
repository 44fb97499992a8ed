import functools
import shutil
from pathlib import Path

import pytest

from test.lacking import lacking
from testbed.boards import build
from testbed.boards.image_board import ImageBoard

from ..motors.conftest import terminal  # noqa: F401 (a fixture)


def need(present, packages):
    if not present:
        lacking(f"install the Debian packages {packages}")


@pytest.fixture(scope="session")
def gcc():
    need(shutil.which("gcc"), "gcc")


@pytest.fixture(scope="session")
def built(gcc, tmp_path_factory):
    """The rig, and an image for the given compiler definitions."""
    need(shutil.which("avr-gcc"), "gcc-avr avr-libc")
    need(Path("/usr/include/simavr").is_dir(), "libsimavr-dev libelf-dev")
    rig = build.rig(tmp_path_factory.mktemp("rig"))
    return functools.cache(
        lambda *options: (rig, build.image(tmp_path_factory.mktemp("image"), *options))
    )


@pytest.fixture
def boot(built):
    """Powers up the real image, built with the given definitions."""
    boards = []

    def power_up(defines="", board="wheels"):
        boards.append(ImageBoard(*built(defines, board)))
        boards[-1].has_servos = board == "servo"
        return boards[-1]

    yield power_up
    for board in boards:
        board.close()
