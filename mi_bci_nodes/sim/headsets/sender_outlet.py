"""Puts a stand-in for a headset's program on LSL."""

from __future__ import annotations

import time
from collections.abc import Sequence

import numpy as np

from mi_bci_nodes.eeg.outlet import ORIGIN_TAG, Origin
from mi_bci_nodes.eeg.samples import Array, Montage
from mi_bci_nodes.sim.headsets.senders import SENDERS, Sender
from mi_bci_nodes.system import lsl
from mi_bci_nodes.system.network import listening_on_loopback, stay_on_this_computer


def stream_info(sender: Sender, name: str = "", electrodes: Sequence[str] = ()) -> lsl.StreamInfo:
    """As the program describes its stream. Electrodes other than its own are always labelled."""
    columns = sender.columns(tuple(electrodes))
    info = lsl.StreamInfo(
        name or sender.name, sender.kind, len(columns), sender.rate_hz, "float32", sender.source_id
    )
    if sender.has_labels or electrodes:
        info.set_channel_labels(list(columns))
    if sender.unit:
        info.set_channel_units(sender.unit)
    return info


class SenderOutlet:
    def __init__(self, sender: Sender, info: lsl.StreamInfo, origin: Origin) -> None:
        stay_on_this_computer()
        self._sender = sender
        if origin is not Origin.HEADSET:
            info.desc().append_child_value(ORIGIN_TAG, origin.value)
        with listening_on_loopback():
            self._outlet = lsl.StreamOutlet(info, max_buffered=10)

    def send(self, data_uv: Array) -> None:
        """These are the samples that the headset has taken since the last call, if any."""
        for push in self._sender.feed(data_uv, time.monotonic()):
            samples = np.ascontiguousarray(push.samples.T, dtype=np.float32)
            self._outlet.push_chunk(samples, push.stamps_s.tolist())


def simulated_outlet(sender: str, packet_loss: float, name: str, montage: Montage) -> SenderOutlet:
    """For a simulated rider, whose own channels and rate go through the named stand-in."""
    program = SENDERS[sender](montage.rate_hz)
    program.loss = packet_loss
    return SenderOutlet(program, stream_info(program, name, montage.labels), Origin.SIMULATED)
