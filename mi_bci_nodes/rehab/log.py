"""The therapy log: a folder for each session, with a line of JSON for it and for each trial."""

import json
import os
from dataclasses import asdict, dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

from mi_bci_nodes.decoding.scores import REST
from mi_bci_nodes.system.atomic_files import write_atomically
from mi_bci_nodes.validation.errors import InputError

_VERSION = 2
_READABLE = (1, 2)
"""Version 1 lacks each field that has a default here."""
CLOSED_LOOP, OPEN_LOOP = "closed loop", "open loop"
_FILE = "trials.jsonl"


@dataclass(frozen=True)
class Heading:
    started: str
    """Local time, as ISO 8601."""
    name: str
    notes: str
    plan: dict[str, Any]
    eeg: str
    """`headset`, `played`, `simulated` or `synthetic`."""
    feedback: str = ""
    """`closed loop` or `open loop`. Empty in a log that does not say."""


@dataclass(frozen=True)
class Entry:
    trial: int
    block: int
    onset_s: float
    """Of the imagery, in the session's recording."""
    cue: str
    label: str
    answer: str
    moved: bool
    detection_s: float | None
    threshold: float
    halt: str
    erd_percent: dict[str, dict[str, float]]
    """By channel, then by band."""
    commanded_deg: float | None = None
    measured_deg: float | None = None
    """None if there was no movement, or nothing measured it."""
    following_error_deg: float | None = None
    resisted: str = ""
    limits: str = ""

    @property
    def triggered(self) -> bool:
        """The device was told to move, whatever the limb then did."""
        return self.answer == self.label != REST


@dataclass(frozen=True)
class SessionLog:
    folder: Path
    heading: Heading
    entries: tuple[Entry, ...]

    @property
    def answered(self) -> list[Entry]:
        return [entry for entry in self.entries if entry.answer]


def make_folder(folder: Path) -> None:
    """One patient's, which only its owner can read."""
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"Cannot make the log folder {folder}: {error.strerror}.") from error
    if not os.access(folder, os.W_OK):
        raise InputError(f"Cannot write in the log folder {folder}. Give another with --log.")


def session_folders(folder: Path) -> list[Path]:
    """Oldest first. They are numbered, because a computer may not know the date."""
    return sorted(folder.glob("session-[0-9][0-9][0-9][0-9]"))


class LogWriter:
    def __init__(self, folder: Path, heading: Heading) -> None:
        make_folder(folder)
        number = max((int(path.name[-4:]) for path in session_folders(folder)), default=0) + 1
        self.folder = folder / f"session-{number:04}"
        try:
            self.folder.mkdir(mode=0o700)
        except OSError as error:
            raise InputError(f"Cannot make {self.folder}: {error.strerror}.") from error
        first = _line({"therapy_log_version": _VERSION, **asdict(heading)})
        write_atomically(self.folder / _FILE, first, private=True)

    def add(self, entry: Entry) -> None:
        """It is on the disk when this returns."""
        try:
            with (self.folder / _FILE).open("ab") as file:
                file.write(_line(asdict(entry)))
                file.flush()
                os.fsync(file.fileno())
        except OSError as error:
            raise InputError(f"Cannot write {self.folder / _FILE}: {error.strerror}.") from error


def read_session(folder: Path) -> SessionLog:
    path = folder / _FILE
    try:
        first, *lines = path.read_text(encoding="utf-8-sig").split("\n")
        fields = json.loads(first)
        if (version := fields.pop("therapy_log_version")) not in _READABLE:
            raise InputError(f"{path} has format {version}. Update mi_bci_nodes to read it.")
        heading = Heading(**fields)
        datetime.fromisoformat(heading.started)
        texts = (heading.name, heading.notes, heading.eeg, heading.feedback, heading.plan["name"])
        if {*map(type, texts)} != {str}:
            raise ValueError("its first line has a field of the wrong type")
        if lines and not _is_json(lines[-1]):
            lines.pop()  # Empty, or cut short by a full disk or a power failure.
        return SessionLog(folder, heading, tuple(_entry(line) for line in lines if line.strip()))
    except (OSError, ValueError, KeyError, TypeError, AttributeError) as error:
        raise InputError(f"{path} is damaged or unreadable: {error}.") from error


def _entry(line: str) -> Entry:
    entry = Entry(**json.loads(line))
    changes = [one for bands in entry.erd_percent.values() for one in bands.values()]
    optional = (
        entry.detection_s,
        entry.commanded_deg,
        entry.measured_deg,
        entry.following_error_deg,
    )
    numbers = (
        entry.threshold,
        entry.moved,
        *changes,
        *(one for one in optional if one is not None),
    )
    texts = (entry.cue, entry.label, entry.answer, entry.halt, entry.resisted, entry.limits)
    if not all(isinstance(one, int | float) for one in numbers) or {*map(type, texts)} != {str}:
        raise ValueError(f"trial {entry.trial} has a field of the wrong type")
    return entry


def _line(content: dict[str, Any]) -> bytes:
    return json.dumps(content, allow_nan=False).encode() + b"\n"


def _is_json(line: str) -> bool:
    try:
        json.loads(line)
    except ValueError:
        return False
    return True
