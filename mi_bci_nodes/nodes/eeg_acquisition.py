"""LSL in, `eeg/raw` out."""

import sys
import threading
import time

from mi_bci_nodes.eeg.inlet import Inlet
from mi_bci_nodes.nodes import topics
from mi_bci_nodes.nodes.base import BciNode, spin
from mi_bci_nodes.nodes.messages.eeg import ChunkWriter
from mi_bci_nodes.nodes.punctuality import Priority

_SHORTEST_PERIOD_S = 0.011
"""A headset that sends sample by sample is gathered, or each sample would wake four nodes."""
_LISTENERS_S = 30.0


class EegAcquisition(BciNode):
    def __init__(self) -> None:
        super().__init__("eeg_acquisition")
        self._raw = self.publisher(topics.EEG_RAW)
        self._inlet = Inlet(self.config.stream, simulation=self.config.graph.simulation)
        stream = self._inlet.stream
        self.get_logger().info(
            f"Stream {stream.name!r} ({stream.origin.value}): {stream.montage.rate_hz:g} Hz, "
            f"{', '.join(stream.montage.labels)}."
        )
        self._closing = threading.Event()
        # An inlet gives ROS nothing to wait on, and polling it would delay a stop.
        self._thread = threading.Thread(target=self._forward, daemon=True)
        self._thread.start()

    def problem(self) -> str:
        return self._inlet.problem if self._thread.is_alive() else "The inlet has failed."

    def close(self) -> None:
        self._closing.set()
        self._thread.join()

    def _await_listeners(self) -> None:
        """So that a recording starts at the same sample as the detectors do."""
        wanted = {"recorder", "emg_detector"}
        if self.config.graph.model:
            wanted.add("cemd_denoiser")
        name = self.resolve_topic_name(topics.EEG_RAW.name)
        deadline_s = time.monotonic() + _LISTENERS_S
        while time.monotonic() < deadline_s and not self._closing.wait(0.05):
            if wanted <= {info.node_name for info in self.get_subscriptions_info_by_topic(name)}:
                return

    def _forward(self) -> None:
        if self.config.graph.record:
            self._await_listeners()
        write = ChunkWriter(self._inlet.stream.montage, self._inlet.stream.origin.value)
        said: set[str] | None = None
        while not self._closing.is_set():
            chunk = self._inlet.pull()
            pulled_s = time.monotonic()
            if chunk is not None:
                self._raw.publish(write(chunk))
                said = set()
            elif said is not None and self._inlet.problem not in ("", *said):
                said.add(self._inlet.problem)
                self.get_logger().warning(self._inlet.problem)
            time.sleep(max(0.0, pulled_s + _SHORTEST_PERIOD_S - time.monotonic()))


def main() -> int:
    return spin(EegAcquisition, Priority.STOP_PATH)


if __name__ == "__main__":
    sys.exit(main())
