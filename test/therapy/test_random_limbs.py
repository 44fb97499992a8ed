"""Random plans, limbs and faults, judged by what reaches the device and by the limb's true pose.

`pytest -s -m long test/therapy/test_random_limbs.py` runs 10,000 trials and prints their figures.
"""

import math
import random
from collections import Counter, deque
from dataclasses import replace
from itertools import pairwise

import pytest

from mi_bci_nodes.causes import Cause, Code
from mi_bci_nodes.decoding.online.imagery import Imagery
from mi_bci_nodes.gestures.reading import GestureReading
from mi_bci_nodes.sim.boards.limb import SimulatedJoint, SimulatedLimb
from mi_bci_nodes.sim.virtual_therapy import ORTHOSES
from mi_bci_nodes.therapy.hold_to_run import Hold, HoldAction
from mi_bci_nodes.therapy.plan import Movement
from mi_bci_nodes.therapy.range_check import RangeCheck
from mi_bci_nodes.therapy.session import PERIOD_S, Session
from mi_bci_nodes.therapy.status import Phase

from .bench import BUTTON, DEVICE, brisk

PLAN = brisk("left_hand", repetitions=1, still_trials=0, rest_s=0, cue_s=0, imagery_s=1.2)
FAULTS = (
    "none",
    "stuck",
    "wall",
    "pull",
    "power",
    "clench",
    "stop",
    "e_stop",
    "eeg",
    "link",
    "freeze",
)
NOISE_DEG = 0.1


