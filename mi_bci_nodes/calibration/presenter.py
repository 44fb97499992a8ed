"""Puts a calibration's cues on the page while it records the headset."""

import re
import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from dataclasses import replace
from typing import TypeVar

from mi_bci_nodes.calibration.controls import CalibrationControls
from mi_bci_nodes.calibration.feedback import Feedback
from mi_bci_nodes.calibration.steps import Step, duration_s
from mi_bci_nodes.calibration.timeline import Timeline
from mi_bci_nodes.console.screen import Screen
from mi_bci_nodes.console.sections import EegPanel, GestureLights, plain, show_problems
from mi_bci_nodes.eeg.inlet import Inlet
from mi_bci_nodes.eeg.outlet import MarkerOutlet
from mi_bci_nodes.eeg.quality import bad_contacts
from mi_bci_nodes.eeg.samples import Chunk
from mi_bci_nodes.eeg.writing import RecordingWriter
from mi_bci_nodes.gestures.detector import GestureDetector
from mi_bci_nodes.validation.errors import InputError
from mi_bci_nodes.wording import stage_for
from mi_bci_nodes.wording.stage import Stage

T = TypeVar("T")
_CONTACT_S = 2.0
_GIVE_UP_S = 60.0


class CuePresenter:
    def __init__(
        self, inlet: Inlet, screen: Screen, markers: MarkerOutlet, stopped: threading.Event
    ) -> None:
        self._inlet, self._screen, self._markers, self._stopped = inlet, screen, markers, stopped
        stream = inlet.stream
        self.montage = stream.montage
        self.panel = EegPanel(screen, stream.montage, f"{stream.origin.value}: {stream.name}")
        self.controls = CalibrationControls(screen)
        self._lights = GestureLights(screen)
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
        """Wait for bad contacts to be mended, but go on without them in the end, or at Start."""
        self.show(stage_for("calibration.contacts", "rest"))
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
                labels = re.sub(r" \(\w+\)", "", bad)
                stage = stage_for("calibration.bad_contacts", "warning", "bad", electrodes=labels)
                self.show(stage)
            if self.controls.started.is_set():
                break
        self.say(f"Going on with bad contacts: {named}.")

    def record(self, steps: Sequence[Step]) -> None:
        writer, rate_hz, controls = self.writer, self.montage.rate_hz, self.controls
        assert writer is not None
        self._next()  # So that a gap before the first cue does not count against it.
        timeline = Timeline(steps, writer.samples / rate_hz)
        done_s, self._spent_s = self._spent_s, self._spent_s + duration_s(steps)
        announced_s = -1.0
        while not timeline.done:
            now_s = writer.samples / rate_hz
            if controls.take_redo() and timeline.can_redo:
                self._redo(timeline, writer, now_s)
            spent_s = max(done_s, self._spent_s - timeline.left_s(now_s))
            controls.show_recording(self.planned_s - spent_s, can_redo=timeline.can_redo)
            if controls.paused:
                self._stay_paused()
                timeline.restart(writer.samples / rate_hz)
                continue
            phase = timeline.phase
            if timeline.began_s != announced_s:
                announced_s = timeline.began_s
                self._markers.send(phase.marker)
                controls.on_cue(phase.marker)
                self.show(replace(phase.stage, progress=min(1.0, spent_s / self.planned_s)))
            chunk = self._next()
            if self.feedback:
                self.show(replace(self._stage, feedback=self.feedback.push(chunk, phase.marker)))
            if events := timeline.advance(writer.samples / rate_hz, after_gap=chunk.after_gap):
                writer.mark(events)
                self.say(f"Saved: {events[-1].name.replace('_', ' ')}.")
        controls.show_idle()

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

    def _redo(self, timeline: Timeline, writer: RecordingWriter, now_s: float) -> None:
        if struck_out := timeline.redo(now_s):
            writer.mark(struck_out)
        self.say("The last step is done again.")

    def _stay_paused(self) -> None:
        """For one chunk. However long a pause is, the headset may be off for all of it."""
        paused = stage_for("calibration.paused", "paused", "rest")
        if self._stage != paused:
            self._markers.send("pause")
            self.controls.on_cue("pause")
            self.show(paused)
        chunk = self._pull()
        if chunk is not None and self.feedback:
            self.feedback.push(chunk, "pause")

    def _next(self) -> Chunk:
        lost_s = time.monotonic()
        while (chunk := self._pull()) is None:
            if self._inlet.problem:
                lost = stage_for("calibration.no_eeg", "warning", "bad")
                show_problems(self._screen, self._inlet.problem)
                self._screen.show("stage", plain(lost))
            if time.monotonic() - lost_s > _GIVE_UP_S:
                raise InputError(self._inlet.problem)
        show_problems(self._screen)
        self.show(self._stage)
        return chunk

    def _pull(self) -> Chunk | None:
        if self._stopped.is_set():
            raise KeyboardInterrupt
        chunk = self._inlet.pull()
        if chunk is not None:
            if self.writer:
                self.writer.append(chunk)
            self.panel.push(chunk)
            if self.detector:
                reading = self.detector.push(chunk)
                self._lights.push(reading)
                self.controls.on_gestures(reading)
        return chunk
