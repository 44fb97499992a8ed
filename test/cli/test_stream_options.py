import shlex

from mi_bci_nodes.cli.main import _parser
from mi_bci_nodes.cli.options.stream import typed_options


def test_the_command_that_calibration_suggests_finds_the_same_person_and_headset():
    words = ["--profile", "my rider", "--headset", "openbci_cyton", "--config", "leads.yaml"]
    assert (
        shlex.split(typed_options(_parser("calibrate").parse_args(["calibrate", *words]))) == words
    )
