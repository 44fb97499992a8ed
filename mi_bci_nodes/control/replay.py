"""The live detectors, decoder and evidence, joined as on the chair but with nothing to drive."""

from dataclasses import replace

import numpy as np

from mi_bci_nodes.decoding.classifier import Classifier
from mi_bci_nodes.decoding.evidence import SIDES, Evidence
from mi_bci_nodes.decoding.frontend import FrontEnd
from mi_bci_nodes.decoding.model import Model
from mi_bci_nodes.decoding.scores import REST
from mi_bci_nodes.decoding.spec import WINDOWS_PER_S
from mi_bci_nodes.eeg.samples import Chunk, Montage
from mi_bci_nodes.errors import InputError
from mi_bci_nodes.gestures.channels import BLINK_CHANNELS, CLENCH_CHANNELS, choose_channel
from mi_bci_nodes.gestures.detector import LOWEST_RATE_HZ, GestureDetector
from mi_bci_nodes.gestures.reading import Gesture, SignalFault
from mi_bci_nodes.gestures.settings import GestureSettings


class Replay:
    """Unlike the chair, it reads what it can from a recording that lacks a stop channel."""

    def __init__(self, montage: Montage, settings: GestureSettings, model: Model | None) -> None:
        self.events: list[tuple[float, str]] = []
        """When each was decided, and its kind."""
        self.faults: list[tuple[float, str]] = []
        self.notes: list[str] = []
        self._rate_hz = montage.rate_hz
        self._turns = _Turns(model, montage) if model else None
        self._fault = SignalFault.NONE
        self._hears_clench = bool(choose_channel(montage, settings.clench_channel, CLENCH_CHANNELS))
        self._detector = self._make_detector(montage, settings)

    def push(self, chunk: Chunk) -> None:
        windows = self._turns.decode(chunk) if self._turns else []
        step = round(self._rate_hz / WINDOWS_PER_S)
        # In small pieces, so that a turn knows of no more spoiled time than it would live.
        for first in range(0, chunk.data_uv.shape[1], step):
            data_uv = chunk.data_uv[:, first : first + step]
            start_s = chunk.start_s + first / self._rate_hz
            self._listen(Chunk(data_uv, start_s, chunk.after_gap and not first))
            until_s = start_s + (data_uv.shape[1] + 0.5) / self._rate_hz
            while self._turns and windows and windows[0][0] <= until_s:
                end_s, p_left, p_right = windows.pop(0)
                if kind := self._turns.weigh(end_s, p_left, p_right):
                    self.events.append((end_s, kind))

    def _listen(self, chunk: Chunk) -> None:
        if self._detector is None:
            return
        reading = self._detector.push(chunk)
        self.events += [
            (event.time_s, event.kind.value)
            for event in reading.events
            if self._hears_clench or event.kind is Gesture.BLINK
        ]
        if self._hears_clench and reading.fault not in (self._fault, *_NO_FAULT):
            self.faults.append((reading.time_s, reading.fault.name.lower()))
        self._fault = reading.fault
        if self._turns:
            if any(event.kind is Gesture.LONG_CLENCH for event in reading.events):
                self._turns.evidence.reset()  # As the supervisor does when it arms.
            for span in reading.spoiled:
                self._turns.evidence.spoil(*span)

    def _make_detector(self, montage: Montage, settings: GestureSettings) -> GestureDetector | None:
        blink_channel = choose_channel(montage, settings.blink_channel, BLINK_CHANNELS)
        if self._turns and not (self._hears_clench or blink_channel):
            self.notes.append(
                "Skipped clenches and blinks: the recording has none of their channels. "
                "Name them with --clench-channel and --blink-channel."
            )
            return None
        if self._turns and montage.rate_hz < LOWEST_RATE_HZ:
            self.notes.append(f"Skipped clenches and blinks: they need {LOWEST_RATE_HZ:g} Hz.")
            return None
        if blink_channel and not self._hears_clench:
            self.notes.append(
                "Skipped clenches: the recording has no stop channel. "
                "Name one with --clench-channel."
            )
            settings = replace(settings, clench_channel=blink_channel)
        detector = GestureDetector(montage, settings)
        self.notes += detector.notes
        return detector


_NO_FAULT = (SignalFault.NONE, SignalFault.SETTLING)


class _Turns:
    def __init__(self, model: Model, montage: Montage) -> None:
        imagery = tuple(name for name in model.classes if name != REST)
        names = SIDES if set(SIDES) <= set(imagery) else imagery
        if len(names) != len(SIDES):
            raise InputError(
                f"The model's classes are {', '.join(imagery)}, and steering takes two. "
                "Train it with --events left=…,right=…."
            )
        self._names = dict(zip(SIDES, names, strict=True))
        self._columns = [model.classes.index(name) for name in names]
        self._window_s = model.window_s
        self._front_end = FrontEnd(model, montage)
        self._classifier = Classifier(model)
        self.evidence = Evidence.calibrated(model.thresholds)

    def decode(self, chunk: Chunk) -> list[tuple[float, float, float]]:
        """The end of each window that the chunk completes, and its two probabilities."""
        windows = self._front_end.push(chunk)
        if not windows:
            return []
        shares = self._classifier.probabilities(np.array([window.data for window in windows]))
        sides = shares[:, self._columns].tolist()
        return [(one.end_s, p[0], p[1]) for one, p in zip(windows, sides, strict=True)]

    def weigh(self, end_s: float, p_left: float, p_right: float) -> str | None:
        side = self.evidence.push(p_left, p_right, end_s - self._window_s, end_s)
        return self._names[side] if side else None
