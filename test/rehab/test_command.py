"""`mi-bci rehab`. The demo's training is the session's, so that it is paid for once."""

import json
import re
import signal
import subprocess
import sys
import threading
import time

import pytest

from mi_bci_nodes.calibration.plan import Plan
from mi_bci_nodes.calibration.profile import Outcome, Profile
from mi_bci_nodes.cli.commands import rehab
from mi_bci_nodes.cli.main import main
from mi_bci_nodes.decoding.model import save_model
from mi_bci_nodes.gestures.settings import GestureSettings
from mi_bci_nodes.graph import processes
from mi_bci_nodes.graph.ros_launch.rehab import REHAB
from mi_bci_nodes.rehab.log import read_session
from mi_bci_nodes.rehab.plan import shipped_plans
from mi_bci_nodes.rehab.settings import PATIENTS
from mi_bci_nodes.validation.errors import InputError
from testbed.decoding.models import bare_model
from testbed.therapy import session


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path))
    save_model(bare_model(), tmp_path / "fit")
    save_model(bare_model(13), tmp_path / "unfit")
    short = shipped_plans()["demo"].read_text().replace("repetitions: 10", "repetitions: 1")
    (tmp_path / "short.yaml").write_text(short.replace("rest_s: 2.5", "rest_s: 2"))
    (tmp_path / "fake.yaml").write_text("simulation: true")


@pytest.fixture
def demo(synthetic_rider, monkeypatch, capfd):
    monkeypatch.setattr(rehab, "rider_data_from", lambda *_, **__: synthetic_rider)

    def run(*words):
        usual = ["rehab", "--demo", "--headless", "--json", "--plan", "short.yaml"]
        run.status = main([*usual, *words])
        return json.loads(capfd.readouterr().out)

    return run


@pytest.mark.parametrize(("patient", "movements"), [("cued", 2), ("opposite", 0)])
def test_the_demo_runs_without_ros(demo, monkeypatch, patient, movements):
    monkeypatch.setattr(processes, "has_ros", lambda: False)
    result = demo("--patient", patient)
    assert (result["trials"], result["movements"], result["ros"]) == (2, movements, False)


def test_the_demo_logs_what_a_jammed_limb_did_within_todays_limits(demo, monkeypatch, tmp_path):
    monkeypatch.setattr(processes, "has_ros", lambda: False)
    result = demo("--output", "trajectory", "--limb", "jammed", "--limits", "left_hand=6")
    assert (result["trials"], result["resisted"], result["open_loop"]) == (2, 1, False)
    by_cue = {one.cue: one for one in read_session(tmp_path / "demo-therapy/session-0001").entries}
    free, jammed = by_cue["left_hand"], by_cue["right_hand"]
    assert (free.commanded_deg, free.resisted, free.limits) == (6, "", "left_hand=6")
    assert (jammed.measured_deg, jammed.resisted) == (8, "right_hand")
    assert jammed.commanded_deg > 9


@pytest.mark.live
@pytest.mark.usefixtures("ros")
@pytest.mark.parametrize("output", ["serial", pytest.param("trajectory", marks=pytest.mark.long)])
def test_the_demo_runs_through_the_live_graph_and_keeps_its_notes(demo, tmp_path, output):
    notes = 'Zoë: "tired"; 5\\6 # 🙂\n=1'
    result = demo("--output", output, "--name", "007", "--notes", notes)
    assert (result["trials"], result["movements"], result["ros"]) == (2, 2, True)
    heading = read_session(tmp_path / "demo-therapy" / "session-0001").heading
    assert (heading.name, heading.notes, heading.eeg) == ("007", notes, "synthetic")


