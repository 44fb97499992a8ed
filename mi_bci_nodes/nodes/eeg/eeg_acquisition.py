"""LSL in, `eeg/raw` out."""

import threading
import time
from dataclasses import replace

from std_msgs.msg import Empty

from mi_bci_nodes.causes import Cause, Code
from mi_bci_nodes.eeg.direct import bridge_board
from mi_bci_nodes.eeg.discovery import HeadsetNotReadyError
from mi_bci_nodes.eeg.identity import PinnedSource
from mi_bci_nodes.eeg.inlet import Inlet
from mi_bci_nodes.launching.restart_state import recall, remember
from mi_bci_nodes.nodes import topics
from mi_bci_nodes.nodes.messages.eeg import ChunkWriter
from mi_bci_nodes.nodes.support.base import BciNode, spin
from mi_bci_nodes.system.locks import is_claimed
from mi_bci_nodes.system.realtime import Priority
from mi_bci_nodes.validation.errors import InputError
from mi_bci_nodes.validation.printable import printable

_SHORTEST_PERIOD_S = 0.015
"""A headset that sends sample by sample is gathered, or each sample would wake four nodes."""
_LISTENERS_S = 30.0
_RETRY_S = 0.5
_SETTLING_S = 1.5
"""Every stream is doubted at first, which is no news."""


class EegAcquisition(BciNode):
    """It waits for the headset for as long as it takes, and says why in `diagnostics`."""

    def __init__(self) -> None:
        super().__init__("eeg_acquisition")
        self._raw = self.publisher(topics.EEG_RAW)
        self._problem: Cause | None = Cause(Code.NO_EEG, detail="Looking for the headset.")
        self._logged: set[Code] = set()
        self._failure: Exception | None = None
        self._inlet: Inlet | None = None
        self._closing = threading.Event()
        # An inlet gives ROS nothing to wait on, and polling it would delay a stop.
        self._thread = threading.Thread(target=self._work, daemon=True)
        self._thread.start()
        self.every(0.25, self._end_if_failed)
        self.every(0.25, self.diagnose_news)
        self.every(0.5, self._remember_headset)
        self._monitored = self.publisher(topics.MONITORED)
        self.every(0.25, self._tell_of_a_monitor)

    def problem(self) -> Cause | None:
        return self._problem

    def close(self) -> None:
        self._closing.set()
        self._thread.join(2.0)

    def _end_if_failed(self) -> None:
        if self._failure:
            raise self._failure

    def _remember_headset(self) -> None:
        if self._inlet:
            remember("headset", self._inlet.source.to_text())

    def _tell_of_a_monitor(self) -> None:
        if self._inlet and is_claimed("monitor", self._inlet.stream.name):
            self._monitored.publish(Empty())

    def _work(self) -> None:
        try:
            if inlet := self._connect():
                self._forward(inlet)
        except Exception as error:
            self._failure = error

    def _connect(self) -> Inlet | None:
        """None if the node is closed first."""
        settings = replace(self.config.stream, wait_s=1.0)
        simulation = self.config.graph.simulation
        kept = "" if settings.board else recall("headset")  # A board is known by its port.
        pinned = PinnedSource.from_text(kept) if kept else None
        refuse_until_s = 0.0 if pinned else time.monotonic() + self.config.stream.wait_s
        while not self._closing.is_set():
            began_s = time.monotonic()
            try:
                if settings.board:
                    settings = bridge_board(settings, simulation=simulation)
                return Inlet(settings, simulation=simulation, pinned=pinned)
            except InputError as error:
                if began_s < refuse_until_s and not isinstance(error, HeadsetNotReadyError):
                    raise
                self._report(error.cause)
            self._closing.wait(_RETRY_S)
        return None

    def _await_listeners(self, inlet: Inlet) -> None:
        """So that a recording starts at the same sample as the detectors do."""
        wanted = {"recorder", "emg_detector"}
        if self.config.graph.model:
            wanted.add("cemd_denoiser")
        name = self.resolve_topic_name(topics.EEG_RAW.name)
        deadline_s = time.monotonic() + _LISTENERS_S
        while time.monotonic() < deadline_s and not self._closing.is_set():
            if wanted <= {info.node_name for info in self.get_subscriptions_info_by_topic(name)}:
                return
            inlet.pull()  # Or the samples would pile up, and be doubted.

    def _forward(self, inlet: Inlet) -> None:
        stream, is_first_contact = inlet.stream, not recall("headset")
        self._inlet = inlet
        self._remember_headset()
        self.get_logger().info(
            f"Stream {stream.name!r} ({stream.origin.value}): {stream.montage.rate_hz:g} Hz, "
            f"{printable(', '.join(stream.montage.labels))}."
        )
        if self.config.graph.record and is_first_contact:
            self._await_listeners(inlet)
        write = ChunkWriter(stream.montage, stream.origin.value)
        quiet_until_s = time.monotonic() + _SETTLING_S
        while not self._closing.is_set():
            chunk = inlet.pull()
            pulled_s = time.monotonic()
            if chunk is not None:
                self._raw.publish(write(chunk))
                self._problem, quiet_until_s = None, 0.0
                self._logged.clear()
            elif inlet.problem and pulled_s > quiet_until_s:
                self._report(inlet.problem)
            time.sleep(max(0.0, pulled_s + _SHORTEST_PERIOD_S - time.monotonic()))

    def _report(self, problem: Cause) -> None:
        """Each kind of problem is logged once, until EEG has come again."""
        self._problem = problem
        if problem.code not in self._logged:
            self._logged.add(problem.code)
            self.get_logger().warning(printable(str(problem)))


def main() -> int:
    return spin(EegAcquisition, Priority.STOP_PATH)
