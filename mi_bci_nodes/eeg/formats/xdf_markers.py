"""Events from the marker streams of an XDF file."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from mi_bci_nodes.eeg.formats.markers import code_name, is_marker
from mi_bci_nodes.eeg.formats.xdf_chunks import EEG_TYPES
from mi_bci_nodes.eeg.labels import is_auxiliary
from mi_bci_nodes.eeg.recording import OTHER_CLOCK, Event
from mi_bci_nodes.eeg.samples import Array

_MARKER_WORD = re.compile(r"marker|trigger|event|stim|\bcues?\b", re.IGNORECASE)
_SLOWEST_SAMPLED_HZ = 10.0
_OTHER_CLOCK_S = 60.0


def xml_text(element: Any, *names: str) -> str:
    """The text of an element within what pyxdf made of XML, or "" if there is none."""
    found = xml_child(element, *names)
    return found.strip() if isinstance(found, str) else ""


def xml_child(element: Any, *names: str) -> Any:
    for name in names:
        element = element[name][0] if isinstance(element, dict) and element.get(name) else None
    return element


def holds_markers(info: Any) -> bool:
    kind, numbers = xml_text(info, "type").lower(), xml_text(info, "channel_format")
    if numbers == "string" or _MARKER_WORD.search(kind):
        return True
    count, irregular = int(xml_text(info, "channel_count")), not _rate_hz(info)
    if kind in EEG_TYPES:  # Some senders give every stream this type.
        return irregular and count == 1
    if count <= 4 and _MARKER_WORD.search(xml_text(info, "name")):
        return True
    # Of the other streams without a rate, a battery's level or a pointer's place is no marker.
    codes = count == 1 or (numbers.startswith("int") and not kind)
    return irregular and codes and (is_marker(kind) or not is_auxiliary(kind))


def marker_events(
    streams: Sequence[Any], times_s: Array, breaks: Sequence[int], rate_hz: float
) -> tuple[list[Event], list[str]]:
    """The markers, each at its place among the samples, and warnings of those that have none."""
    events, notes, outside = [], [], 0
    before_break = {sample - 1 for sample in breaks}
    for stream in (each for each in streams if holds_markers(each["info"])):
        stamps_s, names = _named(stream)
        away_s = np.maximum(times_s[0] - stamps_s, stamps_s - times_s[-1])
        if len(names) > 1 and away_s.min() > _OTHER_CLOCK_S:
            notes.append(
                f"The {len(names)} markers of {xml_text(stream['info'], 'name')!r} {OTHER_CLOCK}: "
                f"the nearest is {away_s.min():.0f} s from the EEG. They were dropped. Have their "
                "program stamp them with LSL's local_clock()."
            )
            continue
        places = np.interp(stamps_s, times_s, np.arange(len(times_s), dtype=np.float64))
        for name, time_s, place in zip(names, stamps_s, places.tolist(), strict=True):
            if not times_s[0] - 1 / rate_hz <= time_s <= times_s[-1] + 1 / rate_hz:
                outside += 1
            elif name:
                # A cue that came during a dropout must not pass for the start of what follows.
                lost = int(place) in before_break and times_s[int(place) + 1] - time_s > 0.25
                events.append(Event(name, (int(place) if lost else place) / rate_hz))
    notes += [f"Markers from outside the time of the EEG were dropped: {outside}."] * (outside > 0)
    return events, notes


def _rate_hz(info: Any) -> float:
    return float(xml_text(info, "nominal_srate"))


def _named(stream: Any) -> tuple[Array, list[str]]:
    """The time and the name of each marker."""
    stamps_s, rows = stream["time_stamps"], stream["time_series"]
    if not len(rows):
        return stamps_s, []
    is_text, sampled = isinstance(rows, list), _is_sampled(stream)
    values = np.array(rows, dtype=object) if is_text else np.nan_to_num(rows)
    values = values[:, _telling_columns(stream["info"], values, is_text)]
    if sampled:
        changed = np.append(True, (values[1:] != values[:-1]).any(axis=1))
        stamps_s, values = stamps_s[changed], values[changed]
    if is_text:
        names = ["/".join(filter(None, map(str.strip, row))) for row in values]
    else:
        names = [code_name(float(row[0])) or "0" for row in values]
    return stamps_s, ["" if sampled and name == "0" else name for name in names]


def _is_sampled(stream: Any) -> bool:
    """Whether it sends its level at a steady rate. Many declare a rate, and send only events."""
    stamps_s, rate_hz = stream["time_stamps"], _rate_hz(stream["info"])
    steady = rate_hz >= _SLOWEST_SAMPLED_HZ and len(stamps_s) >= _SLOWEST_SAMPLED_HZ
    return steady and len(stamps_s) > 0.25 * rate_hz * np.ptp(stamps_s)


def _telling_columns(info: Any, values: Any, is_text: bool) -> list[int]:
    """The columns that name a marker, and not a count or a time that is sent beside it."""
    columns = list(range(values.shape[1]))
    channels = xml_child(info, "desc", "channels")
    described = channels.get("channel", []) if isinstance(channels, dict) else []
    labelled = [
        at for at in columns[: len(described)] if is_marker(xml_text(described[at], "label"))
    ]
    if is_text:
        return [at for at in columns if not _rises(values[:, at])] or columns
    varying = [at for at in columns if values[:, at].min() != values[:, at].max()]
    if len(labelled) == 1 or (values[:, 0].any() and not _rises(values[:, 0])):
        return labelled[:1] if len(labelled) == 1 else [0]
    return ([at for at in varying if not _rises(values[:, at])] or varying or columns)[:1]


def _rises(column: Any) -> bool:
    try:
        numbers = column.astype(np.float64)
    except ValueError:
        return False
    return len(numbers) > 2 and bool(np.all(numbers[1:] > numbers[:-1]))
