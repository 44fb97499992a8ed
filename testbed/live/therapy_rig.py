"""The therapy graph as it runs on real hardware, between a headset and a device that it can see.

The rig stands in for the decoder, so that a movement comes on request and its moment is known.
"""

import signal
import time

import numpy as np
from rclpy.time import Time
from rosgraph_msgs.msg import Clock

from mi_bci_nodes.causes import sentence
from mi_bci_nodes.decoding.model import save_model
from mi_bci_nodes.decoding.online.imagery import Imagery
from mi_bci_nodes.eeg.samples import Montage
from mi_bci_nodes.launching.config import Config
from mi_bci_nodes.launching.therapy import for_a_patient
from mi_bci_nodes.nodes import topics
from mi_bci_nodes.nodes.messages.eeg import from_imagery, seconds
from mi_bci_nodes.nodes.messages.rehab import from_angles, to_piece, to_status
from mi_bci_nodes.sim.boards.orthosis import EmulatedController, EmulatedServoBoard
from mi_bci_nodes.sim.boards.pseudo_terminal import PseudoTerminal
from mi_bci_nodes.system.resources import share_path
from mi_bci_nodes.therapy.device import load_device
from mi_bci_nodes.therapy.status import Phase, TherapyStatus
from testbed.decoding.models import bare_model
from testbed.live.headset import EYE, JAW, Headset
from testbed.live.rig import PATIENCE_S, Rig

_SETTLE_S = 0.5
"""A session takes no request for 0.3 s after a halt."""
_NODES = ("eeg_acquisition", "emg_detector", "rehab_driver", "rehab_recorder")
_SERVICES = (
    topics.STOP_SERVICE,
    topics.RESUME_SERVICE,
    topics.RETURN_SERVICE,
    topics.CHECK_RANGE_SERVICE,
    topics.CONFIRM_ZERO_SERVICE,
)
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


class TherapyRig(Rig):
    """`board` is the firmware's image, and `angle_of` reads its pins.

    Without `limits`, today's is the end of the plan's range. With `use_sim_time`, the controller is
    in a simulator, which publishes `/clock`.
    """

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
        limits=None,
        use_sim_time=False,
    ):
        montage = Montage(("C3", "C4", JAW, EYE), 128.0)
        super().__init__(Headset(montage, 4 * np.random.default_rng(0).standard_normal((4, 2560))))
        save_model(bare_model(), folder / "model")
        (folder / "plan.yaml").write_text(_PLAN.format(end_deg, speed_degps))
        device = share_path("config", "orthosis.yaml").read_text()
        (folder / "device.yaml").write_text(device.replace("}", ", measured: true}"))
        paths = {
            "rehab.device": "device.yaml",
            "model": "model",
            "rehab.plan": "plan.yaml",
            "rehab.log": "log",
            "rehab.port": "tty",
        }
        values = {name: str(folder / path) for name, path in paths.items()}
        values |= {"stream.name": self.headset.name, "stream.wait_s": PATIENCE_S}
        values["rehab.imagined"] = "left_hand,right_hand"
        values["rehab.limits"] = f"left_hand={end_deg}" if limits is None else limits
        values |= {"console.port": console_port, "console.open_browser": False}
        self._nodes = (*_NODES, "console") if console_port else _NODES
        self._before_start = before_start
        self._use_sim_time, self._simulated_s, self.is_paused = use_sim_time, 0.0, False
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
        self.status = TherapyStatus()
        self.pumps += [self._pump_decoder, self._pump_device]

    def signal_driver(self, name):
        self.graph.processes["rehab_driver"].send_signal(getattr(signal, name))

    def halt_reason(self):
        """For `unless`, while the session must go on."""
        return sentence(self.status.reason)

    def settle(self, code=None):
        """Until the halted session shows that fault or none, and takes requests."""

        def is_calm():
            self.graph.check()
            fault = self.status.fault
            return self.halt_reason() and (fault and fault.code) is code

        self.until(is_calm, PATIENCE_S)
        self.until(is_calm, lasting_s=_SETTLE_S)

    def ask(self, service):
        refusal = self.call(service)
        assert not refusal, refusal

    def resume(self):
        self.settle()
        self.ask(topics.RESUME_SERVICE)
        self.until(lambda: not self.halt_reason())

    def move(self):
        """Resumes, and waits until the hand is well under way and far from turning."""
        start_deg = self.angle_deg
        self.resume()
        self.until(
            lambda: (
                self.status.phase is Phase.MOVING
                and abs(self.angle_deg - start_deg) > 2
                and time.monotonic() - self.moved_s < 0.05
            ),
            unless=self.halt_reason,
        )

    def _connect(self):
        super()._connect()
        self._terminal = PseudoTerminal(self.folder / "tty")
        self._stack.callback(self._terminal.close)
        self._imagery, self._joints = map(self.publisher, (topics.IMAGERY, topics.JOINT_STATES))
        self._clock = self._use_sim_time and self.node.create_publisher(Clock, "/clock", 10)
        self.subscribe(topics.TRAJECTORY, self._on_trajectory)
        self.subscribe(topics.REHAB_STATUS, self._on_status)
        for service in _SERVICES:  # Now, so that both ends have met before one is called.
            self.client(service)

    def _start(self):
        self._before_start(self)
        self.graph = self._open_graph(self.config, self.folder, XDG_STATE_HOME=str(self.folder))
        for name in self._nodes:
            self.graph.start(name, use_sim_time=self._use_sim_time)

    def _sleep(self, until_s):
        time.sleep(0.002)  # So often, to time a command and a movement closely.

    def _on_status(self, message):
        self.status = to_status(message)

    def _pump_decoder(self):
        now_s = time.monotonic()
        if now_s - self._window_s >= 0.125:
            self._window_s = max(self._window_s + 0.125, now_s - 0.06)
            left = 0.81 if self.imagining else 0.05
            self.imagined_s += [time.monotonic()] * (left > 0.5)
            self._imagery.publish(from_imagery(Imagery(left, 0.05, now_s - 1, now_s)))

    def _pump_device(self):
        now_s = time.monotonic()
        if self.serial:
            self._pump_board(now_s)
        elif now_s - self._stepped_s >= 0.005:
            self._pump_controller(now_s)
        if abs(self.angle_deg - self._marked_deg) > 0.15:
            self._marked_deg, self.moved_s = self.angle_deg, now_s

    def _ros_s(self):
        return self._simulated_s if self._use_sim_time else time.time()

    def _pump_controller(self, now_s):
        if self._stepped_s and not self.is_paused:
            self._simulated_s += now_s - self._stepped_s
        self._stepped_s, stamp = now_s, Time(seconds=self._ros_s()).to_msg()
        if self._clock:
            self._clock.publish(Clock(clock=stamp))
        pose = self.controller.pose(self._ros_s())
        self.angle_deg = pose["left_hand"]
        if self.stuck_deg is not None:
            pose = {**pose, "left_hand": self.stuck_deg}
        if now_s - self._reported_s >= 0.02 and not self.is_paused:
            self._reported_s = now_s
            self._joints.publish(from_angles(pose, stamp))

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
        self.commanded_s.append(time.monotonic())
        self.pieces.append(message)
        self.controller.receive(to_piece(message), seconds(message.header.stamp), self._ros_s())
