"""The therapy graph as it runs on real hardware, between a headset and a device that it can see.

The rig stands in for the decoder, so that a movement comes on request and its moment is known.
"""

import contextlib
import gc
import signal
import threading
import time

import numpy as np

from mi_bci_nodes.decoding.model import save_model
from mi_bci_nodes.decoding.online.imagery import Imagery
from mi_bci_nodes.eeg.samples import Montage
from mi_bci_nodes.graph.config import Config
from mi_bci_nodes.graph.domain import private_domain
from mi_bci_nodes.graph.processes import Graph
from mi_bci_nodes.graph.therapy import for_a_patient
from mi_bci_nodes.nodes import topics
from mi_bci_nodes.nodes.clients.rehab import rehab_client
from mi_bci_nodes.nodes.messages.eeg import from_imagery, seconds
from mi_bci_nodes.nodes.messages.rehab import from_angles, to_piece
from mi_bci_nodes.rehab.device import load_device
from mi_bci_nodes.rehab.trial import Phase
from mi_bci_nodes.sim.boards.orthosis import EmulatedController, EmulatedServoBoard
from mi_bci_nodes.sim.boards.pseudo_terminal import PseudoTerminal
from testbed.decoding.models import bare_model
from testbed.live.headset import EYE, JAW, Headset
from testbed.live.rig import punctual, within

PATIENCE_S = 90.0
_NODES = ("eeg_acquisition", "emg_detector", "rehab_driver", "rehab_recorder")
_PLAN = """
plan_version: 1
movements: {{left: {{cue: left_hand, joints: [left_hand], range_deg: [0, {}], speed_degps: {}}}}}
blocks: 1
repetitions: 100
rest_s: 2
cue_s: 0.5
imagery_s: 2
hold_s: 0
threshold: 0.65
"""
WINDOWS_TO_DECIDE = 4
"""Each adds 0.76 × 0.125 s. After a quiet rest this plan asks for 0.65 × (0.47 to 0.55) × 1 s."""


