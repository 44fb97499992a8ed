"""Stand-ins for the programs that send a headset's EEG over LSL, each with its habits and faults.

They read no clock, so the same ones serve in virtual time and behind a real LSL outlet. Each class
names the source that it was written from.
"""

import math
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from mi_bci_nodes.eeg.samples import Array


@dataclass(frozen=True)
class Push:
    """One call of the sender's LSL outlet."""

    samples: Array
    """Columns by samples, as the stream has them."""
    stamps_s: Array
    taken_s: float
    """When the newest sample was really taken, which no receiver is told."""


@dataclass(frozen=True)
class _Packet:
    index: int
    data_uv: Array
    taken_s: float


class Sender:
    """A plain program: it sends each packet from the radio at once, stamped as it leaves.

    `feed` it the samples that the headset takes, and send what it returns.
    """

    name: ClassVar[str] = "EEG"
    kind: ClassVar[str] = "EEG"
    source_id: ClassVar[str] = "headset-1"
    unit: ClassVar[str] = ""
    has_labels: ClassVar[bool] = True
    electrodes: ClassVar[tuple[str, ...]] = ("F7", "F8", "FC4")
    usual_rate_hz: ClassVar[float] = 128.0
    packet_samples: ClassVar[int] = 4
    offset_uv: ClassVar[float] = 0.0
    before: ClassVar[tuple[str, ...]] = ()
    after: ClassVar[tuple[str, ...]] = ()
    """The columns on each side of the EEG."""

    def __init__(self, rate_hz: float | None = None, seed: int = 0) -> None:
        self.rate_hz = rate_hz or self.usual_rate_hz
        self.loss = 0.0
        """The share of packets that the radio loses."""
        self._rng = np.random.default_rng(seed)
        self._unpacked: Array | None = None
        self._packets = 0

    def columns(self, electrodes: tuple[str, ...] = ()) -> tuple[str, ...]:
        return (*self.before, *(electrodes or self.electrodes), *self.after)

    def feed(self, data_uv: Array, now_s: float) -> list[Push]:
        """`data_uv` is channels by samples, the last of which was taken at `now_s`."""
        held = data_uv if self._unpacked is None else np.hstack([self._unpacked, data_uv])
        pushes: list[Push] = []
        while held.shape[1] >= self.packet_samples:
            packed, held = held[:, : self.packet_samples], held[:, self.packet_samples :]
            packet = _Packet(self._packets, packed, now_s - held.shape[1] / self.rate_hz)
            self._packets += 1
            if not self.loss or self._rng.random() >= self.loss:
                pushes += self._receive(packet, now_s)
        self._unpacked = held
        return pushes + list(self._tick(now_s))

    def _receive(self, packet: _Packet, now_s: float) -> Iterator[Push]:
        yield self._leaving(self._laid_out(packet), now_s, packet.taken_s)

    def _tick(self, now_s: float) -> Iterator[Push]:
        return iter(())

    def _counter(self, packet: _Packet) -> Array:
        """Each sample's place in all that the headset has taken."""
        return packet.index * self.packet_samples + np.arange(self.packet_samples, dtype=float)

    def _laid_out(self, packet: _Packet) -> Array:
        def extra(label: str) -> Array:
            return self._counter(packet) if "Counter" in label else np.zeros(self.packet_samples)

        eeg = packet.data_uv + self.offset_uv
        return np.vstack([*map(extra, self.before), eeg, *map(extra, self.after)])

    def _leaving(self, samples: Array, now_s: float, taken_s: float) -> Push:
        """LSL stamps a chunk's last sample with the time, and counts back at the declared rate."""
        stamps_s = now_s - np.arange(samples.shape[1])[::-1] / self.rate_hz
        return Push(samples, stamps_s, taken_s)


class StampsByCount(Sender):
    """Stamps each sample by how many it has sent, so that its stamps stay behind after a loss."""

    _sent = 0
    _started_s: float | None = None

    def _receive(self, packet: _Packet, now_s: float) -> Iterator[Push]:
        self._started_s = now_s if self._started_s is None else self._started_s
        numbers = self._sent + np.arange(self.packet_samples)
        self._sent += self.packet_samples
        stamps_s = self._started_s + numbers / self.rate_hz
        yield Push(self._laid_out(packet), stamps_s, packet.taken_s)


class OpenBciGui(Sender):
    """For each frame that it draws, it sends 1/25 s of samples from a queue that has no bound.

    Source: W_Networking.pde and NetworkStreamOut.pde in github.com/OpenBCI/OpenBCI_GUI.
    """

    name, source_id, has_labels = "obci_eeg1", "openbcigui", False
    electrodes = ("Fp1", "Fp2", "C3", "C4", "P7", "P8", "O1", "O2")
    usual_rate_hz, packet_samples, offset_uv = 250.0, 1, -30_000.0

    def __init__(self, rate_hz: float | None = None, seed: int = 0) -> None:
        super().__init__(rate_hz, seed)
        self.frames_hz = 60.0
        self.frame_jitter_s = 0.0
        """The standard deviation of the time that one frame takes."""
        self.chunk_samples = round(self.rate_hz / 25)
        self._queue: deque[_Packet] = deque()
        self._frame_s = -math.inf

    def _receive(self, packet: _Packet, now_s: float) -> Iterator[Push]:
        self._queue.append(packet)
        return iter(())

    def _tick(self, now_s: float) -> Iterator[Push]:
        self._frame_s = max(self._frame_s, now_s - 0.1)
        while self._frame_s <= now_s:
            drawn_s = self._frame_s
            self._frame_s += max(0.002, self._rng.normal(1 / self.frames_hz, self.frame_jitter_s))
            if len(self._queue) >= self.chunk_samples:
                chunk = [self._queue.popleft() for _ in range(self.chunk_samples)]
                samples = np.hstack([one.data_uv for one in chunk]) + self.offset_uv
                yield self._leaving(samples, drawn_s, chunk[-1].taken_s)


