import json

import pytest

from test.eeg.formats.writers import EEG_UV, edf


def test_a_recording_is_summed_up_in_json(mi_bci, tmp_path):
    edf(tmp_path / "a.edf")
    done = mi_bci("inspect", tmp_path / "a.edf", "--json")
    summary = json.loads(done.stdout)
    assert (summary["sample_rate"], summary["samples"]) == (250, 1000)
    assert (summary["channels"], summary["events"]) == (["C3", "Cz", "C4"], {"769": 1, "770": 1})
    assert summary["std_uv"] == pytest.approx(EEG_UV.std(axis=1))


def test_the_options_supply_what_a_table_lacks_and_warnings_reach_the_user(mi_bci, tmp_path):
    rows = "".join(f"{value / 1000:.3f},NaN\n" for value in EEG_UV[0])
    (tmp_path / "a.csv").write_text(rows)
    options = ["--rate", "128", "--units", "mV", "--labels", "f8, fc4"]
    done = mi_bci("inspect", tmp_path / "a.csv", *options)
    assert "2 EEG channels at 128 Hz" in done.stdout
    assert f"F8 {EEG_UV[0].std():.1f} FC4 0.0 flat" in " ".join(done.stdout.split())
    assert "Warning" in done.stderr


def test_bad_input_gets_one_line_and_no_json(mi_bci, tmp_path):
    edf(tmp_path / "a.edf")
    (tmp_path / "a.edf").write_bytes((tmp_path / "a.edf").read_bytes()[:-1])
    done = mi_bci("inspect", tmp_path / "a.edf", "--json")
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (2, "", 1)
    assert "a.edf. It is truncated" in done.stderr
