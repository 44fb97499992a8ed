"""The signal check: shows a headset on the page, and says how it sits."""

from mi_bci_nodes.causes import Cause
from mi_bci_nodes.console.sections import EegPanel, GestureLights, plain, show_problems
from mi_bci_nodes.console.server import Console
from mi_bci_nodes.eeg.inlet import Inlet
from mi_bci_nodes.gestures.detector import GestureDetector
from mi_bci_nodes.gestures.settings import GestureSettings
from mi_bci_nodes.validation.errors import InputError
from mi_bci_nodes.wording import stage_for


class Monitor:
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
        if not self.panel.grades:
            return
        if self._inlet.problem:
            stage = stage_for("monitor.lost", "warning")
        elif any(one.grade == "poor" for one in self.panel.grades):
            stage = stage_for("monitor.poor", "warning")
        else:
            stage = stage_for("monitor.good", "good")
        screen.show("stage", plain(stage))
