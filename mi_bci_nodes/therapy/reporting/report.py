"""Writes each session's report, one of them all, and the spreadsheets, from the logs alone."""

import contextlib
from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path

from jinja2 import Template

from mi_bci_nodes.causes import sentence
from mi_bci_nodes.reporting.pages import render, templates
from mi_bci_nodes.system.atomic_files import write_atomically
from mi_bci_nodes.therapy.hemisphere import hemisphere
from mi_bci_nodes.therapy.record.folders import session_folders
from mi_bci_nodes.therapy.record.log import LOG, read_session
from mi_bci_nodes.therapy.reporting.outcomes import Outcomes, SessionFigures
from mi_bci_nodes.therapy.reporting.spreadsheet import halts_csv, summary_csv, trials_csv
from mi_bci_nodes.therapy.reporting.trend import trend_charts
from mi_bci_nodes.validation.errors import InputError

REPORT = "report.html"
SPREADSHEETS = {
    "trials.csv": ("Trials", trials_csv),
    "summary.csv": ("Sessions", summary_csv),
    "halts.csv": ("Halts", halts_csv),
}
_SIGNIFICANT = 0.05
_DURING = {
    "rest": "Rest",
    "cue": "The cue",
    "imagery": "Imagery",
    "moving": "The movement",
    "returning": "A return to rest",
    "checking": "The range check",
    "pause": "A break",
    "halted": "A halt",
    "done": "The end",
}


def write_reports(folder: Path) -> tuple[Path, list[str]]:
    """Returns the report of all the sessions, and why any was left out."""
    sessions, complaints = [], []
    for path in session_folders(folder):
        try:
            if not (log := read_session(path)).is_empty:
                sessions.append(SessionFigures(log))
        except InputError as error:
            complaints.append(str(error))
    if not sessions:
        raise InputError(" ".join([f"There is no session to report in {folder}.", *complaints]))
    for name, (_, write) in SPREADSHEETS.items():
        _keep(folder / name, write(sessions))
    for session in sessions:
        _keep(session.log.folder / REPORT, _page(session, notices=(), trend=()))
    _keep(folder / REPORT, _page_of_all(sessions, complaints))
    return folder / REPORT, complaints


def write_missing_reports(folder: Path) -> None:
    """As after a power cut. It must never keep a new session from beginning."""
    with contextlib.suppress(InputError, OSError):
        if any(map(_lacks_report, session_folders(folder))):
            write_reports(folder)


def _lacks_report(session: Path) -> bool:
    """The report of all the sessions is written last, so it vouches for the others."""
    reports = (session / REPORT, session.parent / REPORT)
    try:
        logged_s = (session / LOG).stat().st_mtime
        is_there = all(one.exists() and one.stat().st_mtime >= logged_s for one in reports)
        return not is_there and not read_session(session).is_empty
    except (InputError, OSError):
        return False


def _keep(path: Path, content: bytes) -> None:
    """Most reports stay as they are, and waiting for the disk would take the longest."""
    if path.is_file() and path.read_bytes() == content:
        path.touch()
    else:
        write_atomically(path, content, private=True)


def _page_of_all(sessions: Sequence[SessionFigures], complaints: Sequence[str]) -> bytes:
    # A demo or a rehearsal must not bend a patient's trend.
    alike = [one for one in sessions if one.log.eeg == sessions[-1].log.eeg]
    notices = [f"Left out: {complaint}" for complaint in complaints]
    if len(names := {one.log.heading.name for one in alike} - {""}) > 1:
        notices.append(f"These sessions have several names: {', '.join(sorted(names))}.")
    return _page(sessions[-1], notices=notices, trend=trend_charts(alike), sessions=sessions)


def _page(session: SessionFigures, **more: object) -> bytes:
    name = session.log.heading.name
    title = f"Therapy report: {name}" if name else "Therapy report"
    return render(_template(), title=title, session=session, **more).encode()


@cache
def _template() -> Template:
    environment = templates(__package__ or "")
    names = {file: name for file, (name, _) in SPREADSHEETS.items()}
    environment.globals |= {"spreadsheets": names, "significant": _SIGNIFICANT, "during": _DURING}
    environment.filters |= {
        "angles": _angles,
        "degrees": lambda angle_deg: _shown(angle_deg, "%.1f°"),
        "hemisphere": hemisphere,
        "name": lambda name: name.replace("_", " ").capitalize(),
        "odds": _odds,
        "percent": lambda share: f"{share:.0%}",
        "scores": _scores,
        "sentence": sentence,
        "shown": _shown,
        "when": lambda log: log.heading.started[:16].replace("T", " "),
    }
    return environment.get_template("therapy.html")


def _scores(one: Outcomes | None) -> list[tuple[str, str]]:
    return [
        ("Successes", f"{one.successes} of {one.cued}" if one else "–"),
        ("Chance", f"{one.chance:.0%}" if one else "–"),
        ("p", _odds(one.p_value).removeprefix("= ") if one else "–"),
        ("Detection", _shown(one.detection_s if one else None, "%.1f s")),
    ]


def _odds(p_value: float) -> str:
    return "< 0.001" if p_value < 0.001 else f"= {p_value:.2g}"


def _angles(pose: Mapping[str, float]) -> str:
    return ", ".join(f"{name.replace('_', ' ')} {round(at)}°" for name, at in pose.items())


def _shown(value: float | None, form: str) -> str:
    return "–" if value is None else form % value
