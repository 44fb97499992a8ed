"""A person's folder: their settings, calibrations and drives. Nothing in it is overwritten."""

import contextlib
import re
import shutil
import time
from collections.abc import Iterator
from dataclasses import asdict, dataclass, replace
from datetime import date
from pathlib import Path
from typing import Any

import voluptuous as vol

from mi_bci_nodes.gestures.settings import GestureSettings
from mi_bci_nodes.profiles.plan import Plan
from mi_bci_nodes.system.atomic_files import write_atomically
from mi_bci_nodes.system.folders import FOLDERS
from mi_bci_nodes.system.stored_json import read_stored, write_stored
from mi_bci_nodes.validation.errors import InputError
from mi_bci_nodes.validation.schema import FLAG, TEXT, list_of, number

_SETTINGS = """# This person's own limits, and any other parameter. Edit them freely.
config_version: 1
drive:
  speed_mps: 0.3
  turn_radps: 0.5
"""
_PLAN = {"plan": Plan.stored(), "earlier": list_of(TEXT)}
_OUTCOME = {
    "gestures": GestureSettings.stored(),
    "must_not_drive": TEXT,
    "has_model": FLAG,
    "simulated": FLAG,
    vol.Optional("restless_eyes"): FLAG,
}
_CHECK = {"passed": FLAG, "correct": number(whole=True), "trials": number(whole=True)}


@dataclass(frozen=True)
class Outcome:
    gestures: GestureSettings
    must_not_drive: str = ""
    """Why not. Empty if the person may drive."""
    has_model: bool = False
    """There is a model that is fit to drive. Otherwise the person steers by scanning."""
    simulated: bool = False
    restless_eyes: bool = False
    """They must not drive for their blinks, and not for their clench."""


@dataclass(frozen=True)
class CalibrationSession:
    """One calibration. It is finished once it has an outcome, and until then can be resumed."""

    folder: Path
    plan: Plan
    earlier: tuple[str, ...]
    """The folders of the calibrations whose recordings it adds to."""

    @classmethod
    def open(cls, folder: Path) -> "CalibrationSession":
        return cls(folder, **read_stored(folder / "plan.json", _PLAN))

    @property
    def trained_model_path(self) -> Path:
        return self.folder / "decoder.model"

    @property
    def model_path(self) -> Path:
        """As last realigned or checked."""
        return max(self.folder.glob("rest-*.model"), default=self.trained_model_path)

    @property
    def report_path(self) -> Path:
        return self.folder / "report.html"

    @property
    def finished(self) -> bool:
        return (self.folder / "outcome.json").exists()

    @property
    def can_be_checked(self) -> bool:
        """It ended with a model that is fit to drive, whatever later checks made of that."""
        return self.finished and self._outcome_of_calibration().has_model

    def recordings(self) -> list[Path]:
        return [path for one in self._folders() for path in sorted(one.glob("part-*.vhdr"))]

    def new_recording(self, kind: str = "part") -> Path:
        taken = [int(path.stem[-3:]) for path in self.folder.glob(f"{kind}-[0-9][0-9][0-9].*")]
        return self.folder / f"{kind}-{max(taken, default=0) + 1:03}.vhdr"

    def finish(self, outcome: Outcome) -> None:
        write_stored(self.folder / "outcome.json", asdict(outcome))

    def record_check(self, recording: Path, passed: bool, correct: int, trials: int) -> None:
        result = {"passed": passed, "correct": correct, "trials": trials}
        write_stored(recording.with_suffix(".json"), result)

    def outcome(self) -> Outcome:
        """After a check that failed, the model is set aside until a later one passes."""
        outcome = self._outcome_of_calibration()
        check = self.last_check()
        if check and not check["passed"]:
            return replace(outcome, has_model=False)
        return outcome

    def last_check(self) -> dict[str, Any] | None:
        """What `record_check` stored last."""
        return read_stored(checks[-1], _CHECK) if (checks := self._checks()) else None

    def judged_on(self) -> date:
        """The day of its outcome, or of its last check."""
        newest = [self.folder / "outcome.json", *self._checks()][-1]
        return date.fromtimestamp(newest.stat().st_mtime)

    def _checks(self) -> list[Path]:
        return sorted(self.folder.glob("check-[0-9][0-9][0-9].json"))

    def _outcome_of_calibration(self) -> Outcome:
        stored = read_stored(self.folder / "outcome.json", _OUTCOME)
        # Earlier releases stored only the sentence.
        return Outcome(**{"restless_eyes": stored["must_not_drive"].startswith("Blinks"), **stored})

    def _folders(self) -> list[Path]:
        return [*map(self.folder.with_name, self.earlier), self.folder]