class Rig:
    """A context manager. `board` is the firmware's image, and `angle_of` reads its pins."""

    def __init__(
        self,
        folder,
        output,
        end_deg=70,
        speed_degps=30,
        board=None,
        angle_of=None,
        before_start=lambda rig: None,
        console_port=0,
    ):
        montage = Montage(("C3", "C4", JAW, EYE), 128.0)
        self.headset = Headset(montage, 4 * np.random.default_rng(0).standard_normal((4, 2560)))
        save_model(bare_model(), folder / "model")
        (folder / "plan.yaml").write_text(_PLAN.format(end_deg, speed_degps))
        paths = {
            "model": "model",
            "rehab.plan": "plan.yaml",
            "rehab.log": "log",
            "rehab.port": "tty",
        }
        values = {name: str(folder / path) for name, path in paths.items()}
        values |= {"stream.name": self.headset.name, "stream.wait_s": PATIENCE_S}
        values |= {"console.port": console_port, "console.open_browser": False}
        self._nodes = (*_NODES, "console") if console_port else _NODES
        self._before_start = before_start
        self.stuck_deg = None
        """If set, the controller reports the left hand there, whatever it commands."""
        self.config = for_a_patient(Config().updated({**values, "rehab.output": output}), None)
        self.folder, self.serial = folder, output == "serial"
        self.board = board or EmulatedServoBoard(load_device())
        self.controller = EmulatedController(load_device())
        self.angle_deg = self.moved_s = self._marked_deg = 0.0
        """The left hand's angle (if it is stuck, its setpoint), and when it last changed."""
        self.imagining = True
        self.pieces = []
        self.imagined_s, self.commanded_s = [], []
        """When each window of imagery was sent, and each command to move was received."""
        self._angle_of = angle_of or (lambda board: board.angles_deg[0])
        self._window_s = self._stepped_s = self._reported_s = 0.0
        self._closing = threading.Event()

    def __enter__(self):
        with contextlib.ExitStack() as stack:
            stack.callback(self.headset.switch_off)
            self._terminal = PseudoTerminal(self.folder / "tty")
            stack.callback(self._terminal.close)
            domain = stack.enter_context(private_domain())
            self.desk = stack.enter_context(rehab_client(domain))
            node = self.desk.node
            self._imagery, self._joints = (
                node.create_publisher(topic.kind, topic.name, topic.qos)
                for topic in (topics.IMAGERY, topics.JOINT_STATES)
            )
            topic = topics.TRAJECTORY
            node.create_subscription(topic.kind, topic.name, self._on_trajectory, topic.qos)
            gc.freeze()  # A full collection would take longer than a timeout.
            stack.callback(gc.unfreeze)
            stack.enter_context(punctual(1))
            for work in (self._pump, self.desk.wait_for_news):
                thread = threading.Thread(target=self._repeat, args=(work,), daemon=True)
                thread.start()
                stack.callback(thread.join)
                stack.callback(self._closing.set)
            self._before_start(self)
            environment = {"ROS_DOMAIN_ID": str(domain), "XDG_STATE_HOME": str(self.folder)}
            graph = Graph(self._nodes, self.config, self.folder, environment)
            self.graph = stack.enter_context(graph)
            self._stack = stack.pop_all()
        return self

    def __exit__(self, *_):
        self._stack.close()

    @property
    def status(self):
        return self.desk.status

    def signal_driver(self, name):
        self.graph.processes["rehab_driver"].send_signal(getattr(signal, name))

    def ask(self, service, until):
        """A busy computer halts the session by design, so keep asking."""
        refusals, deadline_s = [""], time.monotonic() + PATIENCE_S
        while not until():
            self.graph.check()
            assert time.monotonic() < deadline_s, (self.status, refusals[-1])
            if self.status.phase is Phase.HALTED:
                self.desk.call(service, refusals.append)
            within(0.2, until)

    def move(self):
        """Until the hand is well under way, and far from turning."""
        start_deg = self.angle_deg
        self.ask(
            topics.RESUME_SERVICE,
            lambda: (
                self.status.phase is Phase.MOVING
                and abs(self.angle_deg - start_deg) > 2
                and time.monotonic() - self.moved_s < 0.05
            ),
        )

    def _repeat(self, work):
        with punctual(2):
            while not self._closing.is_set():
                work()

    def _pump(self):
        now_s = time.monotonic()
        self.headset.pump(now_s)
        if now_s - self._window_s >= 0.125:
            self._window_s = max(self._window_s + 0.125, now_s - 0.06)
            left = 0.81 if self.imagining else 0.05
            self.imagined_s += [time.monotonic()] * (left > 0.5)
            self._imagery.publish(from_imagery(Imagery(left, 0.05, now_s - 1, now_s)))
        if self.serial:
            self._pump_board(now_s)
        else:
            pose = self.controller.pose(now_s)
            self.angle_deg = pose["left_hand"]
            if self.stuck_deg is not None:
                pose = {**pose, "left_hand": self.stuck_deg}
            if now_s - self._reported_s >= 0.02:
                self._reported_s = now_s
                self._joints.publish(from_angles(pose, self.desk.node.get_clock().now().to_msg()))
        if abs(self.angle_deg - self._marked_deg) > 0.15:
            self._marked_deg, self.moved_s = self.angle_deg, now_s
        time.sleep(0.002)

    def _pump_board(self, now_s):
        data = self._terminal.read()
        if max(map(len, data.split(b"\0"))) > 14:  # Only MOVE is so long.
            self.commanded_s.append(time.monotonic())
        self.board.receive(data, now_s)
        if now_s - self._stepped_s >= 0.01:
            self._stepped_s = now_s
            self._terminal.write(self.board.step(now_s))
            self.angle_deg = self._angle_of(self.board)

    def _on_trajectory(self, message):
        now_s = time.monotonic()
        age_s = self.desk.node.get_clock().now().nanoseconds / 1e9 - seconds(message.header.stamp)
        self.commanded_s.append(now_s)
        self.pieces.append(message)
        self.controller.receive(to_piece(message), now_s - age_s, now_s)
