import contextlib
import json
import time
from types import SimpleNamespace

import numpy as np
import pytest

from mi_bci_nodes.eeg import direct
from mi_bci_nodes.eeg.direct import bridge_board
from mi_bci_nodes.eeg.discovery import HeadsetNotReadyError
from mi_bci_nodes.eeg.inlet import Inlet
from mi_bci_nodes.eeg.samples import Montage
from mi_bci_nodes.eeg.settings import StreamSettings
from mi_bci_nodes.validation.errors import InputError
from test.eeg.test_inlet import joined, take, wait_for_problem
from testbed.live.cyton import RATE_HZ, Cyton
from testbed.processes import Running

pytestmark = pytest.mark.live
shim = pytest.importorskip("brainflow.board_shim")

LABELS = ("F8", "FC4", "C3", "C4", "Cz", "FC3", "CP3", "CP4")
OFFSETS_UV = np.arange(-35_000, 40_000, 10_000)


@pytest.fixture
def cyton(tmp_path, monkeypatch):
    """Each of its channels is known by its offset. This process lets go of it afterwards."""
    noise_uv = np.random.default_rng(0).normal(OFFSETS_UV[:, None], 5, (8, 60 * RATE_HZ))
    with (
        Cyton(tmp_path / "dongle", Montage(LABELS, RATE_HZ), noise_uv) as board,
        contextlib.ExitStack() as at_exit,
    ):
        monkeypatch.setattr(direct, "atexit", SimpleNamespace(register=at_exit.callback))
        yield board


def connect(cyton):
    """As a real chair does."""
    settings = StreamSettings(board="cyton", board_port=str(cyton.dongle.link), labels=LABELS)
    return Inlet(settings, simulation=False)


def configuration(port):
    return json.dumps({"stream": {"board": "cyton", "board_port": str(port), "labels": LABELS}})


def test_a_cyton_may_drive_real_hardware_and_a_second_command_leaves_it_alone(
    cyton, mi_bci, tmp_path
):
    inlet = connect(cyton)
    assert joined(take(inlet, 0.5)).mean(axis=1) == pytest.approx(OFFSETS_UV, abs=3)
    checks = stream_checks(mi_bci, tmp_path, configuration(cyton.dongle.link))
    assert checks["contacts"] == "All 8 are good."
    checks = stream_checks(mi_bci, tmp_path, configuration(cyton.dongle.link.resolve()))
    assert "in use by another mi-bci command" in checks["stream"]
    with pytest.raises(InputError, match="in use by another drive"):
        connect(cyton)
    assert cyton.commands == b"vdb"


def test_a_drive_takes_the_board_over_from_a_command_that_ends(cyton, tmp_path):
    (tmp_path / "board.yaml").write_text(configuration(cyton.dongle.link))
    with Running(tmp_path, "monitor", "--headless", "--config", "board.yaml") as monitor:
        while cyton.commands != b"vdb":
            assert monitor.process.poll() is None, monitor.output
            time.sleep(0.1)
        inlet = connect(cyton)
        take(inlet, 0.1)
        assert cyton.commands == b"vdb"
        monitor.process.kill()
    wait_for_problem(inlet, "it has ended")
    assert take(inlet, 0.1)[0].after_gap
    assert cyton.commands == b"vdb" * 2


def test_a_board_that_takes_as_long_to_connect_as_a_ganglion_is_connected_again(cyton):
    inlet = connect(cyton)
    take(inlet, 0.1)
    cyton.switch_off()
    wait_for_problem(inlet, "silent")
    cyton.reset_s = 3.0
    cyton.switch_on()
    assert take(inlet, 0.1)[0].after_gap
    assert cyton.commands == b"vdb" * 2


def test_real_hardware_does_not_take_whichever_ganglion_is_in_range():
    with pytest.raises(InputError, match=r"stream\.board_address"):
        Inlet(StreamSettings(board="ganglion_native", labels=LABELS[:4]), simulation=False)


def stream_checks(mi_bci, tmp_path, text):
    (tmp_path / "board.yaml").write_text(text)
    done = mi_bci("doctor", "--json", "--config", tmp_path / "board.yaml")
    return {check["part"]: check["text"] for check in json.loads(done.stdout)["checks"]}


def test_brainflows_synthetic_board_flows_and_is_tagged(mi_bci, tmp_path):
    checks = stream_checks(mi_bci, tmp_path, "stream: {board: synthetic}")
    assert "Fz, C3, Cz, C4" in checks["stream"]
    assert "It is simulated." in checks["stream"]
    assert "declares 250" in checks["rate"]


def test_a_board_that_is_not_there_is_named(mi_bci, tmp_path):
    checks = stream_checks(mi_bci, tmp_path, configuration(tmp_path / "absent"))
    assert "absent does not answer" in checks["stream"]


@pytest.mark.parametrize("board", ["ganglion", "ganglion_native"])
def test_a_ganglion_is_called_by_its_address_and_asked_for_its_firmware(monkeypatch, board):
    asked = []

    def absent(session):  # No radio is touched.
        asked.append(json.loads(session.input_json))
        raise shim.BrainFlowError("no board", 7)

    monkeypatch.setattr(shim.BoardShim, "prepare_session", absent)
    settings = StreamSettings(
        board=board, board_port="dongle", board_address="d2:b4:11:81:48:ad", labels=LABELS[:4]
    )
    with pytest.raises(HeadsetNotReadyError):
        bridge_board(settings)
    (one,) = asked
    assert (one["other_info"], one["mac_address"]) == ("fw:auto", "D2:B4:11:81:48:AD")
