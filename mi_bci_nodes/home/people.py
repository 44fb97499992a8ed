"""The people of the home page, and what each chose last. A person is a profile."""

import contextlib
import re
import secrets
from collections.abc import Iterator
from dataclasses import asdict, dataclass, field, fields, replace
from pathlib import Path
from typing import Any

import voluptuous as vol

from mi_bci_nodes.home.headsets import Headset
from mi_bci_nodes.home.names import look, tidy_name
from mi_bci_nodes.profiles.profile import Profile, make_private_folder, profiles_folder
from mi_bci_nodes.system.stored_json import read_stored, write_stored
from mi_bci_nodes.therapy.record.log import rename_patient
from mi_bci_nodes.therapy.reporting.report import write_missing_reports
from mi_bci_nodes.validation.errors import InputError
from mi_bci_nodes.wording import text

_REHEARSAL = ".simulated"
"""Ends the name of a person's second profile, which keeps what no real headset recorded."""
_LONGEST_FOLDER_NAME = 40


@dataclass(frozen=True)
class Choices:
    name: str = ""
    """As it was typed. The profile's folder has a plainer one."""
    id: str = ""
    """Tells them from a removed person whose folder had the same name."""
    headset: Headset = field(default_factory=Headset)
    paradigm: str = ""
    plan: str = ""
    chair_port: str = ""
    controller: str = ""
    therapy_port: str = ""


class Person:
    def __init__(self, key: str) -> None:
        self.key = key
        self._path = Profile(key).folder / "choices.json"
        stored = _read(self._path, *(item.name for item in fields(Choices)))
        headset = _filled(Headset(), stored.get("headset"))
        self.choices: Choices = replace(_filled(Choices(), stored), headset=headset)

    @property
    def name(self) -> str:
        return self.choices.name or self.key

    @property
    def profiles(self) -> tuple[Profile, Profile]:
        """That for real headsets, and that for the others."""
        rehearsal = self.key[: 64 - len(_REHEARSAL)] + _REHEARSAL
        electrodes = self.choices.headset.electrodes
        return Profile(self.key, electrodes), Profile(rehearsal, electrodes)

    @property
    def profile(self) -> Profile:
        """The one that goes with the chosen headset."""
        real, rehearsal = self.profiles
        return real if self.choices.headset.is_real or not self.choices.headset.kind else rehearsal

    @property
    def exists(self) -> bool:
        return any(profile.folder.exists() for profile in self.profiles)

    def choose(self, **changes: Any) -> None:
        """They also become the person who was chosen last."""
        self.store(**changes)
        _write(_last_person_path(), {"person": self.key})

    def store(self, **changes: Any) -> None:
        choices = replace(self.choices, **changes)
        _write(self._path, asdict(choices))
        self.choices = choices

    def rename(self, typed: str) -> None:
        """Their folder keeps its name, since a command or a service may be given that."""
        name = free_name(typed, but=self.key)
        with self.held(alone=True):
            for profile in self.profiles:
                rename_patient(profile.therapy_folder, {self.name, self.key}, name)
                write_missing_reports(profile.therapy_folder)
            self.store(name=name)

    @contextlib.contextmanager
    def held(self, *, alone: bool = False) -> Iterator[None]:
        real, rehearsal = self.profiles
        with real.held(alone=alone), rehearsal.held(alone=alone):
            yield


def everyone() -> list[Person]:
    folders = (folder for folder in profiles_folder().glob("*") if folder.is_dir())
    people: dict[str, Person] = {}
    for name in sorted((one.name for one in folders), key=lambda name: name.endswith(_REHEARSAL)):
        with contextlib.suppress(InputError):  # No profile can have such a name.
            person = Person(name.removesuffix(_REHEARSAL))
            people.setdefault(person.profiles[1].name, person)
    return sorted(people.values(), key=lambda person: (look(person.name), person.key))


def last_person() -> Person | None:
    key = _read(_last_person_path(), "person").get("person")
    return next((person for person in everyone() if person.key == key), None)


def forget_last_person() -> None:
    """If they have been removed."""
    if not last_person():
        _last_person_path().unlink(missing_ok=True)


def unused_name() -> str:
    taken = {look(person.name) for person in everyone()}
    names = (text("home.person.usual_name", number=at + 1) for at in range(len(taken) + 1))
    return next((name for name in names if look(name) not in taken), "")


def free_name(typed: str, but: str = "") -> str:
    """As it is kept. Refuses one that looks like that of anyone `but` the person with that key."""
    name = tidy_name(typed)
    for person in everyone():
        if person.key != but and look(person.name) == look(name):
            raise InputError(text("home.person.taken", name=person.name))
    return name


def free_key(name: str, wanted: str = "") -> str:
    """Any name will do, since only its letters and digits become a folder's."""
    with contextlib.suppress(InputError):
        if not (wanted.endswith(_REHEARSAL) or Person(wanted).exists):
            return wanted
    stem = re.sub(r"\W+", "-", name.lower()).strip("-")[:_LONGEST_FOLDER_NAME] or "person"
    key, number = stem, 1
    while Person(key).exists:
        number += 1
        key = f"{stem}-{number}"
    return key


def new_id() -> str:
    return secrets.token_hex(4)


def add_person(typed: str) -> Person:
    name = free_name(typed)
    person = Person(free_key(name))
    person.choose(name=name, id=new_id())
    return person


def _last_person_path() -> Path:
    return profiles_folder().with_name("home.json")


def _filled(defaults: Any, stored: object) -> Any:
    given = stored if isinstance(stored, dict) else {}
    names = (item.name for item in fields(defaults))
    usable = (name for name in names if type(given.get(name)) is type(getattr(defaults, name)))
    return replace(defaults, **{name: given[name] for name in usable})


def _read(path: Path, *names: str) -> dict[str, Any]:
    """Choices that cannot be read are simply asked for again."""
    try:
        return read_stored(path, {vol.Optional(name): object for name in names})
    except InputError:
        return {}


def _write(path: Path, content: dict[str, Any]) -> None:
    make_private_folder(path.parent)
    write_stored(path, content)
