"""Turns EEG into gestures, faults of the jaw channels, and spans that imagery must ignore."""

from dataclasses import replace

from mi_bci_nodes.eeg.samples import Chunk, Montage
from mi_bci_nodes.gestures.blink import BlinkDetector
from mi_bci_nodes.gestures.channels import (
    BLINK_CHANNELS,
    CLENCH_CHANNELS,
    HeadSites,
    choose_channel,
    usual_blink_uv,
)
from mi_bci_nodes.gestures.clench import ClenchDetector
from mi_bci_nodes.gestures.frames import Frame, Framer
from mi_bci_nodes.gestures.jaw import NO_FAULT
from mi_bci_nodes.gestures.reading import Gesture, GestureEvent, GestureReading, SignalFault
from mi_bci_nodes.gestures.settings import GestureSettings
from mi_bci_nodes.validation.errors import InputError

LOWEST_RATE_HZ = 120.0
_BROKEN_LAG_S = 0.3


class GestureDetector:
    """Causal, and gives the same events however the samples are cut into chunks."""

    def __init__(self, montage: Montage, settings: GestureSettings) -> None:
        self.clench_channel = choose_channel(montage, settings.clench_channel, CLENCH_CHANNELS)
        self.blink_channel = choose_channel(montage, settings.blink_channel, BLINK_CHANNELS)
        """Empty if there is none: the rider can then stop and arm, but not go forward."""
        if not self.clench_channel:
            raise InputError(
                f"There is no jaw channel: none of {', '.join(CLENCH_CHANNELS)} is among "
                f"{', '.join(montage.labels)}. Name one near the jaw or temple, as "
                "gestures.clench_channel or with replay's --clench-channel."
            )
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
        count = chunk.data_uv.shape[1]
        if chunk.after_gap:
            # The stop path listens straight through a gap, so that lost samples cannot deafen it.
            self._clench.interrupt()
            self._blink.interrupt()
        events: list[GestureEvent] = []
        spoiled: list[tuple[float, float]] = []
        frames = self._framer.push(chunk.data_uv[self._rows]) if count else []
        fault = NO_FAULT if frames else self._clench.fault
        for frame in frames:
            time_s = chunk.start_s + frame.last_sample / self._rate_hz
            for gesture, spoiled_s in (self._detect_clench(frame), self._see_blink(frame)):
                if gesture:
                    events.append(GestureEvent(gesture, time_s))
                if spoiled_s:
                    _extend(spoiled, time_s - spoiled_s, time_s)
            if self._clench.fault != NO_FAULT:
                fault = self._clench.fault
        return GestureReading(
            time_s=chunk.start_s + (count - 1) / self._rate_hz,
            events=tuple(events),
            clenching=self._clench.clenching,
            fault=fault[0],
            spoiled=tuple(spoiled),
            muscle_uv=self._clench.level_uv,
            muscle_threshold_uv=self._clench.threshold_uv,
            blink_uv=self._blink.level_uv,
            blink_threshold_uv=self._blink.threshold_uv,
            electrodes=fault[1],
            weak_clench=self._clench.weak,
        )

    def _detect_clench(self, frame: Frame) -> tuple[Gesture | None, float]:
        """The gesture that this frame decides, and how many seconds up to it are spoiled."""
        gesture = self._clench.push(frame)
        if self._clench.fault[0] not in (SignalFault.NONE, SignalFault.SETTLING):
            return gesture, _BROKEN_LAG_S
        return gesture, self._clench.lag_s if self._clench.clenching else 0.0

    def _see_blink(self, frame: Frame) -> tuple[Gesture | None, float]:
        if self._clench.arming:
            # Arming moves nothing, though the eyes often squeeze with the jaw.
            self._blink.interrupt()
        blink = self._blink.push(frame)
        if blink is None:
            return None, 0.0
        return (Gesture.BLINK if blink.deliberate else None), self._blink.lasted_s(blink)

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
        raise InputError(
            f"A clench cannot be heard at {rate_hz:g} samples a second. "
            f"Set the headset to {LOWEST_RATE_HZ:g} or more."
        )


def _extend(spans: list[tuple[float, float]], start_s: float, end_s: float) -> None:
    while spans and start_s <= spans[-1][1]:
        start_s = min(start_s, spans.pop()[0])
    spans.append((start_s, end_s))
