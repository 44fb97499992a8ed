"""`eeg/raw` in, `intent/gestures` out: the stop path, apart from all decoding (safety rule 2)."""

import time

from std_msgs.msg import Empty

from mi_bci_nodes.eeg.outlet import Origin
from mi_bci_nodes.eeg.samples import Chunk, Montage
from mi_bci_nodes.gestures.detector import GestureDetector
from mi_bci_nodes.gestures.fitting import KEPT_AS, Fitting, PassedCheck
from mi_bci_nodes.gestures.reading import GestureReading
from mi_bci_nodes.launching.restart_state import recall, remember
from mi_bci_nodes.nodes import topics
from mi_bci_nodes.nodes.messages.eeg import from_gestures
from mi_bci_nodes.nodes.support.base import spin
from mi_bci_nodes.nodes.support.eeg_consumer import EegConsumer
from mi_bci_nodes.system.realtime import Priority

_QUIET_PERIOD_S = 0.04


class EmgDetector(EegConsumer):
    def __init__(self) -> None:
        super().__init__("emg_detector")
        self._gestures = self.publisher(topics.GESTURES)
        self._sent = GestureReading(0.0)
        self._reader: Fitting | GestureDetector | None = None
        self.subscribe(topics.CHECK_AGAIN, self._on_check_again)
        self.every(1.0, self._keep)

    def on_montage(self, montage: Montage) -> None:
        config = self.config
        if config.graph.simulation and self.origin in (Origin.SIMULATED.value, Origin.PLAYED.value):
            # Nobody is there to answer a cue, and nothing real can move.
            self._reader = GestureDetector(montage, config.gestures)
        else:
            passed = None if self._reader else PassedCheck.from_text(recall(KEPT_AS))
            blinks = not config.rehab.plan
            self._reader = Fitting(montage, config.gestures, blinks=blinks, passed=passed)
        for note in self._reader.notes:
            self.get_logger().warning(note)

    def on_chunk(self, chunk: Chunk) -> None:
        if isinstance(self._reader, Fitting):
            self._send(self._reader.push(chunk, time.clock_gettime(time.CLOCK_BOOTTIME)))
        elif self._reader:
            self._send(self._reader.push(chunk))

    def _send(self, reading: GestureReading) -> None:
        sent = self._sent
        if bool(reading.asking) != bool(sent.asking):
            self._keep()
        changed = (reading.clenching, reading.fault) != (sent.clenching, sent.fault)
        due = abs(reading.time_s - sent.time_s) >= _QUIET_PERIOD_S
        if reading.events or reading.spoiled or changed or due:
            self._gestures.publish(from_gestures(reading))
            self._sent = reading

    def _on_check_again(self, _: Empty) -> None:
        if isinstance(self._reader, Fitting):
            self._reader.check_again()

    def _keep(self) -> None:
        if isinstance(self._reader, Fitting):
            passed = self._reader.passed
            remember(KEPT_AS, passed.to_text() if passed else "")


def main() -> int:
    return spin(EmgDetector, Priority.STOP_PATH)
