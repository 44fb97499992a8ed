"""Records `eeg/raw` for `mi-bci replay`, with what was decided at the time as its events."""

from functools import partial
from pathlib import Path

from mi_bci_nodes.causes import Cause, Code
from mi_bci_nodes.driving.status import Status
from mi_bci_nodes.eeg.recording import Event
from mi_bci_nodes.eeg.samples import Chunk, Montage
from mi_bci_nodes.eeg.writing import RecordingWriter
from mi_bci_nodes.gestures.reading import GestureReading
from mi_bci_nodes.launching.restart_state import recall, remember
from mi_bci_nodes.nodes import topics
from mi_bci_nodes.nodes.messages.eeg import to_gestures
from mi_bci_nodes.nodes.messages.status import to_record
from mi_bci_nodes.nodes.support.base import spin
from mi_bci_nodes.nodes.support.eeg_consumer import EegConsumer
from mi_bci_nodes.validation.errors import InputError


class Recorder(EegConsumer):
    """A full disk ends the recording, and not the drive."""

    def __init__(self) -> None:
        super().__init__("recorder")
        self._writer: RecordingWriter | None = None
        self._rate_hz = 1.0
        self._failure: Cause | None = None
        self._status = Status()
        self._pending: list[str] = []
        """Events that came before the first sample."""
        self.listen(topics.GESTURES, to_gestures, self._on_gestures)
        self.listen(topics.STATUS, partial(to_record, Status), self._on_status)

    def problem(self) -> Cause | None:
        return self._failure or super().problem()

    def close(self) -> None:
        if self._writer:
            self._writer.close()
            self._writer = None

    def on_montage(self, montage: Montage) -> None:
        self._rate_hz = montage.rate_hz
        self.close()
        try:
            self._writer = RecordingWriter(self._next_path(), montage, self.origin)
        except InputError as error:
            self._fail(error)
        else:
            self.get_logger().info(f"Recording to {self._writer.path}")

    def on_chunk(self, chunk: Chunk) -> None:
        if self._writer:
            try:
                self._writer.append(chunk)
            except InputError as error:
                self._fail(error)
        self._mark([])

    def _mark(self, names: list[str]) -> None:
        """At the newest sample, and at once, because a lost headset may never send another."""
        self._pending += names
        if self._failure and not self._writer:
            self._pending.clear()
        if not (self._pending and self._writer and self._writer.samples):
            return
        names, self._pending = self._pending, []
        newest_s = (self._writer.samples - 1) / self._rate_hz
        try:
            self._writer.mark([Event(name, newest_s) for name in names], flush=False)
        except InputError as error:
            self._fail(error)

    def _next_path(self) -> Path:
        """A recorder that is started again goes on in `NAME-2.vhdr`, and so on."""
        path, number = Path(self.config.graph.record), int(recall("recordings") or 0) + 1
        remember("recordings", str(number))
        return path if number == 1 else path.with_stem(f"{path.stem}-{number}")

    def _fail(self, error: InputError) -> None:
        self._failure = Cause(Code.NOT_SAVED, "drive", str(error))
        self.get_logger().error(str(self._failure))
        self.close()

    def _on_gestures(self, reading: GestureReading) -> None:
        self._mark([event.kind.value for event in reading.events])

    def _on_status(self, status: Status) -> None:
        before, self._status = self._status, status
        if status.armed != before.armed:
            self._mark(["armed" if status.armed else "disarmed"])
        if status.commands != before.commands:
            self._mark([f"go_{status.last_command.value}"])


def main() -> int:
    return spin(Recorder)
