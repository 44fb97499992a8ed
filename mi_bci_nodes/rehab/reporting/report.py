"""The therapist's report: the last session, and the trend over days."""

from collections.abc import Sequence
from itertools import groupby, product
from pathlib import Path

from mi_bci_nodes.decoding.scores import REST
from mi_bci_nodes.eeg.bands import RHYTHMS_HZ
from mi_bci_nodes.rehab.erd import hemisphere
from mi_bci_nodes.rehab.log import CLOSED_LOOP, OPEN_LOOP, SessionLog, read_session, session_folders
from mi_bci_nodes.rehab.reporting.outcomes import (
    Outcomes,
    contingency,
    cues_of,
    erd_percent,
    figures,
    median,
    sites_of,
)
from mi_bci_nodes.rehab.reporting.spreadsheet import summary_csv, trials_csv
from mi_bci_nodes.rehab.reporting.trend import trend_figure
from mi_bci_nodes.reporting.drawing import image
from mi_bci_nodes.reporting.markup import document, headline, notice, plain_table, tag
from mi_bci_nodes.system.atomic_files import write_atomically
from mi_bci_nodes.validation.errors import InputError

_COLUMNS = ("Successes", "Chance", "p", "Detection")
_SIGNIFICANT = 0.05
_FEEDBACK = {
    CLOSED_LOOP: "The median distance from rest that was commanded, and that the device measured.",
    OPEN_LOOP: "The device is open loop: it measures nothing, and cannot tell whether the limb "
    "followed or resisted. Only the commanded distance from rest is known.",
}
_ERD = (
    "The median change of power from rest to imagery, before anything moved. Imagining a hand "
    "should lower mu (8–13 Hz) and beta (14–30 Hz) most over the opposite hemisphere."
)


def write_report(folder: Path) -> tuple[Path, list[str]]:
    """Of every session in the folder. Returns the page, and why any session was left out."""
    sessions, complaints = [], []
    for path in session_folders(folder):
        try:
            sessions.append(read_session(path))
        except InputError as error:
            complaints.append(str(error))
    sessions = [session for session in sessions if session.answered]
    if not sessions:
        raise InputError(" ".join([f"There is no finished trial in {folder}.", *complaints]))
    write_atomically(folder / "trials.csv", trials_csv(sessions), private=True)
    write_atomically(folder / "summary.csv", summary_csv(sessions), private=True)
    write_atomically(folder / "report.html", _page(sessions, complaints).encode(), private=True)
    return folder / "report.html", complaints


def _page(sessions: Sequence[SessionLog], complaints: Sequence[str]) -> str:
    last = sessions[-1]
    head = last.heading
    # A demo or a rehearsal must not bend a patient's trend.
    alike = [one for one in sessions if one.heading.eeg == head.eeg]
    notices = [f"Left out: {complaint}" for complaint in complaints]
    if head.eeg != "headset":
        notices.append(f"The EEG was {head.eeg}. This says nothing about a patient.")
    if len(names := {one.heading.name for one in alike} - {""}) > 1:
        notices.append(f"These sessions have several names: {', '.join(sorted(names))}.")
    parts = [
        tag("p", f"{_when(last)} · {head.plan['name']}"),
        *(tag("p", line) for line in head.notes.splitlines()),
        *map(notice, notices),
        _headline(last),
        tag("h2", "Imagery or chance") + _imagery_or_chance(last),
        tag("h2", "By side") + _by_cue(last),
        tag("h2", "Commanded and measured motion") + _motion(last),
        tag("h2", "Mu and beta desynchronisation") + tag("p", _ERD) + _rhythms(last),
        tag("h2", "Trend over days") + image(trend_figure(alike), "The figures of each day"),
        tag("h2", "Sessions") + _sessions(sessions),
    ]
    return document(f"Therapy report: {head.name}" if head.name else "Therapy report", parts)


def _headline(session: SessionLog) -> str:
    one = figures(session.entries)
    if not one:
        return tag("p", "No trial cued a movement.")
    halts = sum(bool(entry.halt) for entry in session.entries)
    resisted = ("–", "not measured")
    if session.heading.feedback == CLOSED_LOOP:
        resisted = (str(sum(bool(entry.resisted) for entry in session.entries)), "of those halts")
    verdict = "better than chance" if one.p_value < _SIGNIFICANT else "could be chance"
    return headline(
        [
            ("Successes", f"{one.share:.0%}", f"{one.successes} of {one.cued} trials"),
            ("Chance", f"{one.chance:.0%}", f"p = {one.p_value:.2g}: {verdict}"),
            ("Time to detection", _shown(one.detection_s, "{:.1f} s"), "median, from the tone"),
            ("Halts", str(halts), "during a trial"),
            ("Resisted", *resisted),
        ]
    )


