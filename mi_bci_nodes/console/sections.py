"""Turns the stack's values into the page's sections."""

from collections.abc import Sequence
from dataclasses import fields
from enum import Enum
from typing import TYPE_CHECKING

import numpy as np

from mi_bci_nodes.console.screen import Screen
from mi_bci_nodes.eeg.quality import judge_contacts
from mi_bci_nodes.eeg.samples import Array, Chunk, Montage
from mi_bci_nodes.gestures.reading import GestureReading

if TYPE_CHECKING:
    from _typeshed import DataclassInstance

_SHOWN_S = 4
_SHOWN_HZ = 128
_MOST_TRACES = 16
_TRACE_PERIOD_S = 0.1
_CONTACT_PERIOD_S = 0.5
_LARGEST = 9999


def plain(record: "DataclassInstance") -> dict[str, object]:
    """A flat dataclass as JSON takes it."""
    values = {item.name: getattr(record, item.name) for item in fields(record)}
    return {name: one.value if isinstance(one, Enum) else one for name, one in values.items()}


def traces(labels: Sequence[str], data: Array) -> dict[str, object]:
    """Whole numbers about each row's middle. With too many rows, those near the motor cortex."""
    near = sorted(range(len(labels)), key=lambda row: not labels[row].startswith(("C", "FC", "F8")))
    rows = sorted(near[:_MOST_TRACES])
    shown = np.nan_to_num(data[rows], posinf=0, neginf=0)
    shown = np.clip(shown - shown.mean(axis=1, keepdims=True), -_LARGEST, _LARGEST)
    return {"labels": [labels[row] for row in rows], "rows": shown.round().astype(int).tolist()}


def levels(reading: GestureReading) -> dict[str, object]:
    return {
        "muscle": [round(reading.muscle_uv, 1), round(reading.muscle_threshold_uv, 1)],
        "blink": [round(abs(reading.blink_uv), 1), round(reading.blink_threshold_uv, 1)],
    }


class EegPanel:
    """Keeps the last seconds of a stream, and shows them with each electrode's contact."""

    def __init__(self, screen: Screen, montage: Montage, source: str) -> None:
        self.montage = montage
        self._screen = screen
        self._pieces: list[Array] = []
        self._traced_s = self._judged_s = -np.inf
        count = len(montage.labels)
        screen.show("source", f"{source} · {count} channels · {montage.rate_hz:g} Hz")

    def push(self, chunk: Chunk) -> None:
        self._pieces.append(chunk.data_uv)
        if abs(chunk.start_s - self._traced_s) < _TRACE_PERIOD_S:
            return
        self._traced_s = chunk.start_s
        labels, rate_hz = self.montage.labels, self.montage.rate_hz
        recent = np.hstack(self._pieces)[:, -round(_SHOWN_S * rate_hz) :]
        self._pieces = [recent]
        if recent.shape[1] < rate_hz:
            return
        step = max(1, round(rate_hz / _SHOWN_HZ))
        blocks = recent[:, recent.shape[1] % step :].reshape(len(labels), -1, step)
        with np.errstate(invalid="ignore"):
            self._screen.show("raw", traces(labels, blocks.mean(axis=2)))
        if abs(chunk.start_s - self._judged_s) >= _CONTACT_PERIOD_S:
            self._judged_s = chunk.start_s
            contacts = judge_contacts(recent, rate_hz)
            pairs = zip(labels, contacts, strict=True)
            self._screen.show("contacts", [[label, contact.value] for label, contact in pairs])
