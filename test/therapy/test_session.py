from dataclasses import replace
from itertools import pairwise

import pytest

from mi_bci_nodes.causes import Cause, Code, sentence
from mi_bci_nodes.decoding.online.imagery import Imagery
from mi_bci_nodes.gestures.reading import Asking, SignalFault
from mi_bci_nodes.sim.boards.orthosis import EmulatedServoBoard
from mi_bci_nodes.sim.riders.patient import Therapist
from mi_bci_nodes.therapy.deciding import Decider
from mi_bci_nodes.therapy.device import Limits
from mi_bci_nodes.therapy.plan import shipped_plans
from mi_bci_nodes.therapy.settings import OUTPUTS
from mi_bci_nodes.therapy.status import Phase, TherapyStatus, stage

from .bench import BUTTON, DEVICE, OTHER, SHARES, SessionBench, brisk, top_speed_degps

TWO = Cause(Code.SECOND_PUBLISHER, "eeg/raw")


@pytest.fixture(params=OUTPUTS)
def output(request):
    return request.param


@pytest.fixture
def bench(output):
    return SessionBench(output)


def assert_within_plan(bench):
    for name in DEVICE:
        ends = [0] + [one.end_deg for one in bench.plan.movements if name in one.joints]
        angles = [pose[name] for _, _, pose in bench.path]
        assert min(ends) - 0.02 <= min(angles) <= max(angles) <= max(ends) + 0.02
    assert top_speed_degps(bench.path) <= 1.005 * bench.plan.movements[0].speed_degps


@pytest.mark.parametrize("name", shipped_plans())
def test_nothing_moves_outside_a_trial_or_the_plans_range_or_speed(output, name):
    bench = (
        SessionBench(output, brisk(name, repetitions=1, still_trials=1)).resume().until(Phase.DONE)
    )
    assert [one.moved for one in bench.trials] == [one.label != "rest" for one in bench.trials]
    assert len(bench.trials) == bench.plan.trials
    assert_within_plan(bench.run(2))
    for a, b in pairwise(bench.path):
        assert Phase.MOVING in (a[1], b[1]) or a[2] == pytest.approx(b[2], abs=0.005)
    for one in bench.plan.movements:
        for joint in one.joints:
            assert min(abs(pose[joint] - one.end_deg) for _, _, pose in bench.path) < 0.05
    assert bench.status.at_rest


@pytest.mark.parametrize("decision", ["evidence", "vote"])
@pytest.mark.parametrize(
    ("imagines", "answers"),
    [
        (lambda status: status.label, {"left": "left", "right": "right"}),
        (lambda status: OTHER.get(status.label), OTHER),
        (lambda status: "", {"left": "rest", "right": "rest"}),
        (lambda s: "" if s.phase is Phase.IMAGERY else "left", {"left": "rest", "right": "rest"}),
    ],
    ids=["cued", "opposite", "rest", "only between trials"],
)
def test_only_the_cued_imagery_moves_the_limb(decision, imagines, answers):
    bench = SessionBench(plan=brisk(decision=decision))
    bench.imagines = imagines
    bench.resume().until(Phase.DONE)
    assert {one.label: one.answer for one in bench.trials} == answers
    assert bool(bench.last_moved_s) == (answers["left"] == "left")


@pytest.mark.parametrize("decision", ["evidence", "vote"])
def test_windows_spoiled_by_blinks_move_nothing(decision):
    bench = SessionBench(plan=brisk(decision=decision))
    bench.spoiling = True
    assert not bench.resume().until(Phase.DONE).last_moved_s


def test_a_side_that_the_decoder_favours_at_rest_today_needs_more_evidence(monkeypatch):
    """A steady lead of 0.4 is enough for a patient whose rest is quiet."""
    monkeypatch.setitem(SHARES, "faint", (0.5, 0.1))
    plan = brisk("left_hand", repetitions=3, still_trials=0, rest_s=5)
    quiet, biased = SessionBench(plan=plan), SessionBench(plan=plan)
    quiet.imagines = lambda status: "faint" if status.phase is Phase.IMAGERY else ""
    biased.imagines = lambda status: "faint"
    assert all(one.moved for one in quiet.resume().until(Phase.DONE).trials)
    assert not biased.resume().until(Phase.DONE).last_moved_s


