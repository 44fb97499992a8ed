"""The people of the home page, and what each chose last. A person is a profile."""

import contextlib
import re
from dataclasses import asdict, dataclass, field, fields, replace
from pathlib import Path
from typing import Any

import voluptuous as vol

from mi_bci_nodes.home.headsets import Headset
from mi_bci_nodes.profiles.profile import Profile, make_private_folder, profiles_folder
from mi_bci_nodes.system.stored_json import read_stored, write_stored
from mi_bci_nodes.validation.errors import InputError
from mi_bci_nodes.validation.printable import printable
from mi_bci_nodes.wording import text

_REHEARSAL = ".simulated"
"""Ends the name of a person's second profile, which keeps what no real headset recorded."""
_LONGEST_NAME = 60
_LONGEST_FOLDER_NAME = 40


@dataclass(frozen=True)
class Choices:
    name: str = ""
    """As it was typed. The profile's folder has a plainer one."""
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
    def profile(self) -> Profile:
        """The one that goes with the chosen headset."""
        is_real = self.choices.headset.is_real or not self.choices.headset.kind
        return Profile(self.key if is_real else self.key[: 64 - len(_REHEARSAL)] + _REHEARSAL)

    def choose(self, **changes: Any) -> None:
        self.choices = replace(self.choices, **changes)
        _write(self._path, asdict(self.choices))
        _write(_last_person_path(), {"person": self.key})


def everyone() -> list[Person]:
    people = []
    for folder in profiles_folder().glob("*"):
        if folder.is_dir() and not folder.name.endswith(_REHEARSAL):
            with contextlib.suppress(InputError):  # No profile can have such a name.
                people.append(Person(folder.name))
    return sorted(people, key=lambda person: person.name.casefold())


def last_person() -> Person | None:
    key = _read(_last_person_path(), "person").get("person")
    return next((person for person in everyone() if person.key == key), None)


def unused_name() -> str:
    taken = {person.name.casefold() for person in everyone()}
    names = (text("home.person.usual_name", number=at + 1) for at in range(len(taken) + 1))
    return next((name for name in names if name.casefold() not in taken), "")


def add_person(typed: str) -> Person:
    """Any name will do, since only its letters and digits become a folder's."""
    name = printable(" ".join(typed.split()))[:_LONGEST_NAME]
    if not name:
        raise InputError(text("home.person.no_name"))
    if name.casefold() in {person.name.casefold() for person in everyone()}:
        raise InputError(text("home.person.taken"))
    stem = re.sub(r"\W+", "-", name.lower()).strip("-")[:_LONGEST_FOLDER_NAME] or "person"
    key, number = stem, 1
    while any((profiles_folder() / one).exists() for one in (key, key + _REHEARSAL)):
        number += 1
        key = f"{stem}-{number}"
    person = Person(key)
    person.choose(name=name)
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
