"""Random sessions, whose log, spreadsheets and report are held against what really happened.

The rig keeps its own account, from the limb's true pose and from what it did to the session.
`pytest -s -m long test/therapy/test_random_sessions.py` runs 2,000 and prints their figures.
"""

import math
import os
import random
import shutil
from collections import Counter
from dataclasses import dataclass, field

import pytest

from mi_bci_nodes.causes import Cause, Code, sentence
from mi_bci_nodes.gestures.reading import SignalFault
from mi_bci_nodes.sim.boards.limb import SimulatedJoint
from mi_bci_nodes.therapy.hold_to_run import HoldAction
from mi_bci_nodes.therapy.plan import Movement
from mi_bci_nodes.therapy.record.log import LOG, add_events, read_session
from mi_bci_nodes.therapy.record.travel import found
from mi_bci_nodes.therapy.reporting.report import write_missing_reports
from mi_bci_nodes.therapy.session import PERIOD_S
from mi_bci_nodes.therapy.status import Phase

from .bench import DEVICE, SessionBench, brisk
from .reading import Report, rows

# By fault: the bench's attribute and its value meanwhile, and the causes that it may be logged as.
SWITCHES = {
    "eeg": ("eeg", False, {Code.EEG_STALE, Code.DECODER_SILENT}),
    "jaw": ("signal_fault", SignalFault.RAILED, {Code.JAW_ELECTRODES}),
    "decoder": ("decoder", False, {Code.DECODER_SILENT}),
    "cable": ("cable", False, {Code.DEVICE_SILENT, Code.SERIAL_LINK}),
    "freeze": ("driver", False, {Code.BUSY, Code.EEG_STALE, Code.NOT_SAVED, Code.NO_PAGE}),
    "recorder": ("recorder", False, {Code.NOT_SAVED}),
    "page": ("page", False, {Code.NO_PAGE}),
}
FAULTS = (*SWITCHES, "clench", "stop", "e_stop", "jam", "pull", "power", "leftover")
# By fault: how long it must last to be noticed, the causes it gives, and a fault that may hide it.
NOTICED = {
    "eeg": (0.4, {Code.EEG_STALE}, ""),
    "jaw": (0.1, {Code.JAW_ELECTRODES}, "eeg"),
    "decoder": (0.7, {Code.DECODER_SILENT}, "eeg"),
    "cable": (0.3, {Code.DEVICE_SILENT, Code.SERIAL_LINK, Code.SERVOS_LOST_POWER}, "power"),
    "recorder": (1.1, {Code.NOT_SAVED}, "eeg"),
    "page": (2.1, {Code.NO_PAGE}, ""),
    "clench": (0.05, {Code.CLENCH}, ""),
    "e_stop": (0.05, {Code.EMERGENCY_STOP}, ""),
    "power": (0.1, {Code.SERIAL_LINK, Code.SERVOS_LOST_POWER}, "cable"),
    "leftover": (0.05, {Code.SECOND_ANGLE}, "cable"),
}
ENDINGS = ("finished", "ctrl-c", "driver killed", "power cut")
ROUTINE = {Code.RELEASED, Code.RETURNED, Code.STEPPED, Code.RANGE_END, Code.ENDED}


@dataclass
class TrueMovement:
    joint: str
    start_deg: float
    furthest_deg: float = 0.0
    furthest_seen_deg: float = 0.0
    halts: list = field(default_factory=list)
    is_open: bool = True
    was_unseen: bool = False
    """At some time nothing could tell the computer where the joint was."""
    was_pulled: bool = False


