"""One model for all the live tests, a graph for each module, and a table of the times taken."""

import subprocess
from pathlib import Path

import pytest

_PROPERTY = "braking_ms"


def case(name, *values, long=False):
    return pytest.param(*values, id=name, marks=[pytest.mark.long] if long else [])


def jumping_clock(folder):
    """The environment of a process whose clocks jump as the file `jump` in that folder says."""
    library, source = folder / "clock.so", Path(__file__).with_name("wall_clock.c")
    subprocess.run(["cc", "-shared", "-fPIC", "-o", library, source], check=True)
    (folder / "jump").write_bytes(bytes(16))
    return {"LD_PRELOAD": str(library), "JUMP_FILE": str(folder / "jump")}


@pytest.fixture(scope="session")
def model(tmp_path_factory):
    from testbed.live.rider import train_model

    path = tmp_path_factory.mktemp("model") / "rider.model"
    train_model(path)
    return path


@pytest.fixture(scope="module")
def rig(model, tmp_path_factory):
    from testbed.live.chair_rig import ChairRig
    from testbed.live.rider import resting_headset

    with ChairRig(tmp_path_factory.mktemp("rig"), resting_headset(), {"model": str(model)}) as rig:
        yield rig


@pytest.fixture
def record_braking(record_property):
    return lambda seconds: record_property(_PROPERTY, round(1e3 * seconds))


def pytest_terminal_summary(terminalreporter):
    for report in terminalreporter.getreports("passed"):
        for name, value in report.user_properties:
            if name == _PROPERTY:
                terminalreporter.line(f"braking after {value:3} ms: {report.head_line}")
