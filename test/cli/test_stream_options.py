import shlex

from mi_bci_nodes.cli.main import _parser
from mi_bci_nodes.cli.options.stream import sources_from


def test_the_command_that_calibration_suggests_finds_the_same_person_and_headset():
    words = ["--profile", "my rider", "--headset", "openbci_cyton", "--config", "leads.yaml"]
    sources = sources_from(_parser("calibrate").parse_args(["calibrate", *words]), {})
    assert shlex.split(sources.typed) == words
