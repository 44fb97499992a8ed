import json

import pytest

FISTS_AND_FEET = "fists=T1,feet=T2,rest=T0"


def test_raw_runs_train_a_model_that_decodes_a_later_run(mi_bci, run_json, data, tmp_path):
    *runs, later = (data / f"imagery/physionet/S001R{run:02}.edf" for run in (6, 10, 14))
    model = tmp_path / "me.model"
    flags = ("--events", FISTS_AND_FEET, "--decoder", "tangent", "--json")
    done = mi_bci("train", *runs, "-o", model, *flags)
    trained = json.loads(done.stdout)
    assert (trained["decoder"], trained["fit_to_drive"]) == ("tangent", True)
    assert "fold 4 of 4" in done.stderr
    _, scores, _ = run_json("evaluate", model, later, "--events", FISTS_AND_FEET)
    assert scores["trials"] == 15
    assert scores["accuracy"] >= 0.8
    assert scores["kappa"] > 0.55
    assert "as it was trained" in run_json("evaluate", model, later, "--no-align")[2]
    other = [data / "imagery/graz.gdf", "--events", "fists=769,feet=770"]
    assert "graz.gdf: There is no channel" in run_json("evaluate", model, *other)[2]


def test_cross_validation_scores_every_trial_once(run_json, data):
    graz = data / "imagery/graz.gdf"
    _, scores, _ = run_json("evaluate", graz, "--cross-validate", 5, "--decoder", "tangent")
    assert scores["trials"] == 40
    assert scores["accuracy"] >= 0.9


def test_each_person_is_left_out_once(run_json, data):
    one, other = (data / f"imagery/bci4_2b/B0{person}03-epo.fif" for person in (4, 8))
    _, scores, _ = run_json("evaluate", "--person", one, "--person", other, "--decoder", "tangent")
    assert [person["trials"] for person in scores["people"]] == [120, 120]
    assert scores["accuracy"] > 0.7


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("train absent.edf -o me.model", "absent.edf"),
        ("train a.gdf -o nowhere/me.model", "does not exist"),
        ("train a.gdf -o a.gdf", "overwrite the recording"),
        ("train a.gdf -o me.model --decoder magic", "one of"),
        ("train a.gdf -o me.model --events left=1,right=2", "no event 1, 2"),
        ("train a.gdf -o me.model --decoder tangent --channels C3", "no channel C3"),
        ("evaluate a.gdf", "Give a model"),
        ("evaluate a.gdf a.gdf", "not a model"),
        ("evaluate me.model a.gdf", "damaged"),
        ("evaluate a.gdf --cross-validate 1", "2 or more folds"),
        ("evaluate --person a.gdf", "two or more"),
    ],
)
def test_bad_input_names_its_cause_and_loses_nothing(
    run_json, data, tmp_path, monkeypatch, words, cause
):
    monkeypatch.chdir(tmp_path)
    files = {"a.gdf": (data / "imagery/graz.gdf").read_bytes(), "me.model": b"mi-bci model 1\n"}
    for name, content in files.items():
        (tmp_path / name).write_bytes(content)
    assert cause in run_json(*words.split())[2]
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == files
