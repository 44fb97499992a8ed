"""A session in virtual time, on either output, with its inputs made to order."""

import random
from dataclasses import replace
from itertools import pairwise

from mi_bci_nodes.causes import Cause, Code
from mi_bci_nodes.decoding.online.imagery import Imagery
from mi_bci_nodes.gestures.reading import Gesture, GestureEvent, GestureReading, SignalFault
from mi_bci_nodes.sim.boards.limb import SimulatedLimb
from mi_bci_nodes.sim.virtual_therapy import ORTHOSES, VirtualServos
from mi_bci_nodes.therapy.device import load_device
from mi_bci_nodes.therapy.hold_to_run import Hold, HoldAction
from mi_bci_nodes.therapy.plan import load_plan
from mi_bci_nodes.therapy.range_check import RangeCheck
from mi_bci_nodes.therapy.record.events import Ended
from mi_bci_nodes.therapy.record.log import add_events, add_progress, begin_log
from mi_bci_nodes.therapy.record.tally import Tally
from mi_bci_nodes.therapy.session import PERIOD_S, Session
from mi_bci_nodes.therapy.settings import RehabSettings
from mi_bci_nodes.therapy.status import Phase

DEVICE = {name: replace(one, measured=True) for name, one in load_device().items()}
BUTTON = Cause(Code.BUTTON)
SHARES = {"left": (0.9, 0.05), "right": (0.05, 0.9)}
OTHER = {"left": "right", "right": "left"}


def brisk(name="hands", **changes):
    quick = {"blocks": 1, "repetitions": 2, "rest_s": 2, "cue_s": 1, "block_rest_s": 2}
    plan = load_plan(name, DEVICE)
    if len(plan.movements) > 1:
        quick["still_trials"] = 0
    return replace(plan, **{**quick, **changes})


def top_speed_degps(path):
    steps = (abs(b[2][name] - a[2][name]) for a, b in pairwise(path) for name in a[2])
    return max(steps) / PERIOD_S


