"""Turns EEG into gestures, faults of the jaw channels, and spans that imagery must ignore."""

from dataclasses import replace

from mi_bci_nodes.causes import Cause, Code
from mi_bci_nodes.eeg.samples import Chunk, Montage
from mi_bci_nodes.gestures.blinks.detector import BlinkDetector
from mi_bci_nodes.gestures.channels import (
    BLINK_CHANNELS,
    CLENCH_CHANNELS,
    HeadSites,
    choose_channel,
    usual_blink_uv,
)
from mi_bci_nodes.gestures.clench import ClenchDetector, Stretch
from mi_bci_nodes.gestures.frames import Framer, Frames
from mi_bci_nodes.gestures.jaw import NO_FAULT, Fault
from mi_bci_nodes.gestures.reading import Gesture, GestureEvent, GestureReading, SignalFault
from mi_bci_nodes.gestures.settings import GestureSettings
from mi_bci_nodes.gestures.vote import LAG_S
from mi_bci_nodes.validation.errors import InputError

LOWEST_RATE_HZ = 120.0
_BROKEN_LAG_S = 0.3


class _Part:
    """What is found in the frames that one reading tells of."""

    def __init__(self) -> None:
        self.events: list[GestureEvent] = []
        self.spoiled: list[tuple[float, float]] = []
        self.fault: Fault | None = None
        self.last: Stretch | None = None


