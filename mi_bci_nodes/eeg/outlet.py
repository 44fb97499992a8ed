"""Sends EEG over LSL, as a headset would, but tagged so that a real chair can refuse it."""

import uuid
from enum import Enum

from mi_bci_nodes.eeg.samples import Array, Montage
from mi_bci_nodes.system import lsl
from mi_bci_nodes.system.network import listening_on_loopback, stay_on_this_computer

ORIGIN_TAG = "mi_bci_origin"


class Origin(Enum):
    HEADSET = "headset"
    PLAYED = "played"
    SIMULATED = "simulated"


class Outlet:
    def __init__(self, name: str, montage: Montage, origin: Origin) -> None:
        stay_on_this_computer()
        # A board or a simulated rider that is started again is the same one.
        source_id = f"mi-bci-{uuid.uuid4().hex[:12]}" if origin is Origin.PLAYED else name
        info = lsl.StreamInfo(
            name, "EEG", len(montage.labels), montage.rate_hz, "float32", source_id
        )
        info.set_channel_labels(list(montage.labels))
        info.set_channel_types("EEG")
        info.set_channel_units("microvolts")
        info.desc().append_child_value(ORIGIN_TAG, origin.value)
        with listening_on_loopback():
            self._outlet = lsl.StreamOutlet(info, max_buffered=10)

    def send(self, data_uv: Array, late_s: float = 0.0) -> None:
        """`late_s` is how long ago the last of these samples was due."""
        self._outlet.push_chunk(data_uv.T, lsl.local_clock() - late_s)


class MarkerOutlet:
    """Cues as LSL markers, for other recorders and for the simulated rider."""

    def __init__(self, name: str) -> None:
        stay_on_this_computer()
        info = lsl.StreamInfo(name, "Markers", 1, lsl.IRREGULAR_RATE, "string", name)
        with listening_on_loopback():
            self._outlet = lsl.StreamOutlet(info)

    def send(self, marker: str) -> None:
        self._outlet.push_sample([marker])