class Profile:
    def __init__(self, name: str) -> None:
        if not re.fullmatch(r"\w[\w .-]{0,63}", name):
            raise InputError(f"A profile's name is made of letters, digits, - and _, not {name!r}.")
        self.name = name
        self.folder = profiles_folder() / name
        self.settings_path = self.folder / "settings.yaml"

    def sessions(self) -> list[CalibrationSession]:
        """Oldest first."""
        plans = sorted(self.folder.glob("calibrations/*/plan.json"))
        return [CalibrationSession.open(path.parent) for path in plans]

    def latest(self) -> CalibrationSession:
        """The calibration that counts."""
        finished = [session for session in self.sessions() if session.finished]
        if not finished:
            known = sorted(path.name for path in self.folder.parent.glob("*"))
            raise InputError(
                f"The profile {self.name} has no finished calibration. Run `mi-bci calibrate "
                f"--profile {self.name}`. Profiles: {', '.join(known) or 'none'}."
            )
        return finished[-1]

    def with_models(self) -> list[CalibrationSession]:
        """For each kind of movement, the last calibration that gave a model. Oldest first.

        One whose last check failed is left out, and no older one takes its place.
        """
        last: dict[str, CalibrationSession] = {}
        for session in self.sessions():
            if session.can_be_checked:
                last.pop(session.plan.paradigm, None)
                last[session.plan.paradigm] = session
        return [session for session in last.values() if session.outcome().has_model]

    def check_origin(self, origin: str) -> None:
        """Played or simulated EEG must not take the place of a person's own, nor be mixed in."""
        headers = self.folder.glob("calibrations/*/*.vhdr")
        if {b"origin=headset" in path.read_bytes() for path in headers} - {origin == "headset"}:
            raise InputError(
                f"This stream is of the kind `{origin}`, unlike the recordings in the profile "
                f"{self.name}. Give another --profile."
            )

    def begin(self, plan: Plan, adding_to: CalibrationSession | None = None) -> CalibrationSession:
        # Numbered, because a chair's computer may not know the date.
        numbers = [path.name[:3] for path in self.folder.glob("calibrations/[0-9][0-9][0-9]-*")]
        number = int(max(numbers, default=0)) + 1
        folder = self.folder / "calibrations" / f"{number:03}-{time.strftime('%Y-%m-%d')}"
        make_private_folder(folder)
        if not self.settings_path.exists():
            write_atomically(self.settings_path, _SETTINGS.encode(), private=True)
        earlier = (*adding_to.earlier, adding_to.folder.name) if adding_to else ()
        write_stored(folder / "plan.json", {"plan": asdict(plan), "earlier": earlier})
        return CalibrationSession(folder, plan, earlier)

    @contextlib.contextmanager
    def all_or_nothing(self, plan: Plan) -> Iterator[CalibrationSession]:
        """A new calibration that leaves nothing behind if it fails, since it cannot be resumed."""
        session = self.begin(plan)
        try:
            yield session
        finally:
            if not session.finished:
                shutil.rmtree(session.folder)

    def new_drive(self) -> Path:
        return make_private_folder(self.folder / "drives") / time.strftime("%Y-%m-%d-%H%M%S.vhdr")


def profiles_folder() -> Path:
    return FOLDERS.user_data_path / "profiles"


def make_private_folder(folder: Path) -> Path:
    """A profile's folder, or one in it."""
    profiles = profiles_folder()
    within = [one for one in (*reversed(folder.parents), folder) if one.is_relative_to(profiles)]
    try:
        for one in within:
            one.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"Cannot make {error.filename}: {error.strerror}.") from error
    return folder