class RandomSession(SessionBench):
    def __init__(self, seed, log):
        dice = self.dice = random.Random(seed)
        kind = dice.choice(["hand", "hand", "ankle", "knee"])
        device = {name: DEVICE[name] for name in (f"left_{kind}", f"right_{kind}")}
        movements = ()
        for side, (name, one) in zip(("left", "right"), device.items(), strict=True):
            end_deg = dice.uniform(0.3, 0.8) * one.highest_deg
            speed_degps = dice.uniform(0.6, 1) * one.speed_degps
            movements += (Movement(side, f"{side}_hand", (name,), 0, end_deg, speed_degps),)
        times = {"rest_s": 0.6, "cue_s": 0.5, "imagery_s": 1.6, "hold_s": dice.choice([0, 0.3])}
        plan = brisk(movements=movements, repetitions=1, still_trials=dice.choice([0, 1]), **times)
        limb = SimulatedJoint(
            lag_s=dice.uniform(0.01, 0.1),
            stiffness_per_deg=10 ** dice.uniform(-3, -1.6),
            spasticity_per_degps=dice.choice([0, 0, 0, dice.uniform(0, 0.06)]),
        )
        self.serial = dice.random() < 0.35
        self.phase, self.movements, self.halts = Phase.HALTED, [], []
        self.active, self.blamable, self.counts = {}, {}, Counter()
        self.injected, self.seen_s, self.begun_s, self.lost_power = [], 0.0, math.inf, False
        super().__init__("serial" if self.serial else "trajectory", plan, limb, None, device, log)
        self.page = True

    def play(self):
        dice = self.dice
        self.ending = dice.choice(ENDINGS)
        end_s = 90 if self.ending == "finished" else dice.uniform(2, 18)
        while self.now_s < end_s and self.phase is not Phase.DONE:
            if dice.random() < 0.4 * PERIOD_S:
                self.inject(dice.choice(FAULTS))
            if self.driver and self.phase is Phase.HALTED and dice.random() < 3 * PERIOD_S:
                self.act_as_therapist()
            if self.holding and self.driver and dice.random() < 0.5 * PERIOD_S:
                self.release().look()
            self.run(PERIOD_S)
        self.over_s = self.now_s
        self.stop_everything()
        return self

    def inject(self, fault):
        dice, joint = self.dice, self.dice.choice(list(self.limb.joints.values()))
        needs_driver = fault in ("clench", "stop", "e_stop") and not self.driver
        impossible = "leftover" if self.serial else "power"
        if needs_driver or fault in self.active or fault == impossible:
            return
        self.counts[fault] += 1
        start_s = self.now_s
        seconds, codes, mend = dice.uniform(0.05, 2.5), set(), lambda: None
        if fault in SWITCHES:
            name, value, codes = SWITCHES[fault]
            before = getattr(self, name)
            setattr(self, name, value)
            mend = lambda: setattr(self, name, before)  # noqa: E731
            if fault == "freeze":
                codes = codes | SWITCHES["cable"][2]
        elif fault == "jam":
            joint.stick()
            mend = lambda: setattr(joint, "jam_deg", SimulatedJoint.jam_deg)  # noqa: E731
        elif fault == "pull":
            joint.pull, seconds = dice.uniform(-1.2, 1.2), seconds / 3
            mend = lambda: setattr(joint, "pull", 0.0)  # noqa: E731
        elif fault == "power":
            self.orthosis.board.reset()
            codes = {Code.SERIAL_LINK, Code.SERVOS_LOST_POWER}
        elif fault == "leftover":
            zeros = dict.fromkeys(self.limb.joints, 0.0)
            if self.driver and self.cable:
                self.orthosis.link.on_joints(zeros, self.now_s, None, b"leftover")
            seconds, codes = 1.6, {Code.SECOND_ANGLE}
        else:
            codes = self.halt_by(fault)
        self.active[fault] = self.now_s + seconds, mend
        self.injected.append((fault, start_s, self.now_s + seconds, codes))
        for code in codes:  # Until the slowest timeout has run out.
            self.blamable[code] = max(self.blamable.get(code, 0), self.now_s + seconds + 2.1)

    def halt_by(self, fault):
        """These must halt whatever is going on, but for a clench during a held return."""
        code = {"clench": Code.CLENCH, "stop": Code.BUTTON, "e_stop": Code.EMERGENCY_STOP}[fault]
        self.blamable[code], before = self.now_s + 1, len(self.halts)
        must = self.phase is not Phase.HALTED and not (code is Code.CLENCH and self.status.held)
        if fault == "clench":
            self.blamable[Code.JAW_CLENCHED] = self.now_s + 1
            self.clench()
        elif fault == "stop":
            self.stop()
        else:
            self.tap_emergency_stop()
            self.run(PERIOD_S)
        self.look()
        assert not must or len(self.halts) > before or self.holding, fault
        return {code}

    def act_as_therapist(self):
        session, now_s, fault = self.session, self.now_s, self.status.fault
        if fault and fault.code is Code.SERVOS_LOST_POWER:
            if not session.confirm_zero(self.orthosis.link.confirm_zero, now_s):
                self.close_movement()
        elif not self.holding:
            self.dice.choice(
                [
                    *[lambda: session.resume(now_s)] * 8,
                    lambda: session.return_to_rest(now_s),
                    lambda: session.check_range(now_s),
                    lambda: session.set_limit(now_s),
                    lambda: self.press(HoldAction.CHECK),
                    self.press,
                ]
            )()
        self.look()

    def run(self, seconds):
        for _ in range(round(seconds / PERIOD_S)):
            for fault, (until_s, mend) in list(self.active.items()):
                if self.now_s >= until_s:
                    mend()
                    del self.active[fault]
            super().run(PERIOD_S)
            self.look()
        return self

    def _feed(self, now_s):
        super()._feed(now_s)
        self.look()  # A movement may start here, and be halted within the same step.

    def true_deg(self, joint):
        """Of servos, which measure nothing, the log claims only what they were sent."""
        if self.serial:
            return self.orthosis.board.angles_deg[list(self.limb.joints).index(joint)]
        return self.limb.pose[joint]

    def look(self):
        status, before = self.status, self.phase
        self.phase = status.phase
        if self.driver and self.cable and "leftover" not in self.active:
            self.seen_s = self.now_s
        if status.phase is not Phase.HALTED:
            self.begun_s = min(self.begun_s, self.now_s)
        self.lost_power |= self.session.monitor.device.fault == Cause(Code.SERVOS_LOST_POWER)
        if status.phase is Phase.MOVING and before is Phase.IMAGERY:
            joint = next(one for one in self.plan.movements if one.cue == status.cue).joints[0]
            self.movements.append(TrueMovement(joint, self.true_deg(joint)))
        movement = next((one for one in self.movements[-1:] if one.is_open), None)
        if movement:
            out_deg = abs(self.true_deg(movement.joint) - movement.start_deg)
            movement.furthest_deg = max(movement.furthest_deg, out_deg)
            movement.was_unseen |= self.seen_s < self.now_s
            movement.was_pulled |= "pull" in self.active
            if not movement.was_unseen:
                movement.furthest_seen_deg = max(movement.furthest_seen_deg, out_deg)
        if status.phase is Phase.HALTED and before is not Phase.HALTED:
            self.note_halt(status.reason, before, movement)
        elif status.phase not in (Phase.HALTED, Phase.MOVING):
            self.close_movement()

    def note_halt(self, cause, during, movement):
        if cause.code not in ROUTINE:
            by_limb = cause.code in (Code.RESISTED, Code.NOT_RETURNED, Code.AWAY, Code.ANGLE_JUMPED)
            assert by_limb or self.now_s <= self.blamable[cause.code], cause
            self.halts.append((cause, during))
            if movement:
                movement.halts.append(cause)

    def close_movement(self):
        for movement in self.movements[-1:]:
            movement.is_open = False

    def stop_everything(self):
        self.active.pop("freeze", None)
        if self.phase is Phase.DONE:
            self.ending = "finished"
        if self.ending in ("finished", "ctrl-c"):
            self.driver = True
            self.end()
        else:
            self._save()
            self.driver = False
            self.run(0.6)
            if self.ending == "power cut":
                with (self.folder / LOG).open("ab") as log:
                    log.write(b'{"event":"halt')
            elif self.cable and not self.serial:  # The recorder outlives the driver.
                add_events(self.folder, [found(self.limb.pose, self.plan.rest_pose, self.now_s)])
                self.seen_s = self.now_s
        self.close_movement()