class SessionBench:
    def __init__(
        self, output="serial", plan=None, limb=None, range_check=None, device=DEVICE, log=None
    ):
        """`limb` is what each joint is like. Without one, the joints are ideal.

        `log` is the patient's folder, if the session is to be saved.
        """
        self.plan = plan or brisk()
        range_check = range_check or RangeCheck(self.plan, required=False)
        self.session = Session(self.plan, {}, random.Random(0), device, range_check)
        self.limb = limb and SimulatedLimb(device, limb)
        self.orthosis = ORTHOSES[output](device, self.plan, self.limb)
        self.holding, self._presses = None, 0
        self.commands = []
        """Each point that was sent to the controller, and the true pose at that moment."""
        if output == "trajectory":
            self._receive = self.orthosis.controller.receive
            self.orthosis.controller.receive = self._note_and_receive
        self.imagines = lambda status: status.label if status.phase is Phase.IMAGERY else ""
        self.eeg = self.decoder = self.driver = self.cable = self.recorder = True
        self.page = False
        self.signal_fault, self.clenching, self.spoiling = SignalFault.NONE, False, False
        self.asking = None
        self.steps = 0
        self.events, self.progress, self.folder = [], None, None
        if log:
            about = RehabSettings(log=str(log), name="p07")
            open_loop = self.orthosis.link.report(0).open_loop
            self.folder = begin_log(about, self.plan, "headset", 0.0, open_loop=open_loop)
        self.path = []
        """The time, the session's phase and the true pose, at each step."""
        self.run(1.0)

    @property
    def now_s(self):
        return self.steps * PERIOD_S

    @property
    def status(self):
        return self.session.status(self.now_s)

    @property
    def trials(self):
        """As the log would have them, if the session ended now."""
        self._save()
        return Tally([*self.events, self.progress, Ended(self.now_s)]).trials

    @property
    def pose(self):
        return self.path[-1][2]

    @property
    def last_moved_s(self):
        return max((b[0] for a, b in pairwise(self.path) if a[2] != b[2]), default=0.0)

    @property
    def largest_lead_deg(self):
        """Of any command over its joint."""
        return max(abs(sent[name] - true[name]) for sent, true in self.commands for name in sent)

    def stop(self):
        self.session.halt(BUTTON, self.now_s)

    def tap_emergency_stop(self):
        for pressed in (True, False):
            self.session.monitor.e_stop.on_message(pressed, self.now_s)

    def clench(self):
        events = (GestureEvent(Gesture.CLENCH, self.now_s),)
        self.session.on_gestures(GestureReading(self.now_s, events, True), self.now_s)

    @property
    def setpoint(self):
        return self.orthosis.controller.setpoint(self.now_s).pose

    def press(self, action=HoldAction.RETURN):
        """The button stays down, and is heard at every other step, while `holding` is set."""
        self._presses += 1
        self.holding = Hold(action, self._presses, True, self.now_s)
        self.session.on_hold(self.holding, self.now_s)
        return self

    def release(self):
        self.session.on_hold(replace(self.holding, held=False, time_s=self.now_s), self.now_s)
        self.holding = None
        return self

    def resume(self):
        assert not self.session.resume(self.now_s)
        return self

    def until(self, phase):
        for _ in range(50_000):
            if self.status.phase is phase:
                return self
            self.run(PERIOD_S)
        raise AssertionError(f"never {phase}: {self.status}")

    def moving(self):
        """Half way through the first stroke, where it is fastest."""
        self.resume().until(Phase.MOVING)
        half_deg = min(abs(one.end_deg) for one in self.plan.movements) / 2
        while max(map(abs, self.pose.values())) < 0.9 * half_deg:
            assert self.run(PERIOD_S).status.phase is Phase.MOVING
        return self

    def run(self, seconds):
        for _ in range(round(seconds / PERIOD_S)):
            self.steps += 1
            now_s = self.now_s
            if self.driver:
                self._feed(now_s)
            if self.driver and self.cable:
                self.orthosis.step(self.session, now_s)
            else:
                self._step_apart(now_s)
            if self.driver:
                self._save()
            self.path.append((now_s, self.status.phase, dict(self.orthosis.pose(now_s))))
        return self

    def end(self):
        """As the driver does on Ctrl-C."""
        self.session.end(self.now_s)
        self.run(0.4).session.close(self.now_s)
        self._save()
        return self

    def _save(self):
        events, progress = self.session.take_news(self.now_s)
        self.events += events
        self.progress = progress or self.progress
        if self.folder:
            if progress:
                add_progress(self.folder, progress)
            add_events(self.folder, events)

    def _note_and_receive(self, piece, start_s, now_s):
        self.commands += [(point.pose, self.orthosis.pose(now_s)) for point in piece]
        return self._receive(piece, start_s, now_s)

    def _feed(self, now_s):
        if self.recorder:
            self.session.monitor.on_recorder(now_s)
        if self.page:
            self.session.monitor.page.on_showing(now_s)
        if self.holding and self.steps % 2 == 0:
            self.session.on_hold(replace(self.holding, time_s=now_s), now_s)
        if self.eeg and self.steps % 2 == 0:
            spoiled = ((now_s - 0.1, now_s),) * self.spoiling
            reading = GestureReading(
                now_s, (), self.clenching, self.signal_fault, spoiled, asking=self.asking
            )
            self.session.on_gestures(reading, now_s)
        if self.eeg and self.decoder and int(8 * now_s) != int(8 * (now_s - PERIOD_S)):
            shares = SHARES.get(self.imagines(self.status), (0.1, 0.1))
            end_s = int(8 * now_s) / 8
            self.session.on_imagery(Imagery(*shares, end_s - 1, end_s), now_s)

    def _step_apart(self, now_s):
        link = self.orthosis.link
        if isinstance(self.orthosis, VirtualServos):
            self.orthosis.board.step(now_s)
        if self.driver:
            self.session.step(link.report(now_s), now_s)
            link.follow(self.session.motion, now_s)