@pytest.mark.live
@pytest.mark.usefixtures("ros")
def test_ctrl_c_in_the_demo_is_an_interruption_and_still_reports(demo, monkeypatch):
    from mi_bci_nodes.cli import rehab_terminal

    def press_ctrl_c(line):
        if line.startswith(("Ready", "Not ready", "Moving")):
            signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(rehab_terminal, "_print", press_ctrl_c)
    assert demo()["trials"] < 2
    assert demo.status == 130


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("--model fit --port tty --log p", "No plan is given.*hands"),
        ("--plan hands --port tty --log p", "needs a model"),
        ("--plan hands --port tty --log p --model unfit --config fake.yaml", "not fit.*65%"),
        ("--plan hands --model fit --log p", "--port"),
        ("--plan hands --model fit --port tty", "--profile.*--log"),
        ("--plan hands --model fit --port tty --log fit", "Cannot make the log folder"),
        ("--demo --port /dev/null", "--port does not go with --demo"),
        ("--plan hands --patient rest", "--patient goes only with --demo"),
        (
            "--plan hands --model fit --port tty --log p --limits left_foot=9",
            "left_foot.*left_hand",
        ),
        ("--report --log nowhere", "no finished trial"),
    ],
)
def test_what_cannot_work_is_refused_before_anything_starts(capsys, words, cause):
    assert main(["rehab", *words.split()]) == 2
    message = capsys.readouterr().err
    assert re.search(cause, message), message
    assert "scanning" not in message


@pytest.mark.parametrize(
    ("paradigm", "simulated", "cause"),
    [("feet", False, "movements.left.cue.*left is left_foot"), ("hands", True, "simulated")],
)
def test_a_profile_that_does_not_fit_is_refused_by_the_launch_too(paradigm, simulated, cause):
    sitting = Profile("p07").begin(Plan(paradigm=paradigm))
    save_model(bare_model(), sitting.model_path)
    sitting.finish(Outcome(GestureSettings(), has_model=True, simulated=simulated))
    given = {"profile": "p07", "plan": "hands", "port": "tty"}
    with pytest.raises(InputError, match=cause), REHAB.planned(given):
        pass


def test_the_launch_starts_therapy_in_place_of_the_chair():
    with REHAB.planned({"plan": "ankles", "model": "fit", "port": "tty", "log": "p"}) as plan:
        names = {program.executable for program in plan.programs()}
    assert {"rehab_driver", "rehab_recorder", "emg_detector", "mi_classifier", "console"} <= names
    assert not {"supervisor", "wheelchair_driver", "sim_patient", "sim_orthosis"} & names


def test_the_launchs_demo_keeps_to_its_own_port_and_domain():
    with REHAB.planned({"demo": "true"}) as plan:
        assert plan.config.rehab.port.startswith(str(plan.folder))
        assert "ROS_DOMAIN_ID" in plan.environment


@pytest.mark.long
@pytest.mark.live
@pytest.mark.usefixtures("ros")
def test_the_therapist_halts_returns_and_goes_on_at_the_terminal(tmp_path):
    slow = tmp_path / "short.yaml"
    slow.write_text(slow.read_text().replace("hold_s: 0", "hold_s: 6"))
    words = ["rehab", "--demo", "--headless", "--plan", slow]
    with subprocess.Popen(
        [sys.executable, "-m", "mi_bci_nodes", *words],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        bufsize=1,
    ) as process:
        watchdog = threading.Timer(400, process.terminate)
        watchdog.start()
        try:
            for awaited, typed in (
                ("Moving", ""),
                ("stop button", "q"),
                ("not at rest", "r"),
                ("returned to rest", "g"),
                ("Trial 2 of 2", None),
            ):
                assert any(awaited in line for line in process.stdout), awaited
                if typed is not None:
                    time.sleep(1)
                    print(typed, file=process.stdin, flush=True)
            assert "of 2 trials" in process.stdout.read()
            assert process.wait() == 0
        finally:
            watchdog.cancel()
            process.terminate()


@pytest.mark.long
def test_held_out_real_trials_move_the_limb_only_when_they_follow_the_cue(data):
    from mi_bci_nodes.decoding.options import TrainOptions
    from mi_bci_nodes.eeg.reading import read_recording
    from mi_bci_nodes.sim.riders.rider_data import make_rider_data

    cast = make_rider_data(
        [read_recording(data / "imagery/graz.gdf")], [], TrainOptions("cemd-spcnn")
    )
    runs = {
        kind: [one for seed in range(5) for one in session(cast, kind, seed)] for kind in PATIENTS
    }
    moved = {kind: sum(one.moved for one in run) / len(run) for kind, run in runs.items()}
    assert moved["cued"] >= 0.85
    assert moved["opposite"] <= 0.15
    assert moved["rest"] <= 0.10