def judge(session, worst):
    folder, counts = session.folder, session.counts
    write_missing_reports(folder.parent)
    log = read_session(folder)
    if log.is_empty:
        assert not session.halts
        assert not session.movements
        return
    report = Report(folder / "report.html")
    judge_halts(session, log, report)
    judge_faults(session, log, report)
    logged = [one for one in log.tally.trials if one.commanded_deg is not None]
    lines = [row for row in rows(folder.parent / "trials.csv") if row["commanded_deg"]]
    shown = iter(report.table("Movements that were interrupted"))
    column = "commanded_deg" if session.serial else "measured_deg"
    for true, trial, line in zip(session.movements, logged, lines, strict=True):
        assert [
            one for one in trial.halts if one.code not in (*ROUTINE, Code.CUT_OFF)
        ] == true.halts
        assert all(sentence(one) in line["halt"] for one in true.halts)
        figure_deg = getattr(trial, column)
        assert (line[column], line["unseen"]) == (str(figure_deg), str(int(trial.unseen)))
        if trial.halts:
            name, bound = ("Commanded", "at most ") if session.serial else ("Measured", "at least ")
            assert next(shown)[name] == f"{bound * trial.unseen}{figure_deg:.1f}°"
        judge_travel(session, true, trial, figure_deg, worst)
    assert report.figure("Movements") == str(sum(one.moved for one in logged))
    judge_ending(session, log, report)
    counts.update({"halts": len(session.halts), "movements": len(logged), session.ending: 1})
    counts["returns"] += log.tally.returns


