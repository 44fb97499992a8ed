"""Parameters of the console."""

from dataclasses import dataclass
from typing import ClassVar

from mi_bci_nodes.validation.settings import Settings, setting

USUAL_PORT = 8765


@dataclass(frozen=True)
class ConsoleSettings(Settings):
    group: ClassVar[str] = "console"

    port: int = setting(
        0, f"Where the page is served. 0: {USUAL_PORT}, or any free port.", "", (0, 65535)
    )
    open_browser: bool = setting(False, "Open the page at start-up.")
    lessons: bool = setting(False, "In simulation, lead the rider through the first lessons.")
