"""A serial cable for an emulated controller."""

import contextlib
import os
import tty
from pathlib import Path

from mi_bci_nodes.validation.errors import InputError


class PseudoTerminal:
    """The controller's end of a raw pseudo-terminal. The driver opens `link`. Nothing blocks."""

    def __init__(self, link: Path) -> None:
        self.link = link
        self._ends: tuple[int, int] | None = None
        self.plug()

    @classmethod
    def named_by(cls, parameter: str, port: str) -> "PseudoTerminal":
        """Never in the place of a real port."""
        link = Path(port)
        if link.exists() or not link.parent.is_dir():
            raise InputError(f"Set {parameter} to a new name in an existing folder.")
        return cls(link)

    def plug(self) -> None:
        if self._ends:
            return
        # The driver's end stays open here too, or it would fall back to echoing between drivers.
        ours, theirs = self._ends = os.openpty()
        tty.setraw(theirs)
        os.set_blocking(ours, False)
        if self.link.is_symlink():
            self.link.unlink()
        self.link.symlink_to(os.ttyname(theirs))

    def unplug(self) -> None:
        """As with USB, the name vanishes and the driver's reads and writes fail."""
        if self._ends:
            self.link.unlink(missing_ok=True)
            for end in self._ends:
                os.close(end)
            self._ends = None

    def read(self) -> bytes:
        if self._ends:
            with contextlib.suppress(BlockingIOError):
                return os.read(self._ends[0], 4096)
        return b""

    def write(self, data: bytes) -> None:
        """What nobody reads is lost, as on a wire."""
        if self._ends and data:
            with contextlib.suppress(BlockingIOError):
                os.write(self._ends[0], data)

    def close(self) -> None:
        self.unplug()
