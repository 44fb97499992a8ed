"""Safety rules 11 and 12, for a headset whose program runs on another computer."""

import json
import os
import subprocess
import sys

import pytest

from mi_bci_nodes.eeg.identity import refuse_unnamed_source
from mi_bci_nodes.eeg.settings import StreamSettings
from mi_bci_nodes.system.network import LSL_OPT_IN
from mi_bci_nodes.validation.errors import InputError
from testbed import ROOT


@pytest.fixture
def chair(own_network):
    def run(*tries, **variables):
        usual = {name: value for name, value in os.environ.items() if name != "LSLAPICFG"}
        command = [*own_network, sys.executable, "-m", "test.eeg.headset_elsewhere"]
        command += map(json.dumps, tries)
        return json.loads(subprocess.check_output(command, cwd=ROOT, env=usual | variables))

    return run


@pytest.mark.live
def test_it_is_not_found_by_default_and_the_message_says_what_to_set(chair):
    offered, outcome = chair({"name": "obci_eeg1"})
    assert offered == []
    assert f"set {LSL_OPT_IN}=1" in outcome


@pytest.mark.live
def test_once_lsl_is_open_real_hardware_takes_only_a_source_that_was_named(chair):
    unnamed = ({}, {"name": "obci_eeg1"}, {"source_id": "openbcigui"})
    (offered,), *refusals, wrong, right = chair(
        *unnamed, {"host": "near"}, {"host": "FAR"}, **{LSL_OPT_IN: "1"}
    )
    assert all("'far'" in refusal and "stream.host" in refusal for refusal in refusals)
    assert "No LSL stream of type EEG on 'near'" in wrong
    assert right == "taken"
    assert offered["stream.host"] == "far", "choosing it on the home page names it"


def test_a_source_id_of_the_headsets_own_names_it_too(monkeypatch):
    monkeypatch.setenv(LSL_OPT_IN, "1")
    with pytest.raises(InputError):
        refuse_unnamed_source(StreamSettings(), "far")
    refuse_unnamed_source(StreamSettings(source_id="UN-2024.01.01"), "far")
