"""The two ways from `rehab_driver` to a device."""

import time
from pathlib import Path

from sensor_msgs.msg import JointState

from mi_bci_nodes.causes import Cause, Code
from mi_bci_nodes.motors.port import SerialPort
from mi_bci_nodes.motors.settings import DriverSettings
from mi_bci_nodes.nodes import topics
from mi_bci_nodes.nodes.messages.eeg import seconds
from mi_bci_nodes.nodes.messages.rehab import from_angles, from_piece, to_angles, to_efforts
from mi_bci_nodes.nodes.support.base import BciNode
from mi_bci_nodes.nodes.support.executor import WithSender
from mi_bci_nodes.therapy.actuation.motion import Motion
from mi_bci_nodes.therapy.actuation.servo import ServoLink
from mi_bci_nodes.therapy.actuation.servo_memory import ServoMemory, memory_path
from mi_bci_nodes.therapy.actuation.trajectory import TrajectoryLink
from mi_bci_nodes.therapy.device import Device, DeviceReport
from mi_bci_nodes.therapy.plan import TherapyPlan

_OWN_FRAME = "servo_board"


class SerialOutput:
    def __init__(self, node: BciNode, device: Device, plan: TherapyPlan) -> None:
        rehab = node.config.rehab
        self._port = SerialPort(
            DriverSettings(port=rehab.port), simulated=node.config.graph.simulation
        )
        if node.config.graph.simulation:  # An emulated board may start later than the driver.
            path = Path(f"{rehab.port}.away")
        else:
            self._port.open()
            path = memory_path(rehab.port, fallback=Path(rehab.log).expanduser())
        self._memory = ServoMemory(path)
        self._link = ServoLink(device, plan, away=self._memory.away)
        self._report = DeviceReport({})
        self._node, self._joints = node, node.publisher(topics.JOINT_STATES)
        node.subscribe(topics.JOINT_STATES.from_anyone(), self._on_joints)
        node.every(0.05, self._publish_joints)

    def report(self, now_s: float) -> DeviceReport:
        self._port.exchange(self._link, now_s)
        self._memory.remember(self._link.away)
        self._report = self._link.report(now_s)
        return self._report._replace(hindrance=self._report.hindrance or self._memory.fault)

    def confirm_zero(self) -> Cause | None:
        return self._link.confirm_zero()

    def follow(self, motion: Motion | None, now_s: float) -> None:
        self._link.follow(motion, now_s)
        self._port.exchange(self._link, now_s)

    def close(self) -> None:
        self._port.close(self._link)
        self._memory.close()

    def _publish_joints(self) -> None:
        joints = from_angles(self._report.pose, self._node.stamp())
        joints.header.frame_id = _OWN_FRAME
        self._joints.publish(joints)

    def _on_joints(self, joints: JointState) -> None:
        if joints.header.frame_id != _OWN_FRAME:
            self._link.on_others_angles(joints.name, time.monotonic())


class TrajectoryOutput:
    def __init__(self, node: BciNode, device: Device) -> None:
        self._node = node
        self._link = TrajectoryLink(device)
        self._pieces = node.publisher(topics.trajectory_topic(node.config))
        self._name = self._pieces.topic_name
        node.subscribe(topics.JOINT_STATES.from_anyone(), WithSender(self._on_joints))

    def report(self, now_s: float) -> DeviceReport:
        report = self._link.report(now_s)
        if not self._pieces.get_subscription_count():
            detail = f"No controller listens on {self._name}."
            return report._replace(fault=Cause(Code.DEVICE_SILENT, detail=detail))
        if self._node.count_publishers(self._name) > 1:
            return report._replace(fault=Cause(Code.SECOND_PUBLISHER, self._name))
        return report

    def confirm_zero(self) -> Cause | None:
        return Cause(Code.ZERO_NEEDLESS)

    def follow(self, motion: Motion | None, now_s: float) -> None:
        if piece := self._link.follow(motion, now_s):
            # As of `now_s`, so that a freeze just before this line cannot make an old piece new.
            self._pieces.publish(from_piece(piece, self._stamp_of(now_s)))

    def close(self) -> None:
        self.follow(None, time.monotonic())

    def _on_joints(self, joints: JointState, sender: bytes) -> None:
        stamp_s = seconds(joints.header.stamp)
        skew_s = stamp_s and stamp_s - seconds(self._node.stamp())
        self._link.on_joints(
            to_angles(joints), time.monotonic(), to_efforts(joints), sender, skew_s
        )

    def _stamp_of(self, then_s: float) -> object:
        stamp = self._node.stamp()
        ago_ns = round(1e9 * (time.monotonic() - then_s))
        then_ns = max(1, stamp.sec * 10**9 + stamp.nanosec - ago_ns)
        stamp.sec, stamp.nanosec = divmod(then_ns, 10**9)
        return stamp
