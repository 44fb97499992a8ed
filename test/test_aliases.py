"""Every released module, class and function still imports from its old path."""

import importlib
import importlib.util
import pickle
import subprocess
import sys
from operator import attrgetter
from pathlib import Path

import pytest

from mi_bci_nodes._aliases import MODULES, NAMES

LINES = Path(__file__).with_name("released_names.txt").read_text().splitlines()[1:]
RELEASED = {module: names for module, *names in map(str.split, LINES)}
NEEDS_LAUNCH = "graph.launching"


def imported(path):
    return importlib.import_module(f"mi_bci_nodes.{path}")


def test_every_released_name_is_there(ros):
    missing = []
    for path, names in RELEASED.items():
        if path == NEEDS_LAUNCH and not importlib.util.find_spec("launch_ros"):
            assert Path(importlib.util.find_spec(f"mi_bci_nodes.{path}").origin).is_file()
            continue
        module = imported(path)
        for name in names:
            try:
                attrgetter(name)(module)
            except AttributeError:
                missing.append(f"{path}.{name}")
    assert not missing


def test_the_table_holds_only_what_was_released_and_hides_no_file():
    root = Path(imported("_aliases").__file__).parent
    assert set(MODULES) <= set(RELEASED)
    assert not [path for path in MODULES if list(root.glob(path.replace(".", "/") + ".py"))]
    assert not [path for path in MODULES if (root / path.replace(".", "/")).is_dir()]
    assert set(NAMES) <= {MODULES.get(path, path) for path in RELEASED}


def test_an_old_path_gives_todays_module_and_an_old_name_todays_class():
    old, new = imported("sim.repertoire"), imported("sim.riders.eeg_clips")
    assert old is new
    assert new.__spec__.name == new.__name__ == "mi_bci_nodes.sim.riders.eeg_clips"
    assert pickle.loads(b"cmi_bci_nodes.sim.repertoire\nRepertoire\n.") is new.EegClips


def test_what_never_existed_is_still_an_error():
    with pytest.raises(ModuleNotFoundError):
        imported("sim.no_such_module")
    assert not hasattr(imported("sim.repertoire"), "NoSuchClass")


def test_a_node_still_runs_by_its_old_module(ros):
    words = ["-m", "mi_bci_nodes.nodes.supervisor", "--ros-args", "-p", "no_such_parameter:=1"]
    done = subprocess.run([sys.executable, *words], capture_output=True, text=True, timeout=120)
    assert done.returncode == 2
    assert "no_such_parameter" in done.stderr
