"""A calibration's Start, Pause and Redo, the time left, and whether each gesture was seen."""

import threading
from collections import Counter

from mi_bci_nodes.calibration.steps import GESTURES
from mi_bci_nodes.console.screen import Screen
from mi_bci_nodes.console.server import Console
from mi_bci_nodes.gestures.reading import GestureReading


class CalibrationControls:
    """The buttons are pressed from the server's threads, and only set flags."""

    def __init__(self, screen: Screen) -> None:
        self._screen = screen
        self.started = threading.Event()
        self.paused = False
        self.may_end_early = False
        self._redo = threading.Event()
        self._gesture, self._is_seen = "", False
        """The one that was asked for last, and whether it came."""
        self._asked: Counter[str] = Counter()
        self._seen: Counter[str] = Counter()
        self.show_idle()

    def offer(self, console: Console) -> None:
        """Each needs the secret."""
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
            self._gesture, self._is_seen = marker if marker in GESTURES else "", False
            self._asked[marker] += 1

    def on_gestures(self, reading: GestureReading) -> None:
        if not self._is_seen and any(one.kind.value == self._gesture for one in reading.events):
            self._is_seen = True
            self._seen[self._gesture] += 1

    def show_start(self) -> None:
        self._screen.show("calibration", {"phase": "waiting"})

    def show_idle(self) -> None:
        self._redo.clear()
        self._screen.show("calibration", {"phase": "idle"})

    def show_end(self) -> None:
        self._screen.show("calibration", {"phase": "over"})

    def show_recording(self, left_s: float, *, can_redo: bool) -> None:
        gesture = self._gesture
        tally = {"now": self._is_seen, "seen": self._seen[gesture], "asked": self._asked[gesture]}
        section = {
            "phase": "paused" if self.paused else "recording",
            "minutes": round(left_s / 60) if left_s >= 60 else 0,
            "at_most": self.may_end_early,
            "can_redo": can_redo,
            "gesture": tally if gesture else None,
        }
        self._screen.show("calibration", section)

    def _start(self) -> bool:
        """It also ends a pause."""
        self.paused = False
        self.started.set()
        return True

    def _pause(self) -> bool:
        self.paused = True
        return True

    def _ask_for_redo(self) -> bool:
        self._redo.set()
        return True
