"""A node's traceback outlives the command that started it."""

import re
import sys
from pathlib import Path

import pytest

from mi_bci_nodes.launching.config import Config
from mi_bci_nodes.validation.errors import InputError
from testbed.processes import Graph

pytestmark = pytest.mark.usefixtures("own_domain")

NODE = """
import ctypes, sys, time
from mi_bci_nodes.nodes.support import base

def the_culprit():
    {}

def make():
    node = base.BciNode("crashing")
    node.every(0.01, the_culprit)
    return node

base.HUNG_S = 1
sys.exit(base.spin(make))
"""


@pytest.mark.parametrize(
    ("fault", "end"),
    [("1 / 0", "status 3"), ("ctypes.string_at(0)", "SIGSEGV"), ("time.sleep(60)", "SIGALRM")],
)
def test_the_message_names_a_file_with_the_traceback(monkeypatch, tmp_path, fault, end):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    with Graph([], Config(), tmp_path) as graph:
        graph.start("recorder", [sys.executable, "-c", NODE.format(fault)])
        graph.processes["recorder"].wait(60)
        with pytest.raises(InputError, match=f"{end}.*this is a bug") as failure:
            graph.check()
    saved = Path(re.search(r"with the file (.+)", str(failure.value))[1])
    assert saved.is_relative_to(tmp_path / "cache")
    assert "the_culprit" in saved.read_text()