def _imagery_or_chance(session: SessionLog) -> str:
    one = contingency(session.entries)
    if not one:
        sides = figures(session.entries)
        method = "by comparing each side's trials with the other's"
        return (_verdict(sides.p_value, method) if sides else "") + notice(
            "This session lacks cued trials or rest trials, so it cannot show how often the device "
            "would have moved without imagery. Give the plan some still_trials."
        )
    rows = [
        ("Cued trials that started the movement", one.hits, one.cued),
        ("Rest trials that would have started one", one.false_moves, one.rest),
    ]
    return _verdict(one.p_value, "by Fisher's exact test, one-sided") + plain_table(
        ["", "Trials", "Share"], [(name, f"{n} of {of}", f"{n / of:.0%}") for name, n, of in rows]
    )


def _verdict(p_value: float, method: str) -> str:
    evidence = f"p = {p_value:.2g}, {method}."
    if p_value < _SIGNIFICANT:
        return tag("p", f"The device followed this patient's imagery: {evidence}")
    return notice(f"The device's movements cannot be told from chance: {evidence}")


def _motion(session: SessionLog) -> str:
    if session.heading.feedback not in _FEEDBACK:
        return tag("p", "This session's log is older, and does not hold the motion.")
    started = [one for one in session.entries if one.commanded_deg is not None]
    rows = [
        (
            _name(cue),
            len(own := [one for one in started if one.cue == cue]),
            _median_deg([one.commanded_deg for one in own]),
            _median_deg([one.measured_deg for one in own]),
        )
        for cue in cues_of(started)
    ]
    html = tag("p", _FEEDBACK[session.heading.feedback])
    html += plain_table(["Cue", "Movements", "Commanded", "Measured"], rows)
    html += tag("h2", "Range check") + _range_check(session)
    return html + tag("h2", "Resisted trials") + _resisted(session)


def _range_check(session: SessionLog) -> str:
    parts = []
    for limits, entries in groupby(session.entries, key=lambda one: one.limits):
        since = f"From trial {next(entries).trial}"
        if limits:
            words = limits.replace("_", " ").replace("=", " ").replace(",", "°, ")
            parts.append(tag("p", f"{since}, the limits were: {words}°."))
        else:
            parts.append(notice(f"{since} there was no range check. The plan's range applied."))
    return "".join(parts)


def _resisted(session: SessionLog) -> str:
    angles = "{:.1f}°"
    rows = [
        (
            one.trial,
            _name(one.resisted),
            _shown(one.commanded_deg, angles),
            _shown(one.measured_deg, angles),
            one.halt,
        )
        for one in session.entries
        if one.resisted
    ]
    if rows:
        return plain_table(["Trial", "Joint", "Commanded", "Measured", "Why it halted"], rows)
    return tag("p", "None." if session.heading.feedback == CLOSED_LOOP else "Not known.")


def _median_deg(angles_deg: Sequence[float | None]) -> str:
    return _shown(median(angles_deg), "{:.1f}°")


def _by_cue(session: SessionLog) -> str:
    cues = [cue for cue in cues_of(session.entries) if cue != REST]
    rows = [(_name(cue), *_cells(figures(session.entries, cue))) for cue in cues]
    text = "Chance is what the same answers would score if they were shuffled among the trials."
    if len(cues) == 1 and not contingency(session.entries):
        text += " With one cue and no still trials, success cannot be told from chance."
    return tag("p", text) + plain_table(["Cue", *_COLUMNS], rows)


def _rhythms(session: SessionLog) -> str:
    entries, cues = session.entries, cues_of(session.entries)
    rows = [
        (
            band.capitalize(),
            f"{site} ({hemisphere(site)} hemisphere)" if hemisphere(site) else site,
            *(_shown(erd_percent(entries, cue, site, band), "{:+.0f}%") for cue in cues),
        )
        for band, site in product(RHYTHMS_HZ, sites_of(entries))
    ]
    return plain_table(["Band", "Channel", *map(_name, cues)], rows)


def _sessions(sessions: Sequence[SessionLog]) -> str:
    rows = [
        (_when(one), head.plan["name"], head.eeg, *_cells(figures(one.entries)), head.notes)
        for one in reversed(sessions)
        for head in [one.heading]
    ]
    return plain_table(["Started", "Plan", "EEG", *_COLUMNS, "Notes"], rows)


def _cells(one: Outcomes | None) -> tuple[str, ...]:
    if not one:
        return ("–",) * len(_COLUMNS)
    detection = _shown(one.detection_s, "{:.1f} s")
    return f"{one.successes}/{one.cued}", f"{one.chance:.0%}", f"{one.p_value:.2g}", detection


def _shown(value: float | None, form: str) -> str:
    return "–" if value is None else form.format(value)


def _name(cue: str) -> str:
    return cue.replace("_", " ").capitalize()


def _when(session: SessionLog) -> str:
    return session.heading.started[:16].replace("T", " ")
