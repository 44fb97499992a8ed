"""Parameters of the EEG stream."""

from dataclasses import dataclass
from typing import ClassVar

from mi_bci_nodes.settings import Settings, setting

STALE_S = 0.3
"""EEG older than this commands nothing, and its absence for this long stops the chair."""


@dataclass(frozen=True)
class StreamSettings(Settings):
    group: ClassVar[str] = "stream"

    name: str = setting("", "Name of the LSL stream. Empty: the only stream of type EEG.")
    source_id: str = setting("", "The stream's source id, to choose between streams of one name.")
    labels: tuple[str, ...] = setting((), "A label for each channel, in place of the stream's.")
    units: str = setting("", "V, mV or uV, in place of the stream's. Empty: declared or inferred.")
    wait_s: float = setting(10.0, "How long to look for the stream at start.", "s", (1.0, 86400.0))
    board: str = setting(
        "",
        "An OpenBCI board to connect directly, in place of an LSL stream. Needs BrainFlow.",
        choices=("", "cyton", "cyton_daisy", "ganglion", "synthetic"),
    )
    board_port: str = setting("", "The serial port of that board's dongle.")
    allow_played: bool = setting(False, "Let a played or simulated stream drive real hardware.")
