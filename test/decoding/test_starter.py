import json
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

from mi_bci_nodes.decoding.model import STARTER_PATH, load_model, save_model
from mi_bci_nodes.decoding.options import TrainOptions
from mi_bci_nodes.decoding.preprocessing.channels import covers_motor_cortex
from mi_bci_nodes.decoding.starter.model import for_headset, load_starter
from mi_bci_nodes.decoding.training import build_starter
from mi_bci_nodes.decoding.training.evaluation import evaluate
from mi_bci_nodes.decoding.training.trainer import train
from mi_bci_nodes.eeg.samples import Montage
from mi_bci_nodes.launching import doctor
from mi_bci_nodes.launching.config import Config
from mi_bci_nodes.launching.modes import driving_model
from mi_bci_nodes.validation.errors import InputError
from test.decoding.rhythms import calibration, overwritten
from testbed.gestures.wearer_data import EPOC


def test_it_is_small_and_carries_its_credit():
    assert STARTER_PATH.stat().st_size < 2_000_000
    assert b"Open Data Commons" in load_starter().parts[0].arrays["credit"].tobytes()


@pytest.mark.parametrize(
    ("labels", "rate_hz"),
    [(("C4", "C3"), 125.0), (("O1", "C3", "Cz", "C4", "Fp1", "CP3", "CP4"), 500.0)],
)
def test_it_fits_itself_to_the_channels_and_rate(labels, rate_hz):
    scores = evaluate(load_starter(), [calibration(labels=labels, rate_hz=rate_hz)])
    assert scores.correct >= 15


def test_it_never_reads_the_eyes_or_the_visual_cortex():
    fitted = for_headset(load_starter(), Montage(EPOC, 128.0))
    assert set(fitted.channels) == {"F3", "F4", "FC5", "FC6", "T7", "T8"}


def test_a_dead_channel_is_left_out():
    assert evaluate(load_starter(), [overwritten(calibration(), 1, 0)]).correct >= 15


@pytest.mark.parametrize(
    ("labels", "cause"),
    [
        (("TP9", "AF7", "AF8", "TP10"), "over the left motor cortex"),
        (("C3", "Cz", "F4"), "over the right motor cortex"),
        (("Channel 1", "Channel 2"), "10-10 names"),
    ],
)
def test_a_headset_with_nothing_over_the_motor_cortex_is_refused(labels, cause):
    with pytest.raises(InputError, match=cause):
        for_headset(load_starter(), Montage(labels, 256.0))


def test_it_may_steer_a_simulation_and_never_a_chair(tangent_model, tmp_path):
    config = Config().updated({"model": "starter"})
    with pytest.raises(InputError, match="only steer a practice"):
        driving_model(config)
    with pytest.raises(InputError, match="only steer a practice"):
        doctor._model(config, Montage(EPOC, 128.0))
    assert "refused on a real chair" in driving_model(config.updated({"simulation": True}))[1]
    fitted = for_headset(load_starter(), Montage(EPOC, 128.0))
    save_model(replace(fitted, validation=tangent_model.validation), tmp_path / "copy.model")
    assert not load_model(tmp_path / "copy.model").fit_to_drive


@pytest.mark.parametrize(
    ("classes", "wanted", "used"),
    [
        (("left", "right"), True, True),
        (("left", "right"), False, False),
        (("left", "feet"), True, False),
    ],
)
def test_training_starts_from_it_for_left_against_right(classes, wanted, used):
    person, said = [calibration(10, classes=classes)], []
    models = [
        train(person, TrainOptions("tangent", folds=0, starter=starter), said.append)
        for starter in (False, wanted)
    ]
    assert any("Starting from the starter" in line for line in said) is used
    assert np.allclose(*(model.parts[0].arrays["weights"] for model in models)) is not used


def test_a_person_whose_sides_are_the_other_way_round_overrules_it():
    options = TrainOptions("tangent", {"left": "right", "right": "left"})
    assert train([calibration(20)], options).accuracy >= 0.9


def test_a_stranger_is_decoded_without_torch_or_scikit_learn(data):
    runs = [str(data / f"imagery/physionet/S002R{run:02}.edf") for run in build_starter.RUNS]
    script = (
        "import sys; from mi_bci_nodes.cli.main import main; main(sys.argv[1:]); "
        "assert not {'torch', 'sklearn', 'onnxruntime', 'rclpy'} & set(sys.modules)"
    )
    words = ["evaluate", "starter", *runs, "--events", "left=T1,right=T2", "--json"]
    done = subprocess.run([sys.executable, "-c", script, *words], capture_output=True, check=True)
    result = json.loads(done.stdout)
    assert (result["trials"], result["p_value"] < 0.01) == (45, True)


def test_replay_takes_it(data, run_json):
    _, found, _ = run_json("replay", data / "imagery/physionet/S002R04.edf", "--model", "starter")
    assert {"left", "right"} <= {one["kind"] for one in found["events"]}


def test_the_build_gives_the_model_in_the_package(data):
    """Of its first person, which stands for the rest."""
    built = build_starter.build(
        [build_starter.read_person(data / "imagery", build_starter.PEOPLE[0])]
    )
    ours, shipped = (one.parts[0].arrays["covariances"] for one in (built, load_starter()))
    assert len(shipped) == len(build_starter.PEOPLE)
    np.testing.assert_allclose(ours[0], shipped[0], rtol=1e-3, atol=1e-3)


def test_the_build_names_a_missing_file(tmp_path):
    with pytest.raises(InputError, match=r"no S006R04\.edf"):
        build_starter.read_person(tmp_path, 6)


def test_a_muse_cannot_see_imagery_but_an_epoc_can():
    assert not covers_motor_cortex(Montage(("TP9", "AF7", "AF8", "TP10"), 256.0))
    assert covers_motor_cortex(Montage(EPOC, 128.0))
