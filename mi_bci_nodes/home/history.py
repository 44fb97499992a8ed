"""A person's past calibrations, practices and therapy sessions, read from their profile."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from mi_bci_nodes.calibration.verdict import verdict_stage
from mi_bci_nodes.decoding.model import Model, load_model
from mi_bci_nodes.practice.results import PracticeResult, result_paths
from mi_bci_nodes.profiles.profile import CalibrationSession, Profile
from mi_bci_nodes.therapy.record.folders import session_folders
from mi_bci_nodes.therapy.record.log import read_session
from mi_bci_nodes.therapy.reporting.report import REPORT
from mi_bci_nodes.validation.errors import InputError
from mi_bci_nodes.wording import messages, text

_MOST = 30
"""Of each kind."""


@dataclass(frozen=True)
class PastSession:
    kind: str
    """`calibration`, `practice` or `therapy`."""
    date: str
    title: str
    text: str = ""
    picture: str = "warning"
    report: Path | None = None


def past_sessions(profile: Profile) -> list[PastSession]:
    """Of each kind, the newest first. A damaged one is listed as such, and hides no other."""
    calibrations = sorted(path.parent for path in profile.folder.glob("calibrations/*/plan.json"))
    kinds: tuple[tuple[str, list[Path], Callable[[Path], PastSession | None]], ...] = (
        ("therapy", session_folders(therapy_folder(profile)), _therapy),
        ("practice", result_paths(profile.folder), _practice),
        ("calibration", calibrations, _calibration),
    )
    sessions = []
    for kind, paths, read in kinds:
        for path in paths[::-1][:_MOST]:
            try:
                sessions.append(read(path))
            except InputError as error:
                damaged = text("home.past.damaged")
                sessions.append(PastSession(kind, _date(path), damaged, str(error)))
    return [session for session in sessions if session]


def therapy_folder(profile: Profile) -> Path:
    return profile.folder / "therapy"


def trained_model(session: CalibrationSession) -> Model | None:
    path = session.trained_model_path
    return load_model(path) if path.exists() else None


def _calibration(folder: Path) -> PastSession | None:
    session, date = CalibrationSession.open(folder), folder.name.partition("-")[2]
    if not session.finished:
        return PastSession("calibration", date, text("home.past.unfinished"), picture="paused")
    verdict = verdict_stage(session, trained_model(session))
    report = session.report_path
    return PastSession("calibration", date, verdict.title, verdict.text, verdict.picture, report)


def _practice(path: Path) -> PastSession:
    result = PracticeResult.load(path)
    title = messages().get(f"home.practice.names.{result.world}", result.world)
    return PastSession("practice", _date(path), title, result.summary, result.stage().picture)


def _therapy(folder: Path) -> PastSession | None:
    log = read_session(folder)
    if log.is_empty:
        return None
    sentences = [text("therapy.tally", movements=log.tally.movements, trials=log.tally.cued)]
    if log.ending != "finished":
        sentences.append(text("home.past.early" if log.ending == "early" else "home.past.cut_off"))
    if log.at_rest is False:
        sentences.append(text("home.past.limb_out"))
    date, title = log.heading.started[:16].replace("T", " "), log.heading.plan["name"]
    picture = "good" if len(sentences) == 1 else "warning"
    return PastSession("therapy", date, title, " ".join(sentences), picture, folder / REPORT)


def _date(path: Path) -> str:
    return time.strftime("%Y-%m-%d", time.localtime(path.lstat().st_mtime))
