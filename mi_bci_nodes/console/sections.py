"""Turns the stack's values into the page's sections."""

from collections.abc import Mapping, Sequence
from dataclasses import fields, replace
from typing import TYPE_CHECKING, Any

import msgspec
import numpy as np

from mi_bci_nodes.causes import Cause
from mi_bci_nodes.console.screen import Screen
from mi_bci_nodes.console.signal_check import (
    FILTERS_HZ,
    Graded,
    View,
    filtered,
    grade_contacts,
    spectrum,
)
from mi_bci_nodes.eeg.samples import Array, Chunk, Montage
from mi_bci_nodes.gestures.reading import Gesture, GestureReading
from mi_bci_nodes.safety.settings import DriveSettings
from mi_bci_nodes.therapy.status import TherapyStatus

if TYPE_CHECKING:
    from _typeshed import DataclassInstance

_SHOWN_S = 4
_SETTLING_S = 1
"""Kept before what is shown, for the filters to settle in."""
_SHOWN_HZ = 128
_MOST_TRACES = 16
_TRACE_PERIOD_S = 0.1
_CONTACT_PERIOD_S = 0.5
_LARGEST = 9999
FRESH_S = 0.7
"""For so long, what a stream last showed stays on the page."""


def plain(record: "DataclassInstance") -> dict[str, object]:
    """A flat dataclass as JSON takes it."""
    return {item.name: _plain(getattr(record, item.name)) for item in fields(record)}


def _plain(value: object) -> object:
    if isinstance(value, Cause):
        return value.for_page()
    return msgspec.to_builtins(value)


def steering_setup(drive: DriveSettings, *, is_therapy: bool) -> dict[str, object]:
    return {
        "no_lidar": not (is_therapy or drive.use_lidar),
        "no_confirming": not (is_therapy or drive.confirm),
        "ways": drive.finds_ways,
        "highlight_s": drive.highlight_s,
    }


def therapy_section(status: TherapyStatus) -> dict[str, object]:
    failure = status.asking.failure if status.asking else None
    return {**plain(status), "is_well": status.is_well, "notice": _plain(failure)}


def show_problems(screen: Screen, *causes: Cause | None) -> None:
    """What is wrong with the headset or the recording, as only they can tell."""
    screen.show("problems", [cause.for_page() for cause in causes if cause] or None)


def traces(labels: Sequence[str], data: Array) -> dict[str, object]:
    """Whole numbers about each row's middle. With too many rows, those near the motor cortex."""
    rows = sorted(_motor_cortex_first(labels)[:_MOST_TRACES])
    shown = np.nan_to_num(data[rows], posinf=0, neginf=0)
    shown = np.clip(shown - shown.mean(axis=1, keepdims=True), -_LARGEST, _LARGEST)
    return {"labels": [labels[row] for row in rows], "rows": shown.round().astype(int).tolist()}


def levels(reading: GestureReading) -> dict[str, object]:
    return {
        "muscle": [round(reading.muscle_uv, 1), round(reading.muscle_threshold_uv, 1)],
        "blink": [round(abs(reading.blink_uv), 1), round(reading.blink_threshold_uv, 1)],
    }


class GestureLights:
    """Shows the levels, and counts each gesture, so that a page that skips frames misses none."""

    def __init__(self, screen: Screen) -> None:
        self._screen = screen
        self._counts = {gesture.value: 0 for gesture in Gesture}

    def push(self, reading: GestureReading) -> None:
        for event in reading.events:
            self._counts[event.kind.value] += 1
        self._screen.show("gestures", self._counts)
        self._screen.show("levels", levels(reading))
        self._screen.vouch(FRESH_S, "levels")


class EegPanel:
    """Keeps the last seconds of a stream, and shows them with each electrode's contact."""

    def __init__(self, screen: Screen, montage: Montage, source: str) -> None:
        self.montage = montage
        self._screen = screen
        self._pieces: list[Array] = []
        self._traced_s = self._judged_s = self._end_s = -np.inf
        labels = montage.labels
        near = _motor_cortex_first(labels)
        starts = range(0, len(near), _MOST_TRACES)
        self._groups = [sorted(near[first : first + _MOST_TRACES]) for first in starts]
        self._view = View()
        self.grades: list[Graded] = []
        screen.show("source", f"{source} · {len(labels)} channels · {montage.rate_hz:g} Hz")
        self.choose_view({})

    def choose_view(self, form: Mapping[str, Any]) -> bool:
        """The page's controls. What the form leaves out, or gets wrong, stays as it is."""
        allowed = {
            "filter": tuple(FILTERS_HZ),
            "notch": (False, True),
            "group": tuple(range(len(self._groups))),
        }
        chosen: dict[str, Any] = {
            name: choices[choices.index(form[name])]
            for name, choices in allowed.items()
            if form.get(name) in choices
        }
        self._view = replace(self._view, **chosen)
        labels = self.montage.labels
        groups = [f"{labels[rows[0]]} … {labels[rows[-1]]}" for rows in self._groups]
        self._screen.show("view", {**plain(self._view), "groups": groups})
        return True

    def push(self, chunk: Chunk) -> None:
        self._screen.vouch(FRESH_S, "raw", "spectrum", "contacts", "quality")
        if chunk.start_s - self._end_s > FRESH_S:
            self._pieces, self.grades = [], []
        self._end_s = chunk.start_s + chunk.data_uv.shape[1] / self.montage.rate_hz
        self._pieces.append(chunk.data_uv)
        if abs(chunk.start_s - self._traced_s) < _TRACE_PERIOD_S:
            return
        self._traced_s = chunk.start_s
        rate_hz, view = self.montage.rate_hz, self._view
        kept = np.hstack(self._pieces)[:, -round((_SHOWN_S + _SETTLING_S) * rate_hz) :]
        self._pieces = [kept]
        if kept.shape[1] < rate_hz:
            return
        rows, shown = self._groups[view.group], round(_SHOWN_S * rate_hz)
        labels = [self.montage.labels[row] for row in rows]
        recent = filtered(kept[rows], rate_hz, view)[:, -shown:]
        step = max(1, round(rate_hz / _SHOWN_HZ))
        blocks = recent[:, recent.shape[1] % step :].reshape(len(rows), -1, step)
        self._screen.show("raw", traces(labels, blocks.mean(axis=2)))
        if abs(chunk.start_s - self._judged_s) >= _CONTACT_PERIOD_S:
            self._judged_s = chunk.start_s
            self._screen.show("spectrum", spectrum(kept[rows, -shown:], rate_hz))
            self._show_contacts(kept[:, -shown:])

    def _show_contacts(self, data_uv: Array) -> None:
        self.grades = grade_contacts(data_uv, self.montage.rate_hz)
        pairs = list(zip(self.montage.labels, self.grades, strict=True))
        self._screen.show("contacts", [[label, one.contact.value] for label, one in pairs])
        self._screen.show("quality", [[label, one.grade, one.cause] for label, one in pairs])


def _motor_cortex_first(labels: Sequence[str]) -> list[int]:
    return sorted(range(len(labels)), key=lambda row: not labels[row].startswith(("C", "FC", "F8")))
