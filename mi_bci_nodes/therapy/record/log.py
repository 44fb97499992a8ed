"""A session's log on the disk: its heading, and then a line of JSON for each event."""

import codecs
import contextlib
import fcntl
import os
from collections.abc import Collection, Sequence
from dataclasses import asdict, dataclass
from datetime import datetime, timedelta
from functools import reduce
from operator import or_
from pathlib import Path
from typing import TypeVar

import msgspec
from msgspec.json import Decoder, Encoder

from mi_bci_nodes.system.atomic_files import append_whole, write_atomically
from mi_bci_nodes.therapy.plan import TherapyPlan
from mi_bci_nodes.therapy.record import older_logs
from mi_bci_nodes.therapy.record.events import (
    CLOSED_LOOP,
    KINDS,
    OPEN_LOOP,
    Ended,
    Event,
    Found,
    Heading,
    Travelled,
)
from mi_bci_nodes.therapy.record.folders import new_session_folder, session_folders
from mi_bci_nodes.therapy.record.tally import Tally
from mi_bci_nodes.therapy.settings import RehabSettings
from mi_bci_nodes.validation.errors import InputError

VERSION = 3
LOG = "trials.jsonl"
_PROGRESS = "progress.jsonl"
"""The travel at each step. Only its last line counts, and only if the session was cut off."""
_TAIL_BYTES = 65536
_ENCODER = Encoder()
_EVENTS: "Decoder[Event]" = Decoder(reduce(or_, KINDS))
_ENTRIES = Decoder(older_logs.Entry)
T = TypeVar("T")


@dataclass(frozen=True)
class SessionLog:
    folder: Path
    heading: Heading
    tally: Tally
    planned: int

    @property
    def eeg(self) -> str:
        return self.tally.eeg or self.heading.eeg

    @property
    def is_empty(self) -> bool:
        """The program was started, and nothing was done."""
        tally = self.tally
        return not (tally.trials or tally.halts or tally.faults or tally.starts)

    @property
    def has_events(self) -> bool:
        return self.heading.therapy_log_version == VERSION

    @property
    def ending(self) -> str:
        """`finished`, `early` or `cut off`. An older log cannot tell the last two apart."""
        tally = self.tally
        if self.has_events and not (tally.has_ended or tally.is_done):
            return "cut off"
        return "early" if len(tally.answered) < self.planned else "finished"

    @property
    def at_rest(self) -> bool | None:
        """Whether the limb was, at the end. None if that is not known."""
        return self.tally.travel.at_rest if self.tally.travel else None

    def clock(self, time_s: float) -> datetime:
        since = timedelta(seconds=time_s - self.heading.started_s)
        return datetime.fromisoformat(self.heading.started) + since


def begin_log(
    settings: RehabSettings, plan: TherapyPlan, eeg: str, now_s: float, *, open_loop: bool
) -> Path:
    """Returns the new session's folder."""
    started = datetime.now().isoformat(timespec="seconds")
    feedback = OPEN_LOOP if open_loop else CLOSED_LOOP
    about = (settings.name, settings.notes, asdict(plan), eeg, feedback)
    heading = Heading(VERSION, started, *about, round(now_s, 3))
    folder = new_session_folder(Path(settings.log).expanduser())
    write_atomically(folder / LOG, _ENCODER.encode_lines([heading]), private=True)
    return folder


def add_events(folder: Path, events: Sequence[Event]) -> None:
    """They are on the disk when this returns, or else none is in the log."""
    if events:
        _append(folder / LOG, events)
    if any(isinstance(event, Ended) for event in events):
        with contextlib.suppress(OSError):
            (folder / _PROGRESS).unlink()


def add_progress(folder: Path, travel: Travelled) -> None:
    _append(folder / _PROGRESS, [travel])