@pytest.mark.parametrize(("lead", "windows", "answer"), [(1.0, 9, "rest"), (0.5, 20, "left")])
def test_a_lasting_lead_outweighs_a_short_and_confident_one(lead, windows, answer):
    decider = Decider(brisk(threshold=0.6), {})
    ends_s = [1 + step / 8 for step in range(25)]
    leads = [lead] * windows + [0] * (25 - windows)
    answers = (decider.push(Imagery(x, 0, t - 1, t)) for x, t in zip(leads, ends_s, strict=True))
    assert next(filter(None, answers)) == answer


def test_imagery_in_a_still_trial_is_logged_and_moves_nothing():
    bench = SessionBench(plan=brisk("left_hand", repetitions=1, still_trials=3))
    bench.imagines = lambda status: "left" if status.label == "rest" else ""
    assert not bench.resume().until(Phase.DONE).last_moved_s
    assert sorted(one.answer for one in bench.trials) == ["left", "left", "left", "rest"]


def test_nothing_begins_without_the_therapist(bench):
    bench.imagines = lambda status: "left"
    assert bench.run(20).status.phase is Phase.HALTED
    assert not bench.last_moved_s


HALTS = {
    "clench": (SessionBench.clench, "clench"),
    "clench whose onset was lost": (lambda bench: setattr(bench, "clenching", True), "clenched"),
    "stop button": (SessionBench.stop, "button"),
    "lost EEG": (lambda bench: setattr(bench, "eeg", False), "no fresh EEG"),
    "railed": (lambda bench: setattr(bench, "signal_fault", SignalFault.RAILED), "railed"),
    "a stranger's EEG": (lambda b: setattr(b.session.monitor, "outside", TWO), "second publisher"),
    "lost link": (lambda bench: setattr(bench, "cable", False), "silent|No angle"),
    "frozen driver": (lambda bench: setattr(bench, "driver", False), "held up"),
}


def mend(bench):
    bench.eeg = bench.decoder = bench.driver = bench.cable = bench.recorder = True
    bench.signal_fault, bench.clenching = SignalFault.NONE, False
    bench.session.monitor.outside = None


@pytest.mark.parametrize("name", HALTS)
def test_a_movement_halts_within_300_ms_and_only_the_therapist_resumes_it(bench, name):
    provoke, words = HALTS[name]
    provoked_s = bench.moving().now_s
    provoke(bench)
    mend(bench.run(1))
    assert provoked_s - 0.05 < bench.run(8).last_moved_s <= provoked_s + 0.3
    [trial] = bench.trials
    assert trial.moved
    assert any(word in trial.halt for word in words.split("|")), trial.halt
    assert not bench.status.at_rest

    assert bench.resume().until(Phase.REST).status.at_rest
    assert len(bench.trials) == 1
    assert_within_plan(bench)


@pytest.mark.parametrize("frozen_s", [0.06, 0.1, 0.12, 0.16, 0.3])
def test_a_short_freeze_never_makes_the_limb_catch_up_too_fast(bench, frozen_s):
    bench.moving().driver = False
    mend(bench.run(frozen_s))
    assert_within_plan(bench.run(1))
    assert (bench.status.phase is Phase.HALTED) == (frozen_s > 0.1)


def test_a_freeze_between_movements_is_not_blamed_on_the_device(bench):
    bench.resume().driver = False
    mend(bench.run(0.22))
    assert bench.run(0.5).status.reason.code is Code.BUSY