class GestureDetector:
    """Causal, and gives the same events however the samples are cut into chunks."""

    def __init__(self, montage: Montage, settings: GestureSettings) -> None:
        self.clench_channel = choose_channel(montage, settings.clench_channel, CLENCH_CHANNELS)
        self.blink_channel = choose_channel(montage, settings.blink_channel, BLINK_CHANNELS)
        """Empty if there is none: the rider can then stop and arm, but not go forward."""
        if not self.clench_channel:
            detail = (
                f"There is no jaw channel: none of {', '.join(CLENCH_CHANNELS)} is among "
                f"{', '.join(montage.labels)}. Name one near the jaw or temple, as "
                "gestures.clench_channel or with replay's --clench-channel."
            )
            raise InputError(Cause(Code.NO_JAW_ELECTRODE, detail=detail))
        check_rate(montage.rate_hz)
        self.sites = HeadSites.choose(montage, self.clench_channel, self.blink_channel)
        self.notes = self._notes(settings) + self.limits
        self._rate_hz = montage.rate_hz
        self._rows = montage.rows(self.sites.labels)
        self._framer = Framer(montage.rate_hz)
        frame_s = self._framer.frame_s
        self._clench = ClenchDetector(frame_s, self.sites, settings)
        blink_uv = settings.blink_uv or usual_blink_uv(self.blink_channel)
        self._blink = BlinkDetector(frame_s, replace(settings, blink_uv=blink_uv), self.sites)

    def push(self, chunk: Chunk) -> GestureReading:
        return self.push_in_parts(chunk, max(1, chunk.data_uv.shape[1]))[0]

    def push_in_parts(self, chunk: Chunk, samples: int) -> list[GestureReading]:
        """As if it came in parts of so many samples, but sooner.

        The meters and `busy_blinking` are as at the chunk's end.
        """
        count, step = chunk.data_uv.shape[1], self._framer.step
        if chunk.after_gap:
            # The stop path listens straight through a gap, so that lost samples cannot deafen it.
            self._clench.interrupt()
            self._blink.interrupt()
        before = self._clench.stretch()
        parts = [_Part() for _ in range(0, max(1, count), samples)]
        if count and (frames := self._framer.push(chunk.data_uv[self._rows])):
            ends = range(frames.first_end, count, step)
            times_s = [chunk.start_s + end / self._rate_hz for end in ends]
            self._detect(frames, [parts[end // samples] for end in ends], times_s)
        meters = (*self._clench.vote.meter_uv(), self._blink.level_uv, self._blink.threshold_uv)
        readings = []
        for number, part in enumerate(parts, 1):
            before = part.last or before
            fault, electrodes = part.fault or before.fault
            readings.append(
                GestureReading(
                    chunk.start_s + (min(count, number * samples) - 1) / self._rate_hz,
                    tuple(sorted(part.events, key=lambda event: event.time_s)),
                    before.clenching,
                    fault,
                    _merged(part.spoiled),
                    *meters,
                    electrodes,
                    before.weak,
                    self._blink.busy,
                    noise=before.noise,
                )
            )
        return readings

    def _detect(self, frames: Frames, parts: list[_Part], times_s: list[float]) -> None:
        """Each new frame has its part and its time."""
        arming: set[int] = set()
        for stretch in self._clench.push(frames):
            first, end, fault = stretch.first, stretch.end, stretch.fault
            if stretch.gesture:
                parts[first].events.append(GestureEvent(stretch.gesture, times_s[first]))
            if stretch.arming:
                # Arming moves nothing, though the eyes often squeeze with the jaw.
                arming.update(range(first, end))
            broken = fault[0] not in (SignalFault.NONE, SignalFault.SETTLING)
            spoiled_s = _BROKEN_LAG_S if broken else LAG_S * stretch.clenching
            for part, time_s in zip(parts[first:end], times_s[first:end], strict=True):
                part.last = stretch
                if fault is not NO_FAULT:
                    part.fault = fault
                if spoiled_s:
                    part.spoiled.append((time_s - spoiled_s, time_s))
        for frame, blink in self._blink.push(frames, arming):
            part, time_s = parts[frame], times_s[frame]
            part.spoiled.append((time_s - self._blink.lasted_s(blink), time_s))
            if blink.deliberate:
                part.events.append(GestureEvent(Gesture.BLINK, time_s))

    @property
    def limits(self) -> tuple[str, ...]:
        """What a headset with few channels gives up."""
        limits = []
        if len(self.sites.jaw) < 2:
            limits.append(
                f"{self.clench_channel} is the only jaw channel, so a crackling lead could arm "
                "the chair, and no other channel hears the stop if that lead lifts."
            )
        if len(self.sites.labels) < 2:
            limits.append("With one channel, a rubbed reference cannot be told from a clench.")
        if self.blink_channel and not self.sites.far_from_eye:
            limits.append(
                f"No channel is far from {self.blink_channel}, so only its shape tells a jolt "
                "from a blink."
            )
        return tuple(limits)

    def _notes(self, settings: GestureSettings) -> tuple[str, ...]:
        notes = []
        if not settings.clench_channel and self.clench_channel != CLENCH_CHANNELS[0]:
            notes.append(f"There is no F8, so the clench is read on {self.clench_channel}.")
        if not self.blink_channel:
            notes.append(
                f"There is none of {', '.join(BLINK_CHANNELS)}, so no blink is read. "
                "Name one near the eyes, as gestures.blink_channel."
            )
        elif not settings.blink_channel and self.blink_channel != BLINK_CHANNELS[0]:
            notes.append(f"There is no FC4, so the blink is read on {self.blink_channel}.")
        return tuple(notes)


def check_rate(rate_hz: float) -> None:
    if rate_hz < LOWEST_RATE_HZ:
        detail = (
            f"A clench cannot be heard at {rate_hz:g} samples a second. "
            f"Set the headset to {LOWEST_RATE_HZ:g} or more."
        )
        raise InputError(Cause(Code.RATE_TOO_LOW, detail=detail))


def _merged(spans: list[tuple[float, float]]) -> tuple[tuple[float, float], ...]:
    merged: list[tuple[float, float]] = []
    for start_s, end_s in sorted(spans):
        if merged and start_s <= merged[-1][1]:
            merged[-1] = merged[-1][0], max(end_s, merged[-1][1])
        else:
            merged.append((start_s, end_s))
    return tuple(merged)
