"""Live EEG from one headset, and from no other (safety rule 11)."""

from __future__ import annotations

import contextlib
import time
import weakref
from dataclasses import replace

import numpy as np

from mi_bci_nodes.causes import Cause, Code
from mi_bci_nodes.eeg.direct import bridge_board
from mi_bci_nodes.eeg.discovery import (
    HeadsetNotReadyError,
    StreamDescription,
    describe,
    find_stream,
    is_named,
    visible_streams,
)
from mi_bci_nodes.eeg.freshness import LONGEST_CHUNK_S, Freshness
from mi_bci_nodes.eeg.identity import PinnedSource, refuse_unnamed_source
from mi_bci_nodes.eeg.outlet import Origin
from mi_bci_nodes.eeg.samples import Array, Chunk
from mi_bci_nodes.eeg.settings import STALE_S, StreamSettings
from mi_bci_nodes.eeg.units import live_swings, microvolts_per_unit
from mi_bci_nodes.system import locks, lsl
from mi_bci_nodes.validation.errors import InputError

_CONNECT_S = 3.0
_BUFFER_S = 3
_ENDED = Cause(Code.NO_EEG, detail="No EEG from the headset: it has ended.")
_SILENT = Cause(Code.NO_EEG, detail="No EEG from the headset: it is silent.")


