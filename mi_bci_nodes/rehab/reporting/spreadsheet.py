"""The report as CSV: a row for each trial, and a row for each session and cue."""

import csv
import io
from collections.abc import Iterable, Sequence
from itertools import product

from mi_bci_nodes.eeg.bands import RHYTHMS_HZ
from mi_bci_nodes.rehab.log import SessionLog
from mi_bci_nodes.rehab.reporting.outcomes import cues_of, erd_percent, figures, sites_of

_ABOUT = ("session", "started", "name", "notes", "plan", "eeg")
_TRIAL = ("trial", "block", "cue", "label", "answer", "moved", "detection_s", "threshold", "halt")
_MOTION = ("commanded_deg", "measured_deg", "following_error_deg", "resisted", "limits")
"""These come last, so that every older column keeps its place."""
_SUMMARY = ("cue", "trials", "successes", "chance", "p_value", "median_detection_s")


def trials_csv(sessions: Sequence[SessionLog]) -> bytes:
    columns = _erd_columns(sessions)
    rows = (
        (
            *_about(session),
            *(getattr(entry, name) for name in _TRIAL),
            *(entry.erd_percent.get(site, {}).get(band) for site, band in columns.values()),
            *(getattr(entry, name) for name in _MOTION),
        )
        for session in sessions
        for entry in session.entries
    )
    return _csv((*_ABOUT, *_TRIAL, *columns, *_MOTION), rows)


def summary_csv(sessions: Sequence[SessionLog]) -> bytes:
    columns = _erd_columns(sessions)
    rows = []
    for session in sessions:
        for cue in cues_of(session.entries):
            cued = [entry for entry in session.answered if entry.cue == cue]
            counts = (len(cued), sum(entry.answer == entry.label for entry in cued))
            one = figures(session.entries, cue)
            odds = (one.chance, one.p_value, one.detection_s) if one else (None,) * 3
            changes = (erd_percent(cued, cue, *column) for column in columns.values())
            rows.append((*_about(session), cue, *counts, *odds, *changes))
    return _csv((*_ABOUT, *_SUMMARY, *columns), rows)


def _about(session: SessionLog) -> tuple[object, ...]:
    head = session.heading
    return session.folder.name, head.started, head.name, head.notes, head.plan["name"], head.eeg


def _erd_columns(sessions: Sequence[SessionLog]) -> dict[str, tuple[str, str]]:
    sites = sites_of(entry for session in sessions for entry in session.entries)
    return {f"{band}_percent_{site}": (site, band) for site, band in product(sites, RHYTHMS_HZ)}


def _csv(header: Sequence[str], rows: Iterable[Sequence[object]]) -> bytes:
    text = io.StringIO()
    # In quotes, text stays one cell even where the spreadsheet splits at semicolons.
    csv.writer(text, quoting=csv.QUOTE_NONNUMERIC).writerows(
        map(_cell, row) for row in (header, *rows)
    )
    # Without the mark, Excel misreads accents.
    return text.getvalue().encode("utf-8-sig", errors="replace")


def _cell(value: object) -> object:
    """A spreadsheet would run text that begins like a formula. An apostrophe keeps it text."""
    if isinstance(value, str):
        formula = value.lstrip().startswith(("=", "+", "-", "@")) or value[:1] in ("\t", "\r")
        return "'" * formula + value.replace("\0", "")
    if isinstance(value, float):
        return round(value, 4)
    return int(value) if isinstance(value, bool) else value