def _append(path: Path, events: Sequence[Event]) -> None:
    try:
        with contextlib.ExitStack() as held:
            descriptor = os.open(path, os.O_WRONLY | os.O_CREAT | os.O_APPEND, 0o600)
            held.callback(os.close, descriptor)
            fcntl.flock(descriptor, fcntl.LOCK_EX)  # The driver and the recorder both write.
            append_whole(descriptor, _ENCODER.encode_lines(events), sync=True)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}.") from error


def rename_patient(folder: Path, old_names: Collection[str], name: str) -> None:
    """In each of the patient's logs that has one of those names. A damaged one is left alone."""
    for path in (session / LOG for session in session_folders(folder)):
        with contextlib.suppress(FileNotFoundError, ValueError, LookupError, TypeError):
            first, _, lines = path.read_bytes().removeprefix(codecs.BOM_UTF8).partition(b"\n")
            if (heading := msgspec.json.decode(first))["name"] in old_names:
                first = _ENCODER.encode_lines([{**heading, "name": name}])
                write_atomically(path, first + lines, private=True)


class LogTail:
    """Follows a log that is being written, from now on."""

    def __init__(self, folder: Path) -> None:
        self._path = folder / LOG
        self._read = 0
        self._new_lines()

    def news(self) -> list[Event]:
        return _EVENTS.decode_lines(self._new_lines())

    def _new_lines(self) -> bytes:
        with self._path.open("rb") as file:
            fcntl.flock(file, fcntl.LOCK_SH)  # A write that is under way may yet be taken back.
            file.seek(self._read)
            lines, end, _ = file.read().rpartition(b"\n")
        self._read += len(lines + end)
        return lines


def read_session(folder: Path) -> SessionLog:
    path = folder / LOG
    try:
        first, _, lines = path.read_bytes().removeprefix(codecs.BOM_UTF8).partition(b"\n")
        fields = msgspec.json.decode(first)
        if (version := fields["therapy_log_version"]) not in range(1, VERSION + 1):
            raise InputError(f"{path} has format {version}. Update mi_bci_nodes to read it.")
        heading = msgspec.convert(fields, Heading)
        datetime.fromisoformat(heading.started)
        plan = msgspec.convert(heading.plan, _Plan)
        if version == VERSION:
            tally = _tally_of(_decoded(_EVENTS, lines), folder)
        else:
            tally = older_logs.tally_of(_decoded(_ENTRIES, lines))
    except (OSError, ValueError, LookupError, TypeError) as error:
        raise InputError(f"{path} is damaged or unreadable: {error}.") from error
    block = plan.repetitions * len(plan.movements) + plan.still_trials
    return SessionLog(folder, heading, tally, plan.blocks * block)


class _Plan(msgspec.Struct):
    """What a reader needs of the heading's plan."""

    name: str
    movements: tuple[object, ...] = ()
    blocks: int = 0
    repetitions: int = 0
    still_trials: int = 0


def _tally_of(events: list[Event], folder: Path) -> Tally:
    tally = Tally(event for event in events if not isinstance(event, Found))
    if not tally.has_ended:
        found = [event for event in events if isinstance(event, Found)]
        for event in (*_last_progress(folder), *found):
            tally.add(event)
        tally.cut_off()
    return tally


def _last_progress(folder: Path) -> list[Event]:
    try:
        with (folder / _PROGRESS).open("rb") as file:
            file.seek(max(0, file.seek(0, os.SEEK_END) - _TAIL_BYTES))
            whole_lines = file.read().split(b"\n")[:-1]
    except FileNotFoundError:
        return []
    return [_EVENTS.decode(line) for line in whole_lines[-1:]]


def _decoded(decoder: "Decoder[T]", lines: bytes) -> list[T]:
    whole, _, last = lines.rpartition(b"\n")
    decoded = decoder.decode_lines(whole)
    with contextlib.suppress(msgspec.DecodeError):  # Empty, or cut short by a power failure.
        decoded.append(decoder.decode(last))
    return decoded
