"""The log of the trials that went wrong, and of a session that did."""

import os
import time

import numpy as np
import pytest

from mi_bci_nodes.causes import Cause, Code
from mi_bci_nodes.eeg.reading import read_recording
from mi_bci_nodes.eeg.samples import Chunk, Montage
from mi_bci_nodes.sim.boards.limb import SimulatedJoint
from mi_bci_nodes.therapy.hold_to_run import HoldAction
from mi_bci_nodes.therapy.range_check import RangeCheck
from mi_bci_nodes.therapy.record import events
from mi_bci_nodes.therapy.record.background_log import BackgroundLog
from mi_bci_nodes.therapy.record.eeg_journal import EegJournal
from mi_bci_nodes.therapy.record.log import add_events, begin_log, read_session
from mi_bci_nodes.therapy.record.recorder import SessionRecorder
from mi_bci_nodes.therapy.reporting.report import write_missing_reports, write_reports
from mi_bci_nodes.therapy.settings import RehabSettings
from mi_bci_nodes.therapy.status import Phase
from testbed.decoding.models import bare_model

from .bench import BUTTON, SessionBench, brisk
from .reading import Report, rows

PLAN = brisk("left_hand", repetitions=2, still_trials=0)


@pytest.fixture(autouse=True)
def _quick_disk(monkeypatch):
    monkeypatch.setattr(os, "fsync", lambda _: None)


@pytest.fixture
def bench(tmp_path):
    return SessionBench("trajectory", PLAN, SimulatedJoint(), log=tmp_path)


@pytest.fixture
def folder(tmp_path):
    return begin_log(RehabSettings(log=str(tmp_path)), PLAN, "headset", 0.0, open_loop=False)


def report_of(bench):
    write_reports(bench.folder.parent)
    return Report(bench.folder / "report.html")


def test_a_movement_that_is_finished_with_go_on_is_logged_whole(bench, tmp_path):
    bench.resume().until(Phase.MOVING).run(0.2).clench()
    bench.run(1).resume().run(1).clench()
    report = report_of(bench.run(1).resume().until(Phase.DONE).end())
    first, _ = rows(tmp_path / "trials.csv")
    assert (first["moved"], first["completed"], first["commanded_deg"]) == ("1", "1", "50.0")
    assert float(first["measured_deg"]) == pytest.approx(50, abs=0.5)
    assert first["halt"].count("clench") == 2
    assert (report.figure("Movements"), report.figure("Halts")) == ("2", "2")
    assert {row["During"] for row in report.table("Halts")} == {"The movement"}
    assert "early" not in report.text


def test_a_jam_after_go_on_is_logged_in_its_trial(bench):
    bench.limb.joints["left_hand"].jam_deg = (-1, 30)
    bench.resume().until(Phase.MOVING).run(0.2).clench()
    bench.run(1).resume().until(Phase.HALTED).run(1).resume().until(Phase.REST).end()
    [trial] = read_session(bench.folder).tally.trials
    assert [one.code for one in trial.halts] == [Code.CLENCH, Code.RESISTED]
    assert (trial.resisted, trial.measured_deg, trial.completed) == ("left_hand", 30, False)
    assert report_of(bench).figure("Resisted") == "1"


def test_each_fault_during_a_halt_is_listed_once(tmp_path):
    bench = SessionBench(plan=PLAN, log=tmp_path).moving()
    session, e_stop = bench.session, bench.session.monitor.e_stop
    session.halt(BUTTON, bench.now_s)
    bench.run(1).clench()
    e_stop.on_message(True, bench.run(1).now_s)
    bench.run(1).orthosis.board.reset()  # Behind the graver fault.
    e_stop.on_message(False, bench.run(3).now_s)
    bench.run(1).eeg = False
    bench.run(5).eeg = True
    assert not session.confirm_zero(bench.orthosis.link.confirm_zero, bench.run(5).now_s)
    report = report_of(bench.run(1).end())
    codes = ["clench", "emergency_stop", "serial_link", "servos_lost_power", "eeg_stale", "zeroed"]
    assert [(row["cause"], row["halted"]) for row in rows(tmp_path / "halts.csv")] == [
        ("button", "1"),
        *[(code, "0") for code in codes],
    ]
    assert report.figure("Halts") == "1"
    assert "lost power" in report.table("Other faults")[3]["Cause"]


def test_a_limb_that_was_dropped_by_the_start_of_a_session_is_reported(tmp_path):
    bench = SessionBench(plan=PLAN, log=tmp_path)
    bench.orthosis.link.away = True
    assert "lost power" in report_of(bench.run(1).end()).text


def test_the_report_says_that_a_session_ended_early_with_the_limb_out(bench):
    text = report_of(bench.moving().end()).text
    assert "ended early, after 1 of 2 trials" in text
    [trial] = read_session(bench.folder).tally.trials
    assert trial.commanded_deg == pytest.approx(trial.measured_deg, abs=1.5)
    assert f"limb out, not at rest: left hand {round(bench.pose['left_hand'])}°" in text


def test_rest_trials_are_not_counted_as_misses(tmp_path):
    bench = SessionBench(plan=brisk("left_hand", repetitions=2, still_trials=3), log=tmp_path)
    status = bench.resume().until(Phase.DONE).status
    assert (status.movements, status.cued, status.trials) == (2, 2, 5)
    assert "Movements 2 in 2 trials" in report_of(bench.end()).text


