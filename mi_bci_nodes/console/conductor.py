"""Puts a calibration's cues on the page while it records the headset."""

import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from dataclasses import replace
from typing import TypeVar

from mi_bci_nodes.calibration.feedback import Feedback
from mi_bci_nodes.calibration.steps import Step
from mi_bci_nodes.calibration.timeline import Timeline
from mi_bci_nodes.console.screen import Screen
from mi_bci_nodes.console.sections import EegPanel, levels, plain
from mi_bci_nodes.eeg.inlet import Inlet
from mi_bci_nodes.eeg.outlet import MarkerOutlet
from mi_bci_nodes.eeg.quality import bad_contacts
from mi_bci_nodes.eeg.samples import Chunk
from mi_bci_nodes.eeg.writing import RecordingWriter
from mi_bci_nodes.errors import InputError
from mi_bci_nodes.gestures.detector import GestureDetector
from mi_bci_nodes.stage import Stage

T = TypeVar("T")
_CONTACT_S = 2.0
_GIVE_UP_S = 60.0


class Conductor:
    def __init__(
        self, inlet: Inlet, screen: Screen, markers: MarkerOutlet, stopped: threading.Event
    ) -> None:
        self._inlet, self._screen, self._markers, self._stopped = inlet, screen, markers, stopped
        stream = inlet.stream
        self.montage = stream.montage
        self._panel = EegPanel(screen, stream.montage, f"{stream.origin.value}: {stream.name}")
        self._stage = Stage()
        self.writer: RecordingWriter | None = None
        self.detector: GestureDetector | None = None
        self.feedback: Feedback | None = None
        self.planned_s = 1.0
        self._spent_s = 0.0

    def show(self, stage: Stage) -> None:
        self._stage = stage
        self._screen.show("stage", plain(stage))

    def say(self, line: str) -> None:
        print(line, flush=True)
        self._screen.log(line)

    def check_contacts(self, wait_s: float) -> None:
        """Wait for bad contacts to be mended, but go on without them in the end."""
        self.show(Stage("Checking the contacts", "Keep still.", "rest"))
        named = ""
        for _ in range(max(1, round(wait_s / _CONTACT_S))):
            chunks = [self._next()]
            while sum(one.data_uv.shape[1] for one in chunks) < _CONTACT_S * self.montage.rate_hz:
                chunks.append(self._next())
            bad = bad_contacts(chunks, self.montage)
            if not bad:
                self.say(f"All {len(self.montage.labels)} contacts are good.")
                return
            if bad != named:
                named = bad
                self.say(f"Bad contacts: {bad}. Wet or refit them.")
                self.show(Stage("Mend these contacts", bad, "warning", "bad"))
        self.say(f"Going on with bad contacts: {named}.")

    def record(self, steps: Sequence[Step]) -> None:
        writer, rate_hz = self.writer, self.montage.rate_hz
        assert writer is not None
        self._next()  # So that a gap before the first cue does not count against it.
        timeline = Timeline(steps, writer.samples / rate_hz)
        announced_s = -1.0
        while not timeline.done:
            phase = timeline.phase
            if timeline.began_s != announced_s:
                announced_s = timeline.began_s
                self._markers.send(phase.marker)
                self.show(replace(phase.stage, progress=min(1.0, self._spent_s / self.planned_s)))
            chunk = self._next()
            self._spent_s += chunk.data_uv.shape[1] / rate_hz
            if self.feedback:
                self.show(replace(self._stage, feedback=self.feedback.push(chunk, phase.marker)))
            if events := timeline.advance(writer.samples / rate_hz, after_gap=chunk.after_gap):
                writer.mark(events)
                self.say(f"Saved: {events[-1].name.replace('_', ' ')}.")

    def meanwhile(self, work: Callable[[], T], steps: Sequence[Step] = ()) -> T:
        """Do slow work while the EEG goes on being shown and recorded."""
        result: Future[T] = Future()

        def attempt() -> None:
            try:
                result.set_result(work())
            except BaseException as error:
                result.set_exception(error)

        threading.Thread(target=attempt, daemon=True).start()
        if steps:
            self.record(steps)
        while not result.done():
            self._pull()
        return result.result()

    def _next(self) -> Chunk:
        lost_s = time.monotonic()
        while (chunk := self._pull()) is None:
            if self._inlet.problem:
                lost = Stage("No EEG", self._inlet.problem, "warning", "bad")
                self._screen.show("stage", plain(lost))
            if time.monotonic() - lost_s > _GIVE_UP_S:
                raise InputError(self._inlet.problem)
        self.show(self._stage)
        return chunk

    def _pull(self) -> Chunk | None:
        if self._stopped.is_set():
            raise KeyboardInterrupt
        chunk = self._inlet.pull()
        if chunk is not None:
            if self.writer:
                self.writer.append(chunk)
            self._panel.push(chunk)
            if self.detector:
                self._screen.show("levels", levels(self.detector.push(chunk)))
        return chunk
