"""The two ways from `rehab_driver` to a device."""

import time

from mi_bci_nodes.drive.port import SerialPort
from mi_bci_nodes.drive.settings import DriverSettings
from mi_bci_nodes.nodes import topics
from mi_bci_nodes.nodes.base import BciNode
from mi_bci_nodes.nodes.messages.rehab import from_angles, from_piece, to_angles
from mi_bci_nodes.rehab.device import Device, DeviceReport
from mi_bci_nodes.rehab.motion import Motion
from mi_bci_nodes.rehab.plan import TherapyPlan
from mi_bci_nodes.rehab.servo import ServoLink
from mi_bci_nodes.rehab.trajectory import TrajectoryLink


class SerialOutput:
    def __init__(self, node: BciNode, device: Device, plan: TherapyPlan) -> None:
        self._link = ServoLink(device, plan)
        self._port = SerialPort(DriverSettings(port=node.config.rehab.port))
        if not node.config.graph.simulation:  # An emulated board may start later than the driver.
            self._port.open()
        self._report = DeviceReport({})
        joints = node.publisher(topics.JOINT_STATES)
        node.every(0.05, lambda: joints.publish(from_angles(self._report.pose, node.stamp())))

    def report(self, now_s: float) -> DeviceReport:
        self._port.exchange(self._link, now_s)
        self._report = self._link.report(now_s)
        return self._report

    def follow(self, motion: Motion | None, now_s: float) -> None:
        self._link.follow(motion, now_s)
        self._port.exchange(self._link, now_s)

    def close(self) -> None:
        self._port.close(self._link)


class TrajectoryOutput:
    def __init__(self, node: BciNode, device: Device) -> None:
        self._node, self._link = node, TrajectoryLink(device)
        self._pieces = node.publisher(topics.trajectory_topic(node.config))
        self._name = self._pieces.topic_name
        node.subscribe(
            topics.JOINT_STATES.from_anyone(),
            lambda joints: self._link.on_joints(to_angles(joints), time.monotonic()),
        )

    def report(self, now_s: float) -> DeviceReport:
        report = self._link.report(now_s)
        if not self._pieces.get_subscription_count():
            return DeviceReport(report.pose, f"No controller listens on {self._name}.")
        if self._node.count_publishers(self._name) > 1:
            return DeviceReport(report.pose, f"{self._name} has a second publisher.")
        return report

    def follow(self, motion: Motion | None, now_s: float) -> None:
        if piece := self._link.follow(motion, now_s):
            # As of `now_s`, so that a freeze just before this line cannot make an old piece new.
            self._pieces.publish(from_piece(piece, self._stamp_of(now_s)))

    def close(self) -> None:
        self.follow(None, time.monotonic())

    def _stamp_of(self, then_s: float) -> object:
        stamp = self._node.stamp()
        ago_ns = round(1e9 * (time.monotonic() - then_s))
        then_ns = max(1, stamp.sec * 10**9 + stamp.nanosec - ago_ns)
        stamp.sec, stamp.nanosec = divmod(then_ns, 10**9)
        return stamp
