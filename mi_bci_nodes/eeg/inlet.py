"""Live EEG from one headset, and from no other (safety rule 11)."""

import hashlib
import socket
import time
import weakref

import numpy as np
import pylsl
from pylsl.util import LostError
from pylsl.util import TimeoutError as LslTimeoutError

from mi_bci_nodes.eeg.direct import bridge_board
from mi_bci_nodes.eeg.discovery import (
    StreamDescription,
    describe,
    find_stream,
    is_named,
    visible_streams,
)
from mi_bci_nodes.eeg.freshness import Freshness
from mi_bci_nodes.eeg.outlet import Origin
from mi_bci_nodes.eeg.samples import Array, Chunk
from mi_bci_nodes.eeg.settings import STALE_S, StreamSettings
from mi_bci_nodes.eeg.units import live_swings, microvolts_per_unit, parse_unit
from mi_bci_nodes.errors import InputError

_CONNECT_S = 3.0
_BUFFER_S = 2


class Inlet:
    """Yields only fresh samples, in microvolts, stamped on the steady clock."""

    def __init__(self, settings: StreamSettings, *, simulation: bool, claim: bool = True) -> None:
        if settings.units and not parse_unit(settings.units):
            raise InputError(
                f"Parameter stream.units is {settings.units!r}, but must be V, mV or uV."
            )
        self._settings = settings = bridge_board(settings) if settings.board else settings
        info = find_stream(settings)
        self._source = _source(info)
        try:
            self._inlet, self.stream = self._connect(info)
            self._refuse_if_tagged(simulation)
            self._freshness = Freshness(self.stream.montage.rate_hz)
            self._scale = microvolts_per_unit(self.stream.declared_units, self._first_samples())
        except (LostError, LslTimeoutError) as error:
            raise InputError(f"Stream {info.name()!r} was found, but does not answer.") from error
        if claim and self.stream.origin is Origin.HEADSET:
            weakref.finalize(self, _claim(info).close)
        self._after_gap = False
        self._heard_s = time.monotonic()
        self.problem = ""
        """Why no samples are coming. Empty while they are."""

    def pull(self) -> Chunk | None:
        """Wait briefly for samples. While the stream is lost, look for it instead."""
        try:
            if self._inlet is None:
                self._reconnect()
                return None
            data, stamps = self._pull(self._inlet, timeout_s=0.1)
        except (LostError, LslTimeoutError):
            self._inlet = None
            self._drop("it has ended")
            return None
        now_s = time.monotonic()
        if not len(stamps):
            if now_s - self._heard_s > STALE_S:
                self._drop("it is silent")
            if now_s - self._heard_s > _CONNECT_S:  # A peer that vanished closes no connection.
                self._inlet = None
            return None
        self._heard_s = now_s
        end_s = self._freshness.judge(len(stamps), float(stamps[-1]), now_s)
        if end_s is None:
            self._drop(self._freshness.doubt)
            return None
        start_s = end_s - (len(stamps) - 1) / self.stream.montage.rate_hz
        after_gap, self._after_gap, self.problem = self._after_gap, False, ""
        return Chunk(data * self._scale, start_s, after_gap)

    def _connect(
        self, info: pylsl.StreamInfo
    ) -> tuple[pylsl.StreamInlet | None, StreamDescription]:
        # Left to recover by itself, an inlet would hide the loss.
        inlet = pylsl.StreamInlet(info, max_buflen=_BUFFER_S, recover=False)
        description = describe(inlet.info(_CONNECT_S), self._settings)
        inlet.open_stream(_CONNECT_S)
        return inlet, description

    def _refuse_if_tagged(self, simulation: bool) -> None:
        allowed = simulation or self._settings.allow_played
        if self.stream.origin is not Origin.HEADSET and not allowed:
            raise InputError(
                f"Stream {self.stream.name!r} is {self.stream.origin.value}, not a headset, so it "
                "may not drive real hardware. For a test with the wheels off the floor, give "
                "--allow-played (stream.allow_played)."
            )

    def _first_samples(self) -> Array:
        """Half a second with a live channel in it, from which to judge the scale."""
        wanted = round(self.stream.montage.rate_hz / 2)
        samples = np.empty((len(self.stream.columns), 0))
        deadline_s = time.monotonic() + self._settings.wait_s
        while samples.shape[1] < wanted or not live_swings(samples).size:
            if time.monotonic() > deadline_s:
                what = "only flat or railed channels" if samples.size else "no samples"
                raise InputError(
                    f"Stream {self.stream.name!r} sends {what}. Is the headset on, and in place?"
                )
            data, stamps = self._pull(self._inlet, timeout_s=0.1)
            if len(stamps):  # They count towards the stream's probation.
                self._freshness.judge(len(stamps), float(stamps[-1]), time.monotonic())
            samples = np.hstack([samples, data])[:, -wanted:]
        return samples

    def _pull(self, inlet: pylsl.StreamInlet, timeout_s: float) -> tuple[Array, Array]:
        most = int(self.stream.montage.rate_hz) + 1
        samples, stamps = inlet.pull_chunk(timeout_s, most, min_samples=1, as_numpy=True)
        return samples[:, self.stream.columns].T.astype(np.float64), stamps

    def _reconnect(self) -> None:
        named = [info for info in visible_streams() if is_named(info, self._settings)]
        ours = [info for info in named if _source(info) == self._source]
        if len(ours) == 1:
            try:
                inlet, description = self._connect(ours[0])
            except InputError:
                inlet, description = None, None
            if description == self.stream:
                self._inlet, self._heard_s = inlet, time.monotonic()
                self._freshness = Freshness(self.stream.montage.rate_hz)
                return
        if named:
            self._drop("another source has taken its place; to use that one, start again")

    def _drop(self, why: str) -> None:
        self._after_gap = True
        self.problem = f"No EEG from {self.stream.name!r}: {why}."


def _claim(info: pylsl.StreamInfo) -> socket.socket:
    """LSL feeds every reader, so a clench meant for a practice drive would arm a real chair too.

    The kernel frees the socket's name when this process ends, however it ends.
    """
    key = hashlib.sha256(repr((info.name(), _source(info))).encode()).hexdigest()
    claim = socket.socket(socket.AF_UNIX)
    try:
        claim.bind(f"\0mi-bci-headset-{key}")
    except OSError as error:
        claim.close()
        raise InputError(
            f"The headset {info.name()!r} is in use by another drive, calibration or therapy on "
            "this computer. End that first; it may be the mi-bci service."
        ) from error
    return claim


def _source(info: pylsl.StreamInfo) -> tuple[str, str]:
    """Without a source id, a restarted stream cannot be told from a stranger's."""
    return info.hostname(), info.source_id() or info.uid()
