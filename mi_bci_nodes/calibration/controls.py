"""A calibration's Start, Pause and Redo, the time left, and whether each gesture was seen."""

import threading
import time

from mi_bci_nodes.calibration.steps import GESTURES
from mi_bci_nodes.console.screen import Screen
from mi_bci_nodes.console.server import Console
from mi_bci_nodes.gestures.reading import GestureReading
from mi_bci_nodes.safety.page_watch import PageWatch


class CalibrationControls:
    """The buttons are pressed from the server's threads, and only set flags."""

    def __init__(self, screen: Screen) -> None:
        self._screen = screen
        self.started = threading.Event()
        self.paused = False
        self.may_end_early = False
        self._redo = threading.Event()
        self.page = PageWatch()
        self.was_deserted = False
        """The pause began because the last page went."""
        self._gesture = ""
        """The one that is being looked for."""
        self._tries: list[tuple[str, bool]] = []
        """Each cue of a gesture that counts, and whether the gesture came."""
        self.show_idle()

    def offer(self, console: Console) -> None:
        """Each button needs the secret."""
        console.tell_of_pages(lambda: self.page.on_showing(time.monotonic()))
        console.add_action("start", self._start)
        console.add_action("pause", self._pause)
        console.add_action("redo", self._ask_for_redo)

    def take_redo(self) -> bool:
        is_wanted = self._redo.is_set()
        if is_wanted:
            self._redo.clear()
        return is_wanted

    def on_cue(self, marker: str) -> None:
        """A gesture is looked for through the relaxing that follows its cue."""
        if marker != "relax":
            self._gesture = marker if marker in GESTURES else ""
            self._tries += [(marker, False)] * (marker in GESTURES)

    def forget_cue(self, marker: str) -> None:
        """The last of these is given again, so it does not count."""
        if marker in GESTURES and self._tries:
            self._gesture = ""
            self._tries.pop()

    def on_gestures(self, reading: GestureReading) -> None:
        if any(one.kind.value == self._gesture for one in reading.events):
            self._tries[-1] = (self._gesture, True)

    def show_start(self) -> None:
        self._screen.show("calibration", {"phase": "waiting"})

    def show_idle(self) -> None:
        self._redo.clear()
        self._screen.show("calibration", {"phase": "idle"})

    def show_end(self) -> None:
        self._screen.show("calibration", {"phase": "over"})

    def show_recording(self, left_s: float, *, can_redo: bool) -> None:
        seen = [is_seen for gesture, is_seen in self._tries if gesture == self._gesture]
        section = {
            "phase": "paused" if self.paused else "recording",
            "minutes": round(left_s / 60) if left_s >= 60 else 0,
            "at_most": self.may_end_early,
            "can_redo": can_redo,
            "gesture": {"now": seen[-1], "seen": sum(seen), "asked": len(seen)} if seen else None,
        }
        self._screen.show("calibration", section)

    def _start(self) -> bool:
        """It also ends a pause."""
        self.paused = self.was_deserted = False
        self.started.set()
        return True

    def _pause(self) -> bool:
        self.paused = True
        return True

    def _ask_for_redo(self) -> bool:
        self._redo.set()
        return True
