"""Finds the spans that a file calls bad, whichever format it is in."""

import re
from bisect import bisect_right
from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from mi_bci_nodes.eeg.recording import MISSING_VALUES, BadSpan, Event, UncheckedRecording

# MNE's `BAD_muscle`, and BrainVision's `Bad Interval/UserDefined`.
_BAD_EVENT = re.compile(r"(?i:bad)(?![a-z])")
# These are also pauses: the samples after them do not continue those before.
_PAUSES = ("bad_acq_skip", "bad_disconnection", MISSING_VALUES)
TRIAL_START, REJECTED_TRIAL = "768", "1023"
"""Event codes of GDF."""
_SHORTEST_MISSING_S = 0.1
"""A few lost samples spoil only the windows that hold them, and not a whole trial."""
_SCAN_VALUES = 2**20


def with_bad_spans(source: UncheckedRecording) -> UncheckedRecording:
    """Adds the spans that its events and its missing values show, and a break after each pause."""
    found = (*source.bad_spans, *_annotated(source), *_rejected_trials(source), *_missing(source))
    clipped = {BadSpan(max(s.first, 0), min(s.last, source.samples), s.reason) for s in found}
    spans = sorted(span for span in clipped if span.first < span.last)
    pauses = [span for span in spans if span.reason.lower() in _PAUSES]
    firsts = [pause.first - 1 for pause in pauses]
    # A file may also mark the pause as a new segment, at either end of it. It is still one break.
    breaks = {
        sample
        for sample in source.breaks
        if not (index := bisect_right(firsts, sample)) or sample > pauses[index - 1].last + 1
    }
    breaks |= {pause.last for pause in pauses if pause.first > 0}
    return replace(
        source,
        bad_spans=tuple(spans),
        breaks=tuple(sorted(sample for sample in breaks if 0 < sample < source.samples)),
    )


def is_bad_event(event: Event) -> bool:
    return _BAD_EVENT.match(event.name) is not None


def _annotated(source: UncheckedRecording) -> Iterator[BadSpan]:
    for event in source.events:
        if is_bad_event(event):
            first = round(event.onset_s * source.rate_hz)
            length = max(1, round(event.duration_s * source.rate_hz))
            yield BadSpan(first, first + length, event.name)


def _rejected_trials(source: UncheckedRecording) -> Iterator[BadSpan]:
    """GDF's mark, which survives conversion. Without a duration, it lasts to the next trial."""
    rate_hz = source.rate_hz
    starts = sorted(round(e.onset_s * rate_hz) for e in source.events if e.name == TRIAL_START)
    cues = sorted(
        round(event.onset_s * rate_hz)
        for event in source.events
        if event.name not in (TRIAL_START, REJECTED_TRIAL)
    )
    for event in (event for event in source.events if event.name == REJECTED_TRIAL):
        first = round(event.onset_s * rate_hz)
        later = bisect_right(starts, first)
        if not source.has_gdf_codes and starts[later - 1 : later] != [first]:
            continue
        if event.duration_s >= 1:
            last = first + round(event.duration_s * rate_hz)
        elif later:
            first, last = (*starts[later - 1 : later + 1], source.samples)[:2]
        else:
            cue = bisect_right(cues, first - 1)
            last = (*cues[cue : cue + 1], first)[0] + 1
        yield BadSpan(first, last, "rejected trial")


def _missing(source: UncheckedRecording) -> Iterable[BadSpan]:
    """Where no channel has a value."""
    if not source.may_lack_values:
        return []
    step = max(1, _SCAN_VALUES // len(source.labels))
    edges: list[int] = []
    for start in range(0, source.samples, step):
        lacking = ~np.isfinite(source.read(start, min(start + step, source.samples))).any(axis=0)
        edges += (start + np.flatnonzero(np.diff(lacking, prepend=len(edges) % 2))).tolist()
    return [
        BadSpan(first, last, MISSING_VALUES)
        for first, last in zip(edges[::2], [*edges[1::2], source.samples], strict=False)
        if last - first >= _SHORTEST_MISSING_S * source.rate_hz
    ]