def judge_halts(session, log, report):
    assert [(one.cause, one.during) for one in log.tally.halts] == session.halts
    lines = [row for row in rows(session.folder.parent / "halts.csv") if row["halted"] == "1"]
    assert [row["cause"] for row in lines] == [one.code.value for one, _ in session.halts]
    assert [row["Cause"] for row in report.table("Halts")] == [
        sentence(one) for one, _ in session.halts
    ]
    assert report.figure("Halts") == str(len(session.halts))


def judge_faults(session, log, report):
    """None is invented, and each that was plain to see is there, whether or not it halted."""
    faults, logged = log.tally.faults, [*log.tally.halts, *log.tally.faults]
    lines = [row for row in rows(session.folder.parent / "halts.csv") if row["halted"] == "0"]
    words = [sentence(one.cause) for one in faults]
    assert [row["halt"] for row in lines] == words
    assert [row["Cause"] for row in report.table("Other faults")] == words
    for one in faults:
        assert one.cause.code in (Code.ZEROED, Code.ANGLE_JUMPED, Code.SERVOS_LOST_POWER) or any(
            one.cause.code in codes and start_s - 0.001 <= one.time_s <= end_s + 2.1
            for _, start_s, end_s, codes in session.injected
        ), one
    assert session.lost_power == any(one.cause.code is Code.SERVOS_LOST_POWER for one in logged)
    for fault, start_s, end_s, _ in session.injected:
        after_s, codes, hider = NOTICED.get(fault, (math.inf, (), ""))
        due_s = start_s + after_s
        near = [one for one, a, b, _ in session.injected if a <= due_s and b > start_s - 3.1]
        is_plain = sum(one in (fault, hider, "freeze") for one in near) == 1
        if is_plain and session.begun_s < start_s and due_s < min(end_s, session.over_s):
            times_s = [one.time_s for one in logged if one.cause.code in codes]
            assert any(start_s - 0.001 <= time_s <= due_s for time_s in times_s), (fault, start_s)
            session.counts["faults that had to be logged"] += 1
    session.counts["faults that halted nothing"] += len(faults)


def judge_travel(session, true, trial, figure_deg, worst):
    """To 1°. Only where the joint could not be seen may the record give bounds, and it says so."""
    error_deg = abs(figure_deg - true.furthest_deg)
    if not trial.unseen:
        assert error_deg <= 1, (true, trial)
        assert trial.moved == (true.furthest_deg > 2) or abs(true.furthest_deg - 2) <= 1
        kind = "servos" if session.serial else "controller"
    else:
        assert true.was_unseen, (true, trial)
        assert true.furthest_deg <= trial.commanded_deg + 1 or true.was_pulled, (true, trial)
        assert session.serial or true.furthest_seen_deg - 1 <= figure_deg <= true.furthest_deg + 1
        kind = "bounds"
        session.counts.update({"bounds": 1, "bounds that are over 1° off": error_deg > 1})
    worst[kind] = max(worst[kind], error_deg)


def judge_ending(session, log, report):
    was_killed = session.ending in ("driver killed", "power cut")
    assert ("was cut off at" in report.text) == was_killed
    is_early = not was_killed and len(log.tally.answered) < session.plan.trials
    assert ("ended early" in report.text) == is_early
    out_deg = max(abs(session.true_deg(joint)) for joint in session.limb.joints)
    if log.at_rest is not None and session.seen_s == session.now_s and abs(out_deg - 3) > 1:
        assert ("with the limb out" in report.text) == (out_deg > 3)


@pytest.mark.parametrize(
    "seeds",
    [range(40), pytest.param(range(10_000, 12_000), marks=pytest.mark.long)],
    ids=["40", "2000"],
)
def test_the_record_agrees_with_the_limb_and_with_every_halt(seeds, tmp_path, monkeypatch):
    monkeypatch.setattr(os, "fsync", lambda _: None)  # The disk would take most of the time.
    worst, counts = Counter(), Counter()
    for seed in seeds:
        try:
            session = RandomSession(seed, tmp_path / "log").play()
            judge(session, worst)
        except (AssertionError, KeyError, ValueError) as error:
            raise AssertionError(f"seed {seed}") from error
        counts += session.counts
        shutil.rmtree(tmp_path / "log")
    print(dict(counts), dict(worst))
    assert all(counts[what] > len(seeds) / 30 for what in (*FAULTS, *ENDINGS, "returns"))
    assert counts["faults that had to be logged"] > len(seeds)
    assert counts["bounds that are over 1° off"] < counts["movements"] / 10