@pytest.mark.parametrize(
    ("given", "checks", "words"),
    [
        ("", False, "There was no range check."),
        ("left_hand=20", False, "Given at the start, with no range check"),
        ("", True, "By the range check"),
    ],
)
def test_the_report_claims_a_range_check_only_if_there_was_one(tmp_path, given, checks, words):
    bench = SessionBench(
        plan=PLAN, range_check=RangeCheck(PLAN, given, required=False), log=tmp_path
    )
    if checks:
        bench.press(HoldAction.CHECK).run(2).release().run(0.5).session.set_limit(bench.now_s)
        bench.press().until(Phase.HALTED).release().run(0.5)
    report = report_of(bench.resume().until(Phase.DONE).end())
    assert words in report.text
    assert ("By the range check" in report.text) == checks
    assert report.figure("Halts") == "0"


def test_after_a_power_cut_the_next_start_writes_the_report_that_is_missing(bench, tmp_path):
    before = report_of(bench.resume().until(Phase.DONE).end()).html
    cut = SessionBench("trajectory", PLAN, SimulatedJoint(), log=tmp_path).moving()
    write_missing_reports(tmp_path)
    text = Report(cut.folder / "report.html").text
    assert all(words in text for words in ("session-0002", "was cut off at", "with the limb out"))
    last = rows(tmp_path / "trials.csv")[-1]
    assert (last["moved"], last["unseen"]) == ("1", "1")
    assert float(last["measured_deg"]) == pytest.approx(cut.pose["left_hand"], abs=1)
    assert float(last["commanded_deg"]) == pytest.approx(cut.pose["left_hand"] + 6.5, abs=1)
    assert Report(bench.folder / "report.html").html == before


def within(seconds, condition):
    deadline_s = time.monotonic() + seconds
    while not condition() and time.monotonic() < deadline_s:
        time.sleep(0.01)
    return condition()


def write_half(descriptor, content, write=os.write):
    write(descriptor, content[: len(content) // 2])
    refuse()


def refuse(*_):
    raise OSError(28, "No space left on device")


FAILURES = pytest.mark.parametrize("failure", [("write", write_half), ("fsync", refuse)])


@FAILURES
def test_what_a_full_disk_refused_is_written_once_there_is_room(folder, monkeypatch, failure):
    halt, log = events.Halted(1.0, Cause(Code.CLENCH)), BackgroundLog(folder)
    with monkeypatch.context() as full:
        full.setattr(os, *failure)
        log.add([halt], None)
        assert within(10, lambda: "No space left" in log.failure())
        log.add([halt], None)
    assert within(10, lambda: not log.failure())
    log.close()
    assert len(read_session(folder).tally.halts) == 2


@FAILURES
def test_the_recorder_says_that_it_saves_only_while_it_does_and_loses_no_mark(
    folder, monkeypatch, failure
):
    recorder, montage = SessionRecorder(bare_model(), {}), Montage(("C3", "C4"), 128.0)

    def saves(second):
        recorder.on_chunk(Chunk(np.ones((2, 128)), second), montage, "headset", second)
        return recorder.catch_up()

    recorder.on_driver(folder, 0.0)
    assert [recorder.catch_up(), saves(0), recorder.catch_up()] == [False, True, False]
    add_events(folder, [events.Halted(time_s, BUTTON) for time_s in (0.25, 0.5)])
    with monkeypatch.context() as full:
        full.setattr(os, *failure)
        assert not saves(1)
    assert saves(2)
    recorder.close()
    marks = read_recording(folder / "eeg.vhdr").events
    assert [one.onset_s for one in marks if one.name == "halt"] == [0.25, 0.5]


def test_a_trial_is_on_the_disk_with_its_eeg_and_the_true_desynchronisation(folder):
    times_s = np.arange(12 * 128) / 128
    data_uv = np.tile(
        10 * np.sin(2 * np.pi * 10 * times_s) + np.sin(2 * np.pi * 20 * times_s), (3, 1)
    )
    data_uv[2, (times_s > 7) & (times_s < 10)] *= 0.5
    data_uv[:, times_s >= 10] *= 9  # The movement's artefact.
    journal = EegJournal(folder, bare_model(), Montage(("F8", "C3", "C4"), 128.0), "played", 95)
    for first in range(0, len(times_s), 4):
        lost_s = 5.0 * (first >= 128)
        journal.push(Chunk(data_uv[:, first : first + 4], 95 + lost_s + first / 128, first == 128))
    trial = [
        events.Cued(106, 1, 1, "left_hand", "left", 0.65),
        events.Entered(107, Phase.IMAGERY),
        events.Answered(110, "left"),
        events.Started(110, Phase.MOVING, {"left_hand": 0}, [{"left_hand": 50}], 45),
        events.Halted(111.5, Cause(Code.CLENCH)),
    ]
    add_events(folder, trial)
    journal.catch_up()

    log = read_session(folder)  # Before closing, as after a crash.
    [saved] = log.tally.trials
    assert (saved.detection_s, log.eeg) == (3, "played")
    assert saved.erd_percent["C3"] == pytest.approx({"mu": 0, "beta": 0}, abs=1)
    assert saved.erd_percent["C4"] == pytest.approx({"mu": -75, "beta": -75}, abs=1)
    marks = read_recording(folder / "eeg.vhdr").events
    spans = {one.name: (one.onset_s, one.duration_s) for one in marks}
    assert (spans["rest"], spans["left"], spans["movement"]) == ((4, 2), (7, 3), (10, 1.5))
    assert spans["halt"][0] == 11.5
    assert not any(path.stat().st_mode & 0o077 for path in folder.parent.rglob("*"))
    journal.close()
