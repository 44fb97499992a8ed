"""Remembers, across runs of the driver, that the servos were left away from zero.

A board that has lost power believes every joint at zero, and looks just like one that was set up
properly. Only the host can tell the two apart.
"""

import os
import re
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path

from serial.tools.list_ports import comports

from mi_bci_nodes.causes import Cause, Code
from mi_bci_nodes.system.atomic_files import write_atomically
from mi_bci_nodes.system.folders import FOLDERS

_CONTENT = b"servo_memory_version: 1\n# While this file exists, the servos are away from zero.\n"


class ServoMemory:
    """A file that exists while they are away. A thread writes it, so no halt waits for the disk."""

    def __init__(self, path: Path) -> None:
        self.away = path.exists()
        self._path = path
        self._writer = ThreadPoolExecutor(1)
        self._written: Future[None] | None = None

    @property
    def fault(self) -> Cause | None:
        error = self._written.exception() if self._written and self._written.done() else None
        detail = f"A loss of the servos' power could not be remembered. {error}"
        return Cause(Code.NOT_SAVED, "session", detail) if error else None

    def remember(self, away: bool) -> None:
        if away != self.away:
            self.away = away
            self._written = self._writer.submit(self._write, away)

    def close(self) -> None:
        self._writer.shutdown()

    def _write(self, away: bool) -> None:
        if away:
            write_atomically(self._path, _CONTENT)
        else:
            self._path.unlink(missing_ok=True)


def memory_path(port: str, fallback: Path) -> Path:
    """In the user's state folder, or in `fallback` if that cannot be written."""
    name = "servos-away-" + re.sub(r"\W+", "-", _board_name(port)).strip("-")[-200:]
    try:
        folder = FOLDERS.user_state_path
        folder.mkdir(parents=True, exist_ok=True)
    except (OSError, RuntimeError):
        return fallback / name
    return (folder if os.access(folder, os.W_OK) else fallback) / name


def _board_name(port: str) -> str:
    """A USB board often comes back from a loss of power under another port's name."""
    path = Path(port).expanduser().absolute()
    for one in comports():
        if one.vid and Path(one.device) == path.resolve():
            return f"usb-{one.vid:04x}-{one.pid:04x}-{one.serial_number or ''}"
    return str(path)