def test_a_request_that_waited_out_a_freeze_is_refused(bench):
    bench.moving().clench()
    bench.run(1).driver = False
    assert "Ask again" in sentence(bench.run(2).session.return_to_rest(bench.now_s))


def test_a_halt_on_the_way_back_does_not_go_out_again(bench):
    bench.moving().run(4 if bench.status.open_loop else 3).clench()
    first, halted_deg = len(bench.run(1).path), max(bench.pose.values())
    bench.resume().until(Phase.REST)
    assert 10 < halted_deg == max(max(pose.values()) for _, _, pose in bench.path[first - 1 :])


def test_the_limb_is_returned_slowly_even_without_eeg_and_the_session_stays_halted(bench):
    bench.moving().eeg = False
    assert "EEG" in sentence(bench.run(1).session.resume(bench.now_s))
    first = len(bench.path)
    assert not bench.session.return_to_rest(bench.now_s)
    mend(bench.until(Phase.HALTED))
    assert bench.run(10).status.phase is Phase.HALTED
    assert bench.pose == pytest.approx(dict.fromkeys(DEVICE, 0), abs=0.05)
    assert 9 < top_speed_degps(bench.path[first:]) <= 10.05
    assert bench.resume().status.phase is Phase.REST


@pytest.mark.parametrize("name", ["clench", "lost EEG", "stop button"])
def test_a_return_can_be_halted_too_and_no_trial_starts_away_from_rest(bench, name):
    bench.moving().clench()
    assert not bench.run(1).session.return_to_rest(bench.now_s)
    provoked_s = bench.run(1.5).now_s
    HALTS[name][0](bench)
    mend(bench.run(1))
    assert bench.run(1).last_moved_s <= provoked_s + 0.3
    assert "not at rest" in sentence(bench.session.resume(bench.now_s))


def test_a_running_session_cannot_be_told_to_return(bench):
    assert "not halted" in sentence(bench.moving().session.return_to_rest(bench.now_s))


def test_a_trial_that_is_halted_before_its_answer_is_given_again(bench):
    bench.resume().until(Phase.IMAGERY).decoder = False
    assert "decoder is silent" in sentence(bench.run(1).status.reason)
    mend(bench)
    bench.run(1).resume().until(Phase.DONE)
    assert [(one.number, one.moved) for one in bench.trials[:2]] == [(1, False), (1, True)]
    assert bench.status.trials == 4


@pytest.mark.parametrize("phase", [Phase.REST, Phase.CUE, Phase.IMAGERY, Phase.MOVING])
@pytest.mark.parametrize(
    ("lost", "code", "within_s"), [("page", Code.NO_PAGE, 2.1), ("recorder", Code.NOT_SAVED, 1.1)]
)
def test_trials_halt_once_no_page_shows_the_cues_or_the_recorder_dies(phase, lost, code, within_s):
    bench = SessionBench()
    bench.page = True
    setattr(bench.run(0.1).resume().until(phase), lost, False)
    assert bench.run(within_s).status.reason.code is code
    assert bench.run(1).session.resume(bench.now_s).code is code
    assert bench.press().until(Phase.HALTED).status.at_rest
    setattr(bench, lost, True)
    assert bench.run(5).status.phase is Phase.HALTED
    bench.resume()


def test_a_log_that_cannot_be_written_allows_nothing_but_the_return(bench):
    bench.moving().session.monitor.log_failure = "No space left on device."
    session = bench.run(1).session
    assert session.resume(bench.now_s).code is Code.NOT_SAVED
    assert session.check_range(bench.now_s).code is Code.NOT_SAVED
    assert bench.press().until(Phase.HALTED).status.at_rest


def test_nothing_starts_once_the_session_is_ending(bench):
    bench.moving().session.end(bench.now_s)
    ended_s, session = bench.now_s, bench.run(0.5).session
    for request in (session.resume, session.return_to_rest, session.check_range):
        assert request(bench.now_s).code is Code.ENDED
    assert bench.press().run(1).last_moved_s <= ended_s + 0.1


