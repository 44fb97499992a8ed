"""Writes the log from a thread, so that no halt waits for the disk."""

import threading
import time
from collections import deque
from collections.abc import Sequence
from pathlib import Path

from mi_bci_nodes.therapy.record.events import Event, Travelled
from mi_bci_nodes.therapy.record.log import add_events, add_progress
from mi_bci_nodes.validation.errors import InputError

_LATE_S = 1.0
_RETRY_S = 0.25


class BackgroundLog:
    """What cannot be written is kept, and written as soon as the disk takes it."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._waiting: deque[tuple[float, Sequence[Event], Travelled | None]] = deque()
        self._error, self._is_open = "", True
        self._wake = threading.Event()
        self._thread = threading.Thread(target=self._keep_writing, daemon=True)
        self._thread.start()

    def failure(self) -> str:
        oldest = self._waiting.copy() or [(time.monotonic(), (), None)]
        is_late = time.monotonic() - oldest[0][0] > _LATE_S
        return self._error or ("The disk is too slow." if is_late else "")

    def add(self, events: Sequence[Event], progress: Travelled | None) -> None:
        if events or progress:
            self._waiting.append((time.monotonic(), events, progress))
            self._wake.set()

    def close(self) -> None:
        self._is_open = False
        self._wake.set()
        self._thread.join()

    def _keep_writing(self) -> None:
        is_last = False
        while not is_last:
            self._wake.wait(_RETRY_S if self._error else None)
            self._wake.clear()
            is_last = not self._is_open
            try:
                self._write(self._waiting.copy())
            except InputError as error:
                self._error = str(error)
            else:
                self._error = ""

    def _write(self, batch: Sequence[tuple[float, Sequence[Event], Travelled | None]]) -> None:
        """The progress first, since writing that twice does no harm."""
        for progress in [progress for _, _, progress in batch if progress][-1:]:
            add_progress(self._folder, progress)
        add_events(self._folder, [event for _, events, _ in batch for event in events])
        for _ in batch:
            self._waiting.popleft()
