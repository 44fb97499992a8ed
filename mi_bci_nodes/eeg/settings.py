"""Parameters of the EEG stream."""

from dataclasses import dataclass
from typing import ClassVar

from mi_bci_nodes.validation.errors import InputError
from mi_bci_nodes.validation.settings import Settings, setting

STALE_S = 0.28
"""EEG older than this commands nothing, and its absence for this long stops the chair."""


@dataclass(frozen=True)
class StreamSettings(Settings):
    group: ClassVar[str] = "stream"

    name: str = setting("", "Name of the LSL stream. Empty: the only one of `stream.type`.")
    source_id: str = setting("", "The stream's source id, to choose between streams of one name.")
    host: str = setting(
        "",
        "The name of the computer that sends it. Needed once LSL is open to the network.",
    )
    labels: tuple[str, ...] = setting((), "A label for each channel, in place of the stream's.")
    units: str = setting("", "V, mV or uV, in place of the stream's. Empty: declared or inferred.")
    wait_s: float = setting(
        10.0,
        "How long calibration looks for the stream. A drive waits without end, but ends if it "
        "finds an unusable stream within this time.",
        "s",
        (1.0, 86400.0),
    )
    board: str = setting(
        "",
        "An OpenBCI board to connect directly, in place of an LSL stream. Needs BrainFlow.",
        choices=("", "cyton", "cyton_daisy", "ganglion", "ganglion_native", "synthetic"),
    )
    board_port: str = setting("", "The serial port of that board's dongle.")
    board_address: str = setting("", "A Ganglion's Bluetooth address. Real hardware needs it.")
    allow_played: bool = setting(False, "Let a played or simulated stream drive real hardware.")
    type: str = setting("EEG", "The type of stream to take when no name is given.")
    may_queue: bool = setting(
        True,
        "The sender may hold samples back, so missing ones count as delay. Set it to false only if "
        "its source shows that it cannot.",
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.units:
            # Only now, so that `--help` loads no NumPy.
            from mi_bci_nodes.eeg.units import MICROVOLTS_PER, parse_unit

            if not parse_unit(self.units):
                raise InputError(
                    f"Parameter stream.units is {self.units[:40]!r}, but must be empty or one of "
                    f"{', '.join(MICROVOLTS_PER)}."
                )
