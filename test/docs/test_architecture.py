"""The picture in docs/architecture.md is the tree, and the tree stays easy to walk."""

import re

from testbed import ROOT

PACKAGE = ROOT / "mi_bci_nodes"
FOLDERS = ("mi_bci_nodes", "test", "testbed", "benchmarks", "scripts", "launch")
SOURCES = [path for folder in FOLDERS for path in (ROOT / folder).rglob("*.py")]


def pictured():
    picture = (ROOT / "docs" / "architecture.md").read_text().split("```")[1]
    paths, above = set(), []
    for indent, name in re.findall(r"^([│├└─ ]*)(\w+)/", picture, re.MULTILINE):
        above[len(indent) // 4 :] = [name]
        paths.add(ROOT.joinpath(*above))
    return paths


def test_the_picture_has_every_package_of_two_levels_and_nothing_that_is_not_there():
    packages = {path.parent for depth in ("*", "*/*") for path in PACKAGE.glob(f"{depth}/*.py")}
    assert packages <= pictured()
    assert all(path.is_dir() for path in pictured())


def test_no_folder_has_more_than_twenty_modules():
    assert not {path.parent for path in SOURCES if len(list(path.parent.glob("*.py"))) > 20}
