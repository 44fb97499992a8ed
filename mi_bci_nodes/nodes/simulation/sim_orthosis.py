"""The simulated orthosis: an emulated servo board on a pseudo-terminal, or a controller."""

import time

from trajectory_msgs.msg import JointTrajectory

from mi_bci_nodes.nodes import topics
from mi_bci_nodes.nodes.messages.eeg import seconds
from mi_bci_nodes.nodes.messages.rehab import from_angles, to_piece
from mi_bci_nodes.nodes.support.base import BciNode, spin
from mi_bci_nodes.sim.boards.limb import KINDS_OF_LIMB, SimulatedLimb
from mi_bci_nodes.sim.boards.orthosis import EmulatedController, EmulatedServoBoard
from mi_bci_nodes.sim.boards.pseudo_terminal import PseudoTerminal
from mi_bci_nodes.system.realtime import Priority
from mi_bci_nodes.therapy.device import Device, load_device


class SimOrthosis(BciNode):
    def __init__(self) -> None:
        super().__init__("sim_orthosis")
        self._terminal: PseudoTerminal | None = None
        device = load_device(self.config.rehab.device)
        self._limb = SimulatedLimb(device, KINDS_OF_LIMB[self.config.rehab.simulated_limb])
        if self.config.rehab.output == "serial":
            self._be_a_board(device)
        else:
            self._be_a_controller(device)

    def close(self) -> None:
        if self._terminal:
            self._terminal.close()

    def _be_a_board(self, device: Device) -> None:
        board = EmulatedServoBoard(device, self._limb)
        terminal = self._terminal = PseudoTerminal.named_by("rehab.port", self.config.rehab.port)

        def step() -> None:
            board.receive(terminal.read(), time.monotonic())
            terminal.write(board.step(time.monotonic()))

        self.every(0.02, step)

    def _be_a_controller(self, device: Device) -> None:
        controller = EmulatedController(device, self._limb, from_desired=True)
        joints = self.publisher(topics.JOINT_STATES)

        def on_message(trajectory: JointTrajectory) -> None:
            now_s, stamp_s = time.monotonic(), seconds(trajectory.header.stamp)
            age_s = seconds(self.stamp()) - stamp_s if stamp_s else 0.0
            if not controller.receive(to_piece(trajectory), now_s - age_s, now_s):
                self.get_logger().warning("Rejected a trajectory.", throttle_duration_sec=5.0)

        def step() -> None:
            pose = controller.pose(time.monotonic())
            joints.publish(from_angles(pose, self.stamp(), self._limb.effort))

        self.subscribe(topics.trajectory_topic(self.config), on_message)
        self.every(0.025, step)


def main() -> int:
    return spin(SimOrthosis, Priority.STOP_PATH)  # Hardware would not wait for the processor.