def test_an_invalid_decoder_output_halts(bench):
    bench.resume().until(Phase.IMAGERY)
    bench.session.on_imagery(Imagery(float("nan"), 9, bench.now_s - 1, bench.now_s), bench.now_s)
    assert "invalid" in sentence(bench.status.reason)


def test_eeg_that_is_unlike_the_calibration_halts_the_trials(bench):
    bench.resume().until(Phase.IMAGERY)
    bench.session.on_imagery(Imagery(0, 0, bench.now_s - 1, bench.now_s, unlike=True), bench.now_s)
    assert bench.status.reason.code is Code.UNLIKE_CALIBRATION


def test_rule_3_only_a_return_moves_the_limb_until_the_gesture_check_has_passed(bench):
    bench.moving().run(0.5).stop()
    bench.asking = Asking("clench", 1)
    session = bench.run(1).session
    for request in (session.resume, session.check_range):
        assert request(bench.now_s).code is Code.CHECK_CLENCH
    assert stage(bench.status).title == "Clench: 2 of 3"
    assert not session.return_to_rest(bench.now_s)
    assert bench.until(Phase.HALTED).status.reason.code is Code.RETURNED
    bench.asking = None
    assert bench.run(1).resume().status.asking is None


def test_a_plan_beyond_the_firmwares_own_limits_is_refused_by_its_field():
    bench = SessionBench()
    bench.orthosis.board = EmulatedServoBoard({**DEVICE, "right_hand": Limits(0, 30, 90)})
    assert "movements.right.range_deg reaches 50°" in sentence(
        bench.run(1).session.resume(bench.now_s)
    )


@pytest.mark.parametrize(
    ("tries", "thresholds"),
    [
        (lambda status: status.label, [0.65, 0.7, 0.72]),
        (lambda status: status.label * (status.trials % 2), [0.65, 0.6, 0.58]),
        (lambda status: "", [0.65, 0.65, 0.65]),
        (lambda status: OTHER.get(status.label), [0.65, 0.7, 0.72]),
    ],
    ids=["too easy", "too hard", "no sign of imagery", "wrong"],
)
def test_the_threshold_adapts_between_blocks_within_the_plans_bounds(tries, thresholds):
    bench = SessionBench(plan=brisk(blocks=3, threshold=0.65, threshold_range=(0.58, 0.72)))
    bench.imagines = tries
    bench.resume().until(Phase.DONE)
    assert [one.threshold for one in bench.trials] == [x for x in thresholds for _ in range(4)]


@pytest.mark.parametrize("halted_in", [Phase.MOVING, Phase.PAUSE])
def test_no_halt_skips_the_break_between_blocks_and_none_repeats_it(halted_in):
    plan = brisk("left_hand", blocks=2, repetitions=1, still_trials=0, block_rest_s=20)
    bench = SessionBench(plan=plan).resume().until(halted_in)
    bench.run(1).clench()
    bench.run(1).press().until(Phase.HALTED).release().run(1).resume().until(Phase.REST)
    began_s = next(time_s for time_s, phase, _ in bench.path if phase is Phase.PAUSE)
    assert bench.now_s - began_s == pytest.approx(20, abs=0.1)
    bench.clench()
    assert bench.run(1).resume().status.phase is Phase.REST


def test_the_feedback_rises_with_the_cued_imagery():
    bench = SessionBench().resume().until(Phase.IMAGERY)
    levels = [stage(bench.run(0.6).status).feedback for _ in range(3)]
    assert levels[0] == 0 < levels[1] < levels[2] < 1


def test_the_demos_therapist_never_undoes_the_stop_button():
    ready, therapist = TherapyStatus(fault=None), Therapist()
    assert [therapist.resumes(ready, now_s) for now_s in (0, 2)] == [False, True]
    therapist.resumes(replace(ready, reason=BUTTON), 3)
    assert not any(therapist.resumes(ready, now_s) for now_s in range(4, 20))
