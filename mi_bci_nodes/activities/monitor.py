"""Shows a headset on the page. It starts no node, and nothing can move."""

import contextlib
import itertools
import os
import threading
import time
import uuid
from collections.abc import Iterator
from dataclasses import replace

from mi_bci_nodes.causes import Cause
from mi_bci_nodes.console.screen import Screen
from mi_bci_nodes.console.sections import EegPanel, GestureLights, plain, show_problems
from mi_bci_nodes.console.server import Console
from mi_bci_nodes.eeg.direct import bridge_board
from mi_bci_nodes.eeg.discovery import HeadsetNotReadyError
from mi_bci_nodes.eeg.inlet import Inlet
from mi_bci_nodes.eeg.outlet import MarkerOutlet
from mi_bci_nodes.eeg.settings import StreamSettings
from mi_bci_nodes.gestures.detector import GestureDetector
from mi_bci_nodes.gestures.settings import GestureSettings
from mi_bci_nodes.launching.resolve import Sources
from mi_bci_nodes.system import locks
from mi_bci_nodes.validation.errors import InputError
from mi_bci_nodes.wording import stage_for

_GATHER_S = 0.03
_GESTURE_PERIOD_S = 4.0
_NICENESS = 10


def show_headset(sources: Sources, *, simulate: bool) -> dict[str, str]:
    """Until Ctrl-C. Returns each electrode's grade at the end, or none if there was no signal."""
    config = sources.resolve(for_anyone=True)
    monitor = None
    with (
        contextlib.suppress(KeyboardInterrupt),
        # It has nothing to stop, so it must never confirm a stop that was meant for a chair.
        contextlib.closing(Console(config.console, lambda: False)) as console,
        _simulated_headset() if simulate else contextlib.nullcontext() as simulated,
    ):
        screen = console.screen
        screen.show("monitor", True)
        setup = {"simulation": simulate, "blink": config.gestures.blink_gesture}
        screen.show("setup", setup)
        screen.show("stage", plain(stage_for("monitor.looking", "headset")))
        print(f"The console is at {console.url}\nCtrl-C ends.", flush=True)
        inlet, claim = _connect(simulated or config.stream, screen), None
        monitor = _Monitor(console, inlet, config.gestures)
        os.nice(_NICENESS)  # A chair on the same computer comes first.
        while True:
            # It parks a chair that runs from this headset. Another monitor may hold it for now.
            with contextlib.suppress(InputError):
                claim = claim or locks.claim("monitor", inlet.stream.name, "")
            monitor.step()
            time.sleep(_GATHER_S)
    if not monitor or inlet.problem:
        return {}
    pairs = zip(monitor.panel.montage.labels, monitor.panel.grades, strict=False)
    return {label: one.grade for label, one in pairs}


class _Monitor:
    def __init__(self, console: Console, inlet: Inlet, gestures: GestureSettings) -> None:
        self._screen, self._inlet = console.screen, inlet
        stream = inlet.stream
        self.panel = EegPanel(self._screen, stream.montage, f"{stream.origin.value}: {stream.name}")
        console.add_form("view", self.panel.choose_view)
        self._lights = GestureLights(self._screen)
        self._detector: GestureDetector | None = None
        self._no_gestures: Cause | None = None
        try:
            self._detector = GestureDetector(stream.montage, gestures)
        except InputError as error:  # The signal is still worth seeing.
            self._no_gestures = error.cause

    def step(self) -> None:
        """Wait briefly for samples, and show them."""
        chunk, screen = self._inlet.pull(), self._screen
        if chunk is not None:
            self.panel.push(chunk)
            if self._detector:
                self._lights.push(self._detector.push(chunk))
        show_problems(screen, self._inlet.problem or self._no_gestures)
        if self._inlet.problem:
            stage = stage_for("monitor.lost", "warning")
        elif not self.panel.grades:
            stage = stage_for("calibration.contacts", "headset")
        elif any(one.grade == "poor" for one in self.panel.grades):
            stage = stage_for("monitor.poor", "warning")
        else:
            stage = stage_for("monitor.good", "good")
        screen.show("stage", plain(stage))


def _connect(settings: StreamSettings, screen: Screen) -> Inlet:
    """It waits without end, and claims no headset, so that it can run beside a drive."""
    said = ""
    while True:
        try:
            settings = bridge_board(settings) if settings.board else settings
            return Inlet(replace(settings, wait_s=1.0), simulation=True, claim=False)
        except HeadsetNotReadyError as error:
            if str(error) != said:
                said = str(error)
                print(f"Waiting for the headset. {said}", flush=True)
                show_problems(screen, error.cause)
            time.sleep(0.5)


@contextlib.contextmanager
def _simulated_headset() -> Iterator[StreamSettings]:
    """Its wearer clenches and blinks by turns."""
    from mi_bci_nodes.sim.riders.calibration_subject import CalibrationSubject
    from mi_bci_nodes.sim.riders.rider_data import synthetic_clips

    name = f"mi-bci-cues-{uuid.uuid4().hex[:8]}"
    markers, ended = MarkerOutlet(name), threading.Event()

    def prompt() -> None:
        gestures = itertools.cycle(("clench", "blink"))
        while not ended.wait(_GESTURE_PERIOD_S):
            markers.send(next(gestures))

    with CalibrationSubject(synthetic_clips(12), name, ()) as subject:
        threading.Thread(target=prompt, daemon=True).start()
        try:
            yield StreamSettings(name=subject.stream)
        finally:
            ended.set()
