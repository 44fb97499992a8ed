"""Logs of versions 1 and 2, which have a line for each trial, up to its first halt."""

from collections.abc import Iterable

import msgspec

from mi_bci_nodes.causes import Cause, Code
from mi_bci_nodes.therapy.record.events import Limited, Rhythms
from mi_bci_nodes.therapy.record.tally import Halt, Tally
from mi_bci_nodes.therapy.record.trial import Trial
from mi_bci_nodes.therapy.status import Phase


class Entry(msgspec.Struct, gc=False):
    """Version 1 lacks each field that has a default here."""

    trial: int
    block: int
    onset_s: float
    cue: str
    label: str
    answer: str
    moved: bool
    detection_s: float | None
    threshold: float
    halt: str
    erd_percent: Rhythms
    commanded_deg: float | None = None
    measured_deg: float | None = None
    following_error_deg: float | None = None
    resisted: str = ""
    limits: str = ""


def tally_of(entries: Iterable[Entry]) -> Tally:
    tally = Tally()
    limits: set[str] = set()
    for entry in entries:
        trial = _trial(entry)
        tally.keep(trial)
        during = Phase.MOVING if trial.triggered else Phase.IMAGERY
        tally.halts += [Halt(None, entry.trial, during, cause) for cause in trial.halts]
        before, limits = limits, set(filter(None, entry.limits.split(",")))
        for joint, _, angle in (pair.partition("=") for pair in sorted(limits - before)):
            tally.limits.append((entry.trial, Limited(0.0, joint, float(angle), None)))
    return tally


def _trial(entry: Entry) -> Trial:
    code = Code.RESISTED if entry.resisted else Code.UNKNOWN
    return Trial(
        entry.trial,
        entry.block,
        entry.cue,
        entry.label,
        entry.threshold,
        entry.limits,
        limited=bool(entry.limits),
        imagery_s=entry.onset_s,
        decided_s=entry.onset_s + (entry.detection_s or 0.0),
        answer=entry.answer,
        halts=(Cause(code, entry.resisted, entry.halt),) if entry.halt else (),
        moved=entry.moved,
        commanded_deg=entry.commanded_deg,
        measured_deg=entry.measured_deg,
        following_error_deg=entry.following_error_deg,
        erd_percent=entry.erd_percent,
    )