class MuseLsl(Sender):
    """Stamps by a line that it fits to its sample index. One lost packet advances that by three.

    Source: muse.py and lsl_outlet.py in github.com/alexandrebarachant/muse-lsl.
    """

    name, source_id, unit = "Muse", "Muse00:55:DA:00:00:01", "microvolts"
    electrodes = ("TP9", "AF7", "AF8", "TP10")
    after: ClassVar[tuple[str, ...]] = ("Right AUX",)
    usual_rate_hz, packet_samples = 256.0, 12

    def __init__(self, rate_hz: float | None = None, seed: int = 0) -> None:
        super().__init__(rate_hz, seed)
        self._started_s: float | None = None
        self._index, self._last_packet = 0, -1
        self._period_s, self._gain = 1 / self.rate_hz, 1e-4

    def _skipped(self, packets_on: int) -> int:
        return self.packet_samples * (packets_on + 1) if packets_on > 1 else 0

    def _receive(self, packet: _Packet, now_s: float) -> Iterator[Push]:
        if self._started_s is None:
            self._started_s = now_s
        else:
            self._index += self._skipped(packet.index - self._last_packet)
        self._last_packet = packet.index
        indices = self._index + np.arange(self.packet_samples)
        self._index += self.packet_samples
        last = float(indices[-1])
        weight = self._gain * last**2
        self._gain *= (1 - 2 * weight) / (1 - weight)
        self._period_s += self._gain * last * (now_s - self._started_s - last * self._period_s)
        stamps_s = self._started_s + self._period_s * indices
        yield Push(self._laid_out(packet), stamps_s, packet.taken_s)


class MuseLslAthena(MuseLsl):
    """The same fit, but it counts no loss at all. Source: athena.py, in muse-lsl too."""

    after = ()
    packet_samples = 4

    def _skipped(self, packets_on: int) -> int:
        return 0


class EmotivPro(Sender):
    """Sends single samples, or chunks of 4 to 256, with a counter that wraps each second.

    Source: the README of github.com/Emotiv/labstreaminglayer. The program itself is closed, so the
    source id and the way of stamping are not known. This assumes the least helpful of each.
    """

    name, source_id = "EmotivDataStream-EEG", ""
    electrodes = (
        *("AF3", "F7", "F3", "FC5", "T7", "P7", "O1"),
        *("O2", "P8", "T8", "FC6", "F4", "F8", "AF4"),
    )
    before, after = ("Timestamp", "Counter", "Interpolate"), ("HardwareMarker", "Markers")
    packet_samples, offset_uv = 1, 4200.0

    def __init__(self, rate_hz: float | None = None, seed: int = 0) -> None:
        super().__init__(rate_hz, seed)
        self.chunk_samples = 4
        self._chunk: list[Array] = []

    def _counter(self, packet: _Packet) -> Array:
        return super()._counter(packet) % self.rate_hz

    def _receive(self, packet: _Packet, now_s: float) -> Iterator[Push]:
        self._chunk.append(self._laid_out(packet))
        if len(self._chunk) >= self.chunk_samples:
            chunk, self._chunk = self._chunk, []
            yield self._leaving(np.hstack(chunk), now_s, packet.taken_s)


class Unicorn(Sender):
    """Sends 17 unlabelled columns, sample by sample. Its amplifier passes offsets up to 750 mV.

    Source: MainUI.cs in github.com/unicorn-bi/Unicorn-Network-Interfaces-Hybrid-Black.
    """

    name = source_id = "UN-2024.01.01"
    kind, has_labels = "Data", False
    electrodes = ("Fz", "C3", "Cz", "C4", "Pz", "PO7", "Oz", "PO8")
    after = (
        *("AccX", "AccY", "AccZ", "GyroX", "GyroY", "GyroZ"),
        *("Battery", "Counter", "Validation"),
    )
    usual_rate_hz, packet_samples, offset_uv = 250.0, 1, 250_000.0


class ActiChamp(Sender):
    """A research amplifier on a cable, with labels, units and a counter.

    Source: mainwindow.cpp and actiCHamp.cfg in github.com/brain-products/LSL-actiCHamp.
    """

    name, source_id, unit = "actiCHamp-123", "123", "microvolts"
    electrodes = (
        *("Fp1", "Fz", "F3", "F7", "F9", "FC5", "FC1", "C3", "T7", "CP5", "CP1"),
        *("Pz", "P3", "P7", "P9", "O1", "Oz", "O2", "P10", "P8", "P4", "CP2"),
        *("CP6", "T8", "C4", "Cz", "FC2", "FC6", "F10", "F8", "F4", "Fp2"),
    )
    after = ("Markers", "SampleCounter")
    usual_rate_hz, packet_samples = 500.0, 10


SENDERS: dict[str, type[Sender]] = {
    "plain": Sender,
    "stamps_by_count": StampsByCount,
    "openbci_gui": OpenBciGui,
    "muse_lsl": MuseLsl,
    "muse_lsl_athena": MuseLslAthena,
    "emotiv_pro": EmotivPro,
    "unicorn": Unicorn,
    "actichamp": ActiChamp,
}