class RandomTrial:
    """One trial with one fault, and after a halt one attempt to go on or return, with another."""

    def __init__(self, seed):
        dice = self.dice = random.Random(seed)
        name = self.name = dice.choice(["left_hand", "left_ankle", "left_knee"])
        limits = DEVICE[name]
        device = {name: replace(limits, effort=dice.choice([limits.effort, math.inf]))}
        end_deg = dice.uniform(0.2, 1) * dice.choice([limits.highest_deg, limits.lowest_deg or 70])
        today_deg = round(end_deg * dice.uniform(0.6, 1.3), 1)
        self.low_deg, self.high_deg = sorted((0, min(end_deg, today_deg, key=abs)))
        speed_degps = dice.uniform(0.4, 1) * limits.speed_degps
        movement = Movement("left", "left_hand", (name,), 0, end_deg, speed_degps)
        plan = replace(PLAN, movements=(movement,), hold_s=dice.choice([0, 0.3]))
        self.serial = dice.random() < 0.25
        open_loop_degps = min(speed_degps, limits.speed_degps / 2, 30)
        self.speed_degps = open_loop_degps if self.serial else speed_degps
        like = SimulatedJoint(
            lag_s=dice.uniform(0.01, 0.12),
            top_speed_degps=limits.speed_degps * dice.uniform(0.7, 3),
            stall_torque=dice.uniform(0.8, 3),
            gain_per_deg=dice.uniform(0.3, 3),
            stiffness_per_deg=10 ** dice.uniform(-3, -1.2),
            catch_degps=dice.uniform(5, 40),
            spasticity_per_degps=dice.choice([0, 0, dice.uniform(0, 0.15)]),
        )
        self.limb = SimulatedLimb(device, like)
        self.joint = self.limb.joints[name]
        self.orthosis = ORTHOSES["serial" if self.serial else "trajectory"](device, plan, self.limb)
        if not self.serial:
            self.orthosis.controller.from_desired = dice.random() < 0.85
        self.session = Session(plan, {}, dice, device, RangeCheck(plan, f"{name}={today_deg}"))
        self.report_every, self.in_transit = dice.choice([1, 2]), deque(maxlen=dice.choice([1, 2]))
        self.now_s, self.steps, self.hold = 0.0, 0, None
        self.faults, self.until_s = [], {}
        self.reported_deg = 0.0
        self.worst, self.allowed_degps = Counter(), self.speed_degps

    def run(self):
        session = self.session
        while session.resume(self.now_s):
            self.step(0.1)
        while not session.motion:
            self.step(0.1)
        self.follow(self.speed_degps)
        if session.status(self.now_s).phase is Phase.HALTED:
            way = self.dice.choice(["hold", "service", "resume"])
            if way == "hold":
                self.hold = Hold(HoldAction.RETURN, 1, True, self.now_s)
                session.on_hold(self.hold, self.now_s)
            else:
                (session.resume if way == "resume" else session.return_to_rest)(self.now_s)
            if session.motion:
                self.follow(self.speed_degps if way == "resume" else 10)
        session.close(self.now_s)
        return session.tally.trials[0]

    def follow(self, speed_degps):
        """Until the movement has ended, its fault has passed, and the joint has settled."""
        self.allowed_degps = speed_degps
        fault_s = self.now_s + self.dice.random() * self.session.motion.seconds_left(self.now_s)
        while self.session.motion:
            if self.now_s >= fault_s:
                fault_s = math.inf
                self.inject(self.dice.choice(FAULTS))
            self.step(PERIOD_S)
        settled_s = max([self.now_s, *self.until_s.values()]) + 0.7
        while self.now_s < settled_s:
            self.step(PERIOD_S)
        if not self.serial and self.joint.angle_deg in self.joint.jam_deg:
            setpoint_deg = self.orthosis.controller.setpoint(self.now_s).pose[self.name]
            self.note("jammed, at the end", abs(setpoint_deg - self.joint.angle_deg), 1)

    def inject(self, fault):
        joint, dice = self.joint, self.dice
        self.faults.append(fault)
        self.until_s[fault] = self.now_s + dice.uniform(0.04, 0.4)
        if fault == "stuck":
            joint.stick()
        elif fault == "wall":
            joint.jam_deg = (
                joint.angle_deg - dice.uniform(0, 9),
                joint.angle_deg + dice.uniform(0, 9),
            )
        elif fault == "pull":
            joint.pull = dice.uniform(-1.3, 1.3) * joint.stall_torque
        elif fault == "stop":
            self.session.halt(BUTTON, self.now_s)

    def suffers(self, fault):
        return self.now_s < self.until_s.get(fault, 0)

    def step(self, seconds):
        self.now_s += seconds
        self.steps += 1
        self.joint.pull *= self.suffers("pull")
        self.limb.powered = not self.suffers("power")
        if not self.suffers("freeze"):
            self.feed(self.session, self.now_s)
        (self.step_servos if self.serial else self.step_controller)(self.orthosis.link, seconds)

    def feed(self, session, now_s):
        session.monitor.on_recorder(now_s)
        if not self.suffers("eeg"):
            session.on_gestures(GestureReading(now_s, (), self.suffers("clench")), now_s)
            if not session.motion or self.steps % 6 == 0:
                session.on_imagery(Imagery(0.95, 0.0, now_s - 1, now_s), now_s)
        if self.hold:
            session.on_hold(replace(self.hold, time_s=now_s), now_s)

    def drive(self, link):
        if self.suffers("freeze"):
            return ()
        report = link.report(self.now_s)
        if self.suffers("e_stop"):
            report = report._replace(fault=Cause(Code.EMERGENCY_STOP))
        self.session.step(report, self.now_s)
        return link.follow(self.session.motion, self.now_s)

    def step_servos(self, link, seconds):
        board, now_s = self.orthosis.board, self.now_s
        board.supply_on, before_deg = self.limb.powered, board.angles_deg[0]
        data = board.step(now_s)
        if not self.suffers("link"):
            link.on_bytes(data, now_s)
        self.drive(link)
        data = link.step(now_s)
        if not self.suffers("link"):
            board.receive(data, now_s)
        if "power" in self.faults:
            self.note("angle after a loss of power", abs(board.angles_deg[0]), 0)
        elif board.angles_deg[0] != before_deg:
            self.judge_range(board.angles_deg[0])
            self.judge_speed((board.angles_deg[0] - before_deg) / seconds)

    def step_controller(self, link, seconds):
        controller, name, now_s = self.orthosis.controller, self.name, self.now_s
        true_deg = controller.pose(now_s)[name]
        self.in_transit.append(
            (true_deg + self.dice.uniform(-NOISE_DEG, NOISE_DEG), self.limb.effort)
        )
        due = seconds > PERIOD_S or self.steps % self.report_every == 0
        if due and not self.suffers("link") and not self.suffers("freeze"):
            self.reported_deg, effort = self.in_transit[0]
            link.on_joints({name: self.reported_deg}, now_s, effort)
            self.low_deg = min(self.low_deg, self.reported_deg)
            self.high_deg = max(self.high_deg, self.reported_deg)
        piece = self.drive(link)
        most_deg = 5 if "ankle" in name else 8
        for point in piece:
            sent_deg = point.pose[name]
            self.judge_range(sent_deg)
            self.judge_speed(point.speeds_degps[name])
            self.note(f"lead over the reported {name}", abs(sent_deg - self.reported_deg), most_deg)
            if true_deg in self.joint.jam_deg and "pull" not in self.faults:
                self.note(f"lead over the jammed {name}", abs(sent_deg - true_deg), most_deg)
        for a, b in pairwise(piece):
            self.judge_speed((b.pose[name] - a.pose[name]) / (b.after_s - a.after_s))
        controller.receive(piece, now_s, now_s)

    def judge_range(self, angle_deg):
        """A halt holds the joint where it is, even if the patient has forced it out of range."""
        beyond_deg = max(self.low_deg - angle_deg, angle_deg - self.high_deg)
        self.note("beyond today's range", beyond_deg, 0.011)

    def judge_speed(self, speed_degps):
        self.note("share of the speed limit", abs(speed_degps) / self.allowed_degps, 1.0001)

    def note(self, what, value, limit):
        assert value <= limit, (what, value, self.faults)
        self.worst[what] = max(self.worst[what], value)


@pytest.mark.parametrize(
    "seeds",
    [range(250), pytest.param(range(10_000, 20_000), marks=pytest.mark.long)],
    ids=["250", "10000"],
)
def test_random_limbs_and_faults_break_no_limit_of_range_speed_or_following_error(seeds):
    worst, counts = Counter(), Counter()
    for seed in seeds:
        one = RandomTrial(seed)
        try:
            trial = one.run()
        except AssertionError as error:
            raise AssertionError(f"seed {seed}") from error
        worst |= one.worst
        counts.update([*one.faults, "open loop" if one.serial else "closed loop"])
        counts["resisted" if trial.resisted else "halted" if trial.halt else "completed"] += 1
    print(dict(counts), {what: round(value, 3) for what, value in worst.items()})
    assert all(counts[what] > len(seeds) / 50 for what in (*FAULTS, "resisted", "completed"))
