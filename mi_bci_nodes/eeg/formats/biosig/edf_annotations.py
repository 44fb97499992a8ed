"""The annotations of EDF+ and BDF+, and the pauses that they show.

MNE's reader misplaces the events after a pause. It also misreads Nihon Kohden's files, which
leave out the zero byte after the time that opens each record.
"""

import re
from collections.abc import Iterable, Iterator

import numpy as np

from mi_bci_nodes.eeg.recording import Event
from mi_bci_nodes.validation.errors import InputError
from mi_bci_nodes.validation.text import decoded

_STAMP = re.compile(rb"([+-]\d{1,12}(?:\.\d*)?)(?:\x15(\d{1,12}(?:\.\d*)?)?)?")
_SHORTEST_PAUSE_S = 0.002


def read_annotations(
    records: Iterable[bytes], record_s: float, sample_s: float, *, discontinuous: bool
) -> tuple[list[Event], list[float]]:
    """The events, and where recording resumed after each pause, both timed by counting samples.

    `records` holds the bytes of each record's annotation channels.
    """
    starts_s: list[float] = []
    events: list[Event] = []
    for record in records:
        found = [event for part in record.split(b"\0") if part for event in _parse(part)]
        if found and not found[0].name and (discontinuous or not starts_s):
            starts_s.append(found[0].onset_s)
        else:
            starts_s.append(starts_s[-1] + record_s if starts_s else 0.0)
        events += [event for event in found if event.name]
    if not starts_s:
        return [], []
    pauses_s = np.diff(starts_s) - record_s
    if np.any(pauses_s < -record_s / 2):
        raise InputError("The times of its records (EDF+D) run backwards. Export it again.")
    # Each unbroken part: its start by the file's clock, and its start and end by counting.
    firsts = np.append(0, np.flatnonzero(pauses_s > _SHORTEST_PAUSE_S) + 1)
    clock_s, counted_s = np.array(starts_s)[firsts], firsts * record_s
    ends_s = np.append(counted_s[1:] - sample_s, len(starts_s) * record_s)

    def counted(time_s: float) -> float:
        part = max(int(np.searchsorted(clock_s, time_s, "right")) - 1, 0)
        return float(min(counted_s[part] + max(time_s - clock_s[part], 0), ends_s[part]))

    placed = [
        Event(event.name, onset_s, round(counted(end_s) - onset_s, 9))
        for event in _once_for_all_channels(events)
        if (end_s := event.onset_s + event.duration_s) >= starts_s[0]
        and event.onset_s <= starts_s[-1] + record_s
        for onset_s in [counted(event.onset_s)]
    ]
    return placed, counted_s[1:].tolist()


def _parse(annotation_list: bytes) -> Iterator[Event]:
    """One time with its texts. An empty text is the time of the record itself."""
    first, *texts = annotation_list.removesuffix(b"\x14").split(b"\x14")
    stamp = _STAMP.fullmatch(first)
    if stamp is None:
        return
    for index, text in enumerate(texts):
        unterminated = not texts[0] and index + 1 < len(texts)
        if unterminated and (later := _STAMP.fullmatch(text)):
            stamp = later
        else:
            yield Event(decoded(text).text, float(stamp[1]), float(stamp[2] or 0))


def _once_for_all_channels(events: list[Event]) -> list[Event]:
    """MNE writes an annotation of several channels once for each, as `BAD_pop@@C3`."""
    of_channels = (
        Event(event.name.partition("@@")[0], event.onset_s, event.duration_s)
        for event in events
        if "@@" in event.name
    )
    return [*(event for event in events if "@@" not in event.name), *dict.fromkeys(of_channels)]
