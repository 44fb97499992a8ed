"""BrainFlow's tables have no header, so the board is told by where the timestamps are."""

from dataclasses import dataclass

import numpy as np

from mi_bci_nodes.eeg.formats.table.layout import Layout
from mi_bci_nodes.eeg.formats.table.text import Head


@dataclass(frozen=True)
class _Board:
    channels: int
    rates_hz: tuple[float, ...]
    labels: str = ""
    """Only where the electrodes are fixed."""
    first: int = 1
    counter: int = 0
    synthetic: bool = False


_MUSE = _Board(4, (256,), "TP9,AF7,AF8,TP10")
_DAISY = _Board(16, (125,))
_SYNTHETIC = _Board(16, (250,), synthetic=True)
_BRAINBIT = _Board(4, (250,), "T3,T4,O1,O2")
# By the column of the timestamp, which is the last, or in later versions the last but the marker.
_BOARDS = {
    5: _Board(4, (250, 256)),  # Enophone, Muse 2016
    6: _Board(4, (250, 256)),  # Explore, BrainBit on a dongle, Muse 2 and S
    9: _Board(8, (250,)),  # PiEEG
    10: _Board(8, (250, 256)),  # Notion, Crown, Explore
    11: _Board(8, (125, 500)),  # Knight, BioListener
    13: _Board(4, (200,)),  # Ganglion
    17: _Board(8, (250,), "Fz,C3,Cz,C4,Pz,PO7,Oz,PO8", first=0, counter=15),  # Unicorn
    22: _Board(8, (250, 1000)),  # Cyton, by radio or Wi-Fi
    23: _Board(4, (1600,)),  # Ganglion by Wi-Fi
    30: _Board(16, (125, 250, 1000)),  # Cyton with Daisy
    33: _Board(32, (512,)),  # FreeEEG32
    34: _Board(32, (250,)),  # Explore+
    129: _Board(128, (256,)),  # FreeEEG128
}


def brainflow_layout(head: Head) -> Layout | None:
    # Saved through pandas, the table gains a header of numbers and perhaps an unnamed index.
    shift = int(head.names[:1] == [""])
    time = next((at for at in (head.width - 2, head.width - 1) if _is_unix_time(head, at)), None)
    if time is None or time - shift not in _BOARDS:
        return None
    board = _BOARDS[time - shift]
    counter = np.array(head.column(shift + board.counter))
    if len(counter) < 2 or np.any(counter % 1):
        return None
    step = np.median(np.diff(counter))
    if time - shift in (5, 6, 9) and step == 0:
        board = _MUSE  # It counts packets, not samples.
    elif time - shift == 10 and all(len(set(head.column(shift + at))) == 1 for at in range(5, 9)):
        board = _BRAINBIT  # Its resistances stand still while it streams.
    elif time - shift == 30 and _has_body_temperature(head, shift):
        board = _SYNTHETIC
    elif time - shift == 30 and step == 2:
        board = _DAISY  # By radio, each sample takes two packets.
    labels = board.labels.split(",") if board.labels else []
    labels = labels or [f"Channel {number + 1}" for number in range(board.channels)]
    return Layout(
        names=[f"column {number + 1}" for number in range(head.width)],
        eeg=dict(enumerate(labels, shift + board.first)),
        unit="uV",
        unit_is_certain=True,
        device_rates_hz=board.rates_hz,
        time=time,
        markers=tuple(range(time + 1, head.width)),
        synthetic=board.synthetic,
    )


def _is_unix_time(head: Head, column: int) -> bool:
    values = head.column(column) if column > 0 else []
    return bool(values and 1e9 < np.median(values) < 1e10)


def _has_body_temperature(head: Head, shift: int) -> bool:
    """The synthetic board makes one up, where a Daisy has whole bytes."""
    columns = (head.column(at) for at in range(shift + 17, shift + 30))
    return any(values and all(36.5 < value < 36.7 for value in values) for values in columns)
