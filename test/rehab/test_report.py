import csv
import json
from dataclasses import replace

import numpy as np
import pytest

from mi_bci_nodes.eeg.reading import read_recording
from mi_bci_nodes.eeg.samples import Chunk, Montage
from mi_bci_nodes.rehab.journal import Journal
from mi_bci_nodes.rehab.log import Entry, Heading, LogWriter, read_session
from mi_bci_nodes.rehab.reporting.outcomes import contingency, figures
from mi_bci_nodes.rehab.reporting.report import write_report
from mi_bci_nodes.rehab.settings import RehabSettings
from mi_bci_nodes.rehab.trial import Trial
from mi_bci_nodes.validation.errors import InputError
from testbed.decoding.models import bare_model

from .bench import brisk

HEADING = Heading("2030-03-01T10:00:00", "p07", "", {"name": "Hands"}, "headset")


def entry(label, answer):
    erd = {"C3": {"mu": -40.0, "beta": -10.0}}
    return Entry(1, 1, 0.0, f"{label}_hand", label, answer, label == answer, 2.0, 0.65, "", erd)


def session(folder, heading=HEADING):
    log = LogWriter(folder, heading)
    for side in ("left", "right") * 3:
        log.add(entry(side, side))
    return log.folder


def rows(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_a_trial_is_on_the_disk_with_its_eeg_and_the_true_desynchronisation(tmp_path):
    times_s = np.arange(12 * 128) / 128
    data_uv = np.tile(
        10 * np.sin(2 * np.pi * 10 * times_s) + np.sin(2 * np.pi * 20 * times_s), (3, 1)
    )
    data_uv[2, (times_s > 7) & (times_s < 10)] *= 0.5
    data_uv[:, times_s >= 10] *= 9  # The movement's artefact.
    montage = Montage(("F8", "C3", "C4"), 128.0)
    journal = Journal(RehabSettings(log=str(tmp_path)), brisk(), bare_model(), montage, "headset")
    for first in range(0, len(times_s), 4):
        lost_s = 5.0 * (first >= 128)
        journal.push(Chunk(data_uv[:, first : first + 4], 95 + lost_s + first / 128, first == 128))
    journal.save(Trial(1, 1, "left_hand", "left", "left", True, 0.65, 106, 107, 110, 111.5))

    [saved] = read_session(journal.folder).entries  # Before closing, as after a crash.
    assert saved.detection_s == 3
    assert saved.erd_percent["C3"] == pytest.approx({"mu": 0, "beta": 0}, abs=1)
    assert saved.erd_percent["C4"] == pytest.approx({"mu": -75, "beta": -75}, abs=1)
    recording = read_recording(journal.folder / "eeg.vhdr")
    events = {one.name: (one.onset_s, one.duration_s) for one in recording.events}
    assert (events["rest"], events["left"], events["movement"]) == ((4, 2), (7, 3), (10, 1.5))
    assert not any(path.stat().st_mode & 0o077 for path in tmp_path.rglob("*"))
    journal.close()


def test_a_decoder_that_always_says_left_is_no_better_than_chance():
    one_side = [entry("left", "left")] * 12 + [entry("rest", "left")] * 8
    assert (figures(one_side).share, figures(one_side).chance, figures(one_side).p_value) == (
        1,
        1,
        1,
    )


def test_the_p_value_is_that_of_the_exact_test():
    result = figures([entry("left", "left"), entry("right", "right")] * 3 + [entry("left", "")])
    assert (result.cued, result.chance) == (6, 0.5)
    assert result.p_value == pytest.approx(1 / 20, abs=0.01)


def test_hits_on_cued_trials_are_tested_against_moves_on_rest_trials():
    """The tea-tasting table: 17 of the 70 ways to choose four of eight are as good."""
    cued = [entry("left", "left")] * 3 + [entry("left", "right"), entry("left", "")]
    rest = [entry("rest", "left"), entry("rest", "right")] + [entry("rest", "rest")] * 2
    result = contingency(cued + rest)
    assert (result.hits, result.cued, result.false_moves, result.rest) == (3, 4, 1, 4)
    assert result.p_value == pytest.approx(17 / 70)
    assert contingency(cued) is None


@pytest.mark.parametrize(
    ("at_rest", "verdict"), [("rest", "followed this"), ("left", "from chance")]
)
def test_the_report_says_whether_the_device_followed_imagery_or_chance(tmp_path, at_rest, verdict):
    log = LogWriter(tmp_path, HEADING)
    for _ in range(6):
        log.add(entry("left", "left"))
        log.add(entry("rest", at_rest))
    assert verdict in write_report(tmp_path)[0].read_text().partition("Imagery or chance")[2]


def test_the_report_tells_commanded_from_measured_motion_and_lists_resisted_trials(tmp_path):
    log = LogWriter(tmp_path, replace(HEADING, feedback="closed loop"))
    free = replace(entry("left", "left"), commanded_deg=30.0, measured_deg=29.0)
    log.add(free)
    log.add(
        replace(
            free,
            trial=2,
            commanded_deg=9.5,
            measured_deg=4.0,
            resisted="left_hand",
            limits="left_hand=30",
        )
    )
    page = write_report(tmp_path)[0].read_text(encoding="utf-8")
    assert (
        "<td>2</td><td>Left hand</td><td>9.5°</td><td>4.0°</td>" in page.partition("Resisted tr")[2]
    )
    assert "From trial 1 there was no range check" in page
    assert "From trial 2, the limits were: left hand 30°" in page
    last = rows(tmp_path / "trials.csv")[-1]
    assert (last["commanded_deg"], last["measured_deg"], last["resisted"]) == (
        "9.5",
        "4.0",
        "left_hand",
    )


def test_a_log_of_version_1_opens_whole_and_claims_no_measurement(tmp_path):
    path = tmp_path / "session-0001" / "trials.jsonl"
    path.parent.mkdir()
    path.write_text(
        '{"therapy_log_version": 1, "started": "2030-03-01T10:00:00", "name": "p07", "notes": "", '
        '"plan": {"name": "Hands"}, "eeg": "headset"}\n'
        '{"trial": 1, "block": 1, "onset_s": 0.0, "cue": "left_hand", "label": "left", '
        '"answer": "left", "moved": true, "detection_s": 2.0, "threshold": 0.65, "halt": "", '
        '"erd_percent": {"C3": {"mu": -40.0, "beta": -10.0}}}\n'
    )
    old = read_session(path.parent)
    assert (old.heading, old.entries) == (HEADING, (entry("left", "left"),))
    assert "does not hold the motion" in write_report(tmp_path)[0].read_text(encoding="utf-8")
    assert rows(tmp_path / "trials.csv")[0]["measured_deg"] == ""


def test_names_and_notes_stay_text_and_the_days_are_all_there(tmp_path):
    name, notes = '=HYPERLINK("x")<script>$\\x$', ' +1, "Zoë";\n@A1 <img src=x>'
    session(tmp_path)
    session(tmp_path, Heading("2030-03-08T10:00:00", name, notes, {"name": "-<i>"}, "headset"))
    page = write_report(tmp_path)[0].read_text(encoding="utf-8")
    assert not any(markup in page for markup in ("<script", "<img src=x", "<i>"))
    assert all(text in page for text in ("&lt;script&gt;", "Zoë", "2030-03-01", "several names"))
    for file, count in (("trials.csv", 12), ("summary.csv", 4)):
        table = rows(tmp_path / file)
        last = table[-1]
        assert (last["name"], last["notes"], last["plan"]) == ("'" + name, "'" + notes, "'-<i>")
        assert (len(table), last["mu_percent_C3"]) == (count, "-40.0")


def test_a_cut_or_damaged_log_loses_no_other_trial(tmp_path):
    cut, damaged, newer = (session(tmp_path) / "trials.jsonl" for _ in range(3))
    cut.write_bytes(cut.read_bytes()[:-30])
    damaged.write_text(damaged.read_text().replace("-40.0", '"low"'))
    newer.write_text(json.dumps({"therapy_log_version": 3}))
    _, complaints = write_report(tmp_path)
    assert len(rows(tmp_path / "trials.csv")) == 5
    assert "session-0002/trials.jsonl is damaged" in complaints[0]
    assert "format 3" in complaints[1]


def test_a_session_without_a_trial_makes_no_report(tmp_path):
    LogWriter(tmp_path, replace(HEADING, notes="ended at once"))
    with pytest.raises(InputError, match="no finished trial"):
        write_report(tmp_path)
