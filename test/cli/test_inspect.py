import json
import os
import subprocess
import sys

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


@pytest.mark.parametrize("options", [[], ["--json"]])
def test_a_reader_that_has_gone_as_head_does_causes_no_traceback(tmp_path, options):
    edf(tmp_path / "a.edf")
    reader, writer = os.pipe()
    os.close(reader)
    words = [sys.executable, "-m", "mi_bci_nodes", "inspect", tmp_path / "a.edf", *options]
    done = subprocess.run(words, stdout=writer, stderr=subprocess.PIPE, text=True)
    os.close(writer)
    assert (done.returncode, "Error" in done.stderr) == (141, False)
