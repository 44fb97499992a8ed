"""`eeg/raw` in, `intent/gestures` out: the stop path, apart from all decoding (safety rule 2)."""

from mi_bci_nodes.eeg.samples import Chunk, Montage
from mi_bci_nodes.gestures.detector import GestureDetector
from mi_bci_nodes.gestures.reading import GestureReading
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

    def on_montage(self, montage: Montage) -> None:
        self._detector = GestureDetector(montage, self.config.gestures)
        for note in self._detector.notes:
            self.get_logger().warning(note)

    def on_chunk(self, chunk: Chunk) -> None:
        reading, sent = self._detector.push(chunk), self._sent
        changed = (reading.clenching, reading.fault) != (sent.clenching, sent.fault)
        due = abs(reading.time_s - sent.time_s) >= _QUIET_PERIOD_S
        if reading.events or reading.spoiled or changed or due:
            self._gestures.publish(from_gestures(reading))
            self._sent = reading


def main() -> int:
    return spin(EmgDetector, Priority.STOP_PATH)