class Inlet:
    """Yields only fresh samples, in microvolts, stamped on the steady clock.

    `pinned` is the source of an earlier inlet, which this one must keep to.
    """

    def __init__(
        self,
        settings: StreamSettings,
        *,
        simulation: bool,
        claim: bool = True,
        pinned: PinnedSource | None = None,
    ) -> None:
        if settings.board:
            settings = bridge_board(settings, simulation=simulation)
        self._settings = settings
        self._inlet: lsl.StreamInlet | None = None
        try:
            info, self._inlet, self.stream = (
                self._find_again(pinned, first_uid=pinned.uid)
                if pinned
                else self._connect(find_stream(settings))
            )
            if not simulation:
                self._refuse_if_tagged()
                refuse_unnamed_source(settings, info.hostname())
            self._pin = PinnedSource.of(info, self.stream, time.monotonic())
            is_same = pinned is not None and pinned.uid == info.uid()
            self._freshness = self._new_freshness(pinned.backlog_s if pinned and is_same else 0.0)
            self._scale = microvolts_per_unit(self.stream.declared_units, self._first_samples())
        except (lsl.util.LostError, lsl.util.TimeoutError) as error:
            raise HeadsetNotReadyError(_SILENT) from error
        if claim and self.stream.origin is Origin.HEADSET:
            # LSL feeds every reader, so a clench meant for a practice drive would arm a chair too.
            held = locks.claim(
                "headset",
                (info.name(), (info.hostname(), info.source_id())),
                Cause(Code.HEADSET_IN_USE, info.name()),
            )
            weakref.finalize(self, held.close)
        self._after_gap = False
        self._heard_s = self._trusted_s = time.monotonic()
        self.problem: Cause | None = None
        """Why no samples are coming, with no name in it."""

    def pull(self) -> Chunk | None:
        """Wait briefly for samples. While the stream is lost, look for it instead."""
        try:
            if self._inlet is None:
                self._reconnect()
                return None
            data, end_s = self._pull()
        except (lsl.util.LostError, lsl.util.TimeoutError):
            self._let_go(_ENDED)
            return None
        if not data.size:
            self._mind_silence(time.monotonic() - self._heard_s)
            return None
        if end_s is None:
            self._drop(self._freshness.doubt)
            return None
        self._trusted_s = end_s
        start_s = end_s - (data.shape[1] - 1) / self.stream.montage.rate_hz
        after_gap, self._after_gap, self.problem = self._after_gap, False, None
        return Chunk(data * self._scale, start_s, after_gap)

    @property
    def source(self) -> PinnedSource:
        """What an inlet that replaces this one must know, as of now."""
        return replace(self._pin, heard_s=self._trusted_s, backlog_s=self._freshness.backlog_s)

    @property
    def delivered_hz(self) -> float | None:
        """The rate at which samples have come in the last seconds, if it can be told yet."""
        return self._freshness.delivered_hz

    def sample(self, seconds: float) -> Array:
        """What comes in this time, fresh or not. It is for judging contacts, never for driving."""
        pieces = [np.empty((len(self.stream.columns), 0))]
        deadline_s = time.monotonic() + seconds
        self._after_gap = True
        with contextlib.suppress(lsl.util.LostError, lsl.util.TimeoutError):
            while self._inlet and time.monotonic() < deadline_s:
                pieces.append(self._pull()[0])
        return np.hstack(pieces) * self._scale

    def _mind_silence(self, silence_s: float) -> None:
        if silence_s > _CONNECT_S:  # A peer that vanished closes no connection.
            self._let_go(_SILENT)
        elif silence_s > (LONGEST_CHUNK_S if self._freshness.doubt else STALE_S):
            self._drop(_SILENT)

    def _connect(
        self, info: lsl.StreamInfo
    ) -> tuple[lsl.StreamInfo, lsl.StreamInlet, StreamDescription]:
        # Left to recover by itself, an inlet would hide the loss.
        inlet = lsl.StreamInlet(info, max_buflen=_BUFFER_S, recover=False)
        return info, inlet, describe(inlet.info(_CONNECT_S), self._settings)

    def _find_again(
        self, pinned: PinnedSource, first_uid: str = ""
    ) -> tuple[lsl.StreamInfo, lsl.StreamInlet, StreamDescription]:
        """After `first_uid` the newest is tried, since a program that has hung is still listed."""
        named = [info for info in visible_streams() if is_named(info, self._settings)]
        named.sort(key=lambda one: (one.uid() != first_uid, -one.created_at()))
        for info in filter(pinned.may_be, named):
            with contextlib.suppress(InputError):
                _, inlet, description = self._connect(info)
                started_s = None
                if pinned.needs_start_time(info):
                    on_lsl_clock_s = info.created_at() + inlet.time_correction(_CONNECT_S)
                    started_s = on_lsl_clock_s + time.monotonic() - lsl.local_clock()
                if pinned.accepts(description, started_s):
                    return info, inlet, description
        raise HeadsetNotReadyError(Cause(Code.OTHER_HEADSET) if named else _ENDED)

    def _reconnect(self) -> None:
        try:
            info, inlet, _ = self._find_again(self.source)
        except HeadsetNotReadyError as error:
            self.problem = error.cause
            return
        inlet.open_stream(_CONNECT_S)
        self._inlet, self._heard_s = inlet, time.monotonic()
        if info.uid() != self._pin.uid:  # A queue ends with its program, and not before.
            self._freshness = self._new_freshness()
            self._pin = replace(self._pin, uid=info.uid())

    def _new_freshness(self, backlog_s: float = 0.0) -> Freshness:
        return Freshness(
            self.stream.montage.rate_hz,
            may_queue=self._settings.may_queue,
            has_queue=self._pin.has_queue,
            backlog_s=backlog_s,
        )

    def _refuse_if_tagged(self) -> None:
        if self.stream.origin is not Origin.HEADSET and not self._settings.allow_played:
            raise InputError(
                f"Stream {self.stream.name!r} is {self.stream.origin.value}, not a headset, so it "
                "may not drive real hardware. For a test with the wheels off the floor, give "
                "--allow-played (stream.allow_played)."
            )

    def _first_samples(self) -> Array:
        """Half a second with a live channel in it, from which to judge the scale."""
        assert self._inlet
        self._inlet.open_stream(_CONNECT_S)
        wanted = round(self.stream.montage.rate_hz / 2)
        samples = np.empty((len(self.stream.columns), 0))
        deadline_s = time.monotonic() + max(self._settings.wait_s, _CONNECT_S)
        while samples.shape[1] < wanted or not live_swings(samples).size:
            if time.monotonic() > deadline_s:
                what = "only flat or railed channels" if samples.size else "no samples"
                detail = f"Stream {self.stream.name!r} sends {what}. Is it on, and in place?"
                code = Code.HEADSET_FLAT if samples.size else Code.NO_EEG
                raise HeadsetNotReadyError(Cause(code, detail=detail))
            samples = np.hstack([samples, self._pull()[0]])[:, -wanted:]
        return samples

    def _pull(self) -> tuple[Array, float | None]:
        """The EEG that has come, and when its last sample was taken. None if it is not fresh."""
        assert self._inlet
        stream = self.stream
        most = int(_BUFFER_S * stream.montage.rate_hz) + 1
        samples, stamps_s = self._inlet.pull_chunk(0.1, most, min_samples=1, as_numpy=True)
        data = samples[:, stream.columns].T.astype(np.float64)
        if not len(stamps_s):
            return data, None
        self._heard_s = time.monotonic()
        numbers = None if stream.counter is None else samples[:, stream.counter].astype(np.float64)
        return data, self._freshness.judge(
            len(stamps_s), float(stamps_s[-1]), self._heard_s, stamps_s=stamps_s, numbers=numbers
        )

    def _let_go(self, why: Cause) -> None:
        self._inlet = None
        self._drop(why)

    def _drop(self, why: Cause | None) -> None:
        self._after_gap, self.problem = True, why
