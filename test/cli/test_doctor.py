import socket
import uuid

import pytest

from mi_bci_nodes.decoding.model import Model, save_model
from mi_bci_nodes.decoding.spec import FrontEndSpec
from mi_bci_nodes.launching import processes
from mi_bci_nodes.sim.boards.pseudo_terminal import PseudoTerminal
from testbed.live.headset import noise_headset

pytestmark = pytest.mark.live


@pytest.fixture
def doctor(run_json):
    def run(*words):
        status, result, _ = run_json("doctor", *words)
        checks = result["checks"]
        run.chair = next(check for check in checks if check["part"] == "chair")
        problems = {check["part"]: check["text"] for check in checks if not check["ok"]}
        assert status == bool(problems)
        return problems

    return run


@pytest.mark.usefixtures("ros")
def test_a_sound_setup_has_no_problem(doctor, tmp_path, checked_chair):
    terminal = PseudoTerminal(tmp_path / "board")
    with noise_headset(["F8", "FC4"]) as headset:
        assert doctor("--stream", headset.name, "--port", terminal.link) == {}
    terminal.close()
    assert not doctor.chair["warning"]


def test_with_lsl_open_it_gives_the_name_that_a_drive_will_need(doctor, monkeypatch):
    monkeypatch.setenv("MI_BCI_ALLOW_LSL", "1")  # The tests' LSLAPICFG still confines liblsl.
    with noise_headset(["F8", "FC4"]) as headset:
        problem = doctor("--stream", headset.name)["source"]
    assert repr(socket.gethostname()) in problem
    assert "stream.host" in problem


def test_no_ros_no_stream_and_no_port_are_all_reported(doctor, monkeypatch):
    monkeypatch.setattr(processes, "has_ros", lambda: False)
    problems = doctor("--stream", uuid.uuid4().hex, "--port", "absent")
    assert "standalone" in problems["ROS"]
    assert "Start the headset" in problems["stream"]
    assert "does not exist" in problems["port"]
    assert doctor.chair["warning"]
    assert "check-chair" in doctor.chair["text"]


def test_a_wrong_rate_a_bad_contact_and_a_model_for_another_montage(doctor, tmp_path):
    spec = FrontEndSpec(("C3", "C4"), 128.0, 1.0, ((8.0, 30.0),))
    save_model(Model("none", spec, ("left", "right", "rest"), ()), tmp_path / "m")
    with noise_headset(["F8", "FC4", "C3"], rate_hz=250) as headset:
        headset.speed, headset.trouble = 1.25, lambda data_uv: data_uv * [[1], [1], [0]]
        problems = doctor("--stream", headset.name, "--model", tmp_path / "m")
    assert "declares 250" in problems["rate"]
    assert "C3 (flat)" in problems["contacts"]
    assert "another montage. There is no channel C4" in problems["model"]
