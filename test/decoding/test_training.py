from dataclasses import replace

import numpy as np
import pytest

from mi_bci_nodes.decoding.decoders.tangent import Tangent
from mi_bci_nodes.decoding.options import TrainOptions
from mi_bci_nodes.decoding.training.crossvalidation import leave_one_person_out
from mi_bci_nodes.decoding.training.evaluation import answer_trials, evaluate
from mi_bci_nodes.decoding.training.trainer import Trainer, train
from mi_bci_nodes.eeg.reading import read_recording
from mi_bci_nodes.eeg.recording import Event
from mi_bci_nodes.validation.errors import InputError
from test.decoding.rhythms import calibration, overwritten

TANGENT = TrainOptions("tangent")
QUICK = replace(TANGENT, folds=0)


@pytest.mark.parametrize(
    ("recordings", "options", "message"),
    [
        ([calibration(8)], QUICK, "Too few trials: 4 of left.*Record"),
        ([calibration(10)], replace(TANGENT, folds=2), "A fold leaves under 3"),
        ([calibration(classes=("left",))], QUICK, "only one class, left.*Record"),
        ([overwritten(calibration(), [0, 2], 0)], QUICK, r"C3 \(dead\), C4 \(dead\).*record again"),
        ([overwritten(calibration(), [0, 1, 2], np.nan)], QUICK, "dead"),
        ([overwritten(calibration(), 0, 0)], replace(QUICK, channels=["c3", "C4"]), "C3 is dead"),
        ([calibration()], replace(QUICK, channels=["C3", "P9"]), "no channel P9"),
        ([calibration()], replace(QUICK, channels=["C3", "c3"]), "named twice"),
        (
            [calibration()],
            replace(QUICK, others=[calibration(classes=("feet",), seed=1)]),
            "same task",
        ),
        ([replace(calibration(), breaks=tuple(range(99, 14000, 99)))], QUICK, "Too few|no imagery"),
    ],
)
def test_bad_calibration_says_what_to_do(recordings, options, message):
    with pytest.raises(InputError, match=message):
        train(recordings, options)


@pytest.mark.parametrize(
    "wrong", [{"decoder": "x"}, {"alpha": np.nan}, {"beta": 2}, {"seed": -1}, {"best_channels": 1}]
)
def test_an_option_out_of_range_is_named(wrong):
    with pytest.raises(InputError, match=next(iter(wrong)).replace("_", "-")):
        TrainOptions(**wrong)


def test_one_dead_channel_is_left_out_aloud():
    said = []
    model = train([overwritten(calibration(), [1], 187_500.0)], QUICK, said.append)
    assert model.channels == ("C3", "C4")
    assert "Leaving out Cz (dead)." in said


def test_an_unnamed_ecg_is_left_out(data):
    model = train([read_recording(data / "imagery/graz.gdf")], QUICK)
    assert model.channels == ("Channel 1", "Channel 2", "Channel 3")


def test_best_channels_are_those_that_carry_the_imagery():
    recording = calibration(labels=("FC3", "C3", "Cz", "CP4", "C4", "FC4"))
    model = train([recording], replace(TANGENT, best_channels=2))
    assert model.channels == ("C3", "C4")
    assert model.fit_to_drive


def test_no_trial_is_scored_by_a_model_that_learnt_from_it(monkeypatch):
    learnt = []
    fit = Tangent.fit
    monkeypatch.setattr(
        Tangent, "fit", lambda self, e: learnt.append(set(e.trials)) or fit(self, e)
    )
    trainer = Trainer([calibration()], TANGENT, print)
    held_out, answers = trainer.cross_validate()
    folds = trainer.calibration.folds(4)
    assert learnt == [set(np.flatnonzero(folds != fold)) for fold in range(4)]
    assert len(answers) == 32
    np.testing.assert_allclose(held_out.end_s, np.arange(1, 112.1, 0.125))


def test_three_classes_are_learnt_from_the_fewest_trials_beside_others_who_lack_one():
    classes = ("left", "right", "feet")
    model = train(
        [calibration(15, classes=classes)], replace(TANGENT, others=[calibration(seed=1)])
    )
    assert model.classes == ("feet", "left", "right", "rest")
    assert model.fit_to_drive


def test_one_long_rest_serves_every_fold():
    recording = calibration(24)
    cues = [event for event in recording.events if event.onset_s > 42]
    rest = calibration(6, depth=0, seed=1).read(0, 42 * 128)
    recording = overwritten(recording, np.s_[:, : 42 * 128], rest)
    recording = replace(recording, events=(Event("rest", 0, 40), *cues))
    assert train([recording], TANGENT).validation.rest_accuracy > 0.7


def test_others_make_up_for_a_weak_calibration():
    own, later = calibration(10, depth=0.15), calibration(30, seed=1, depth=0.3)
    others = [calibration(80, seed=2, depth=0.3, rate_hz=160.0, labels=("C4", "F8", "Cz", "C3"))]
    options = replace(QUICK, starter=False)  # Which would make up for it too.
    alone = evaluate(train([own], options), [later])
    helped = evaluate(train([own], replace(options, others=others)), [later])
    assert helped.window_accuracy > alone.window_accuracy + 0.03


def test_a_person_left_out_is_not_learnt_from():
    swapped = calibration(labels=("C4", "Cz", "C3"), seed=2)
    people = [[calibration()], [replace(swapped, montage=calibration().montage)]]
    scores, _ = leave_one_person_out(people, TANGENT, print)
    assert [one.accuracy for one in scores] == [0, 0]


def test_an_answer_uses_no_later_trial_and_no_other_file(tangent_model):
    later = calibration(seed=1)
    whole = answer_trials(tangent_model, [calibration(seed=2), later])[32:]
    start = answer_trials(tangent_model, [later.crop(0, 28 * 128)])
    assert len(start) == 8
    for cut, full in zip(start, whole, strict=False):
        np.testing.assert_allclose(cut.probabilities, full.probabilities)


def test_a_trial_lost_to_a_fault_counts_as_wrong(tangent_model):
    later = overwritten(calibration(seed=1), np.s_[0, 4 * 128 : 7 * 128], np.nan)
    scores = evaluate(tangent_model, [later])
    assert (scores.correct, scores.trials) == (15, 16)


def test_a_class_that_the_model_lacks_is_named(tangent_model):
    with pytest.raises(InputError, match="but not feet"):
        evaluate(tangent_model, [calibration(classes=("left", "feet"), seed=1)])


@pytest.mark.parametrize(
    ("decoder", "expected"),
    [("tangent", "FC3 FC4 C3 C1 Cz C2 C4 CP3 CP4"), ("spcnn", "C3 C1 C2 C4 CP3 CP4")],
)
def test_a_full_cap_gives_both_hemispheres_the_same_channels(data, decoder, expected):
    run = read_recording(data / "imagery/physionet/S001R04.edf")
    said = []
    Trainer([run], TrainOptions(decoder, {"T1": "left", "T2": "right"}), said.append)
    assert said[-1].endswith(f"from {', '.join(expected.split())}.")
