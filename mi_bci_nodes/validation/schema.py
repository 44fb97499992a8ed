"""The one checker of parameters, worlds, maps, plans, devices and translations.

`checked_file` opens a file, `Fields` takes values out of it, and `Declaration` judges each value,
as it does each ROS parameter. Every error names its file and its field.

No schema library is used. Each of the chair's seven nodes checks its parameters as it starts. The
supervisor's imports take 0.5 s of processor time and 60 MB, to which pydantic 2.14 would add 150 ms
and 8 MB, and jsonschema 4.26 70 ms and 3.5 MB. voluptuous 0.16 and msgspec 0.23 would add only
10 ms and 1 MB. But `Fields` and `Declaration` are released and must stay, so either would be a
second checker beside them, and one more package for `ros2 launch` to find on the system's Python.
"""

import contextlib
import difflib
import re
import reprlib
import sys
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar, cast

from mi_bci_nodes.validation.errors import InputError
from mi_bci_nodes.validation.printable import printable
from mi_bci_nodes.validation.yaml_file import read_yaml

Value = bool | int | float | str | tuple[str, ...]
T = TypeVar("T", int, float, str)
_NUMBER = re.compile(r"[-+]?(\d+(\.\d*)?|\.\d+)([eE][-+]?\d+)?")
_TRUTH = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}


@dataclass(frozen=True)
class Declaration:
    """What one parameter means and which values it takes. Its default gives its type."""

    default: Value
    meaning: str
    unit: str
    within: tuple[float, float] | None
    choices: tuple[str, ...]
    stricter: Callable[[Any, Any], Any] | None = None
    """For a limit: the one of two values that wins, whichever file gives it (safety rule 8)."""

    @property
    def allowed(self) -> str:
        """The range or the choices, in words."""
        if self.within and self.within[0] == self.within[1]:
            return f"{self.within[0]:.10g} {self.unit}".strip()
        if self.within:
            return f"{self.within[0]:.10g} to {self.within[1]:.10g} {self.unit}".strip()
        return ", ".join(choice or '""' for choice in self.choices) or self.unit

    def check(self, name: str, value: object) -> Value:
        """`value` as the parameter's own type, or an error that names the parameter."""
        given, value = value, self._understood(value)
        if isinstance(self.default, bool):
            if isinstance(value, bool):
                return value
            wanted = "true or false"
        elif isinstance(self.default, str):
            if isinstance(value, str) and (not self.choices or value in self.choices):
                return value
            wanted = f"one of {self.allowed}" if self.choices else "text, in quotes"
        elif isinstance(self.default, tuple):
            if isinstance(value, list | tuple) and all(isinstance(item, str) for item in value):
                # ROS cannot tell the type of an empty list, so [""] stands for one.
                return tuple(item for item in value if item)
            wanted = "a list of names"
        else:
            low, high = self.within or (-sys.float_info.max, sys.float_info.max)
            kind = type(self.default)
            if (
                isinstance(value, int | float)
                and not isinstance(value, bool)
                and low <= value <= high
                and (kind is float or value == int(value))
            ):
                return kind(value)
            wanted = self._wanted_number()
        shown = "blank" if given is None else reprlib.repr(given)
        raise InputError(f"Parameter {name} is {shown}, but must be {wanted}.")

    def _understood(self, value: object) -> object:
        """Text as people type it: a number or a truth value in quotes, or a choice in any case."""
        if not isinstance(value, str) or isinstance(self.default, tuple):
            return value
        text = value.strip().casefold()
        if isinstance(self.default, str):
            return next((choice for choice in self.choices if choice.casefold() == text), value)
        if isinstance(self.default, bool):
            return _TRUTH.get(text, value)
        return float(text) if _NUMBER.fullmatch(text) else value

    def _wanted_number(self) -> str:
        noun = "a number" if isinstance(self.default, float) else "a whole number"
        if not self.within:
            return noun
        return self.allowed if self.within[0] == self.within[1] else f"{noun} from {self.allowed}"


class Fields:
    """`prefix` is the way to this mapping from the top of its file."""

    def __init__(self, content: object, known: Sequence[str], prefix: str = "") -> None:
        if not isinstance(content, dict):
            raise InputError(f"{prefix.rstrip('.')} must hold the fields {', '.join(known)}.")
        advice = f"The fields are {', '.join(known)}."
        refuse_unknown(content, known, "There is no field", prefix, advice)
        self._content, self.prefix = content, prefix

    def __contains__(self, name: str) -> bool:
        return name in self._content

    def get(self, name: str, default: object = None) -> Any:
        """Without a default, the field is required. One that is left blank is never defaulted."""
        value = self._content.get(name, default)
        if value is None:
            raise InputError(f"{self.prefix}{name} is missing or blank. Give it a value.")
        return value

    def number(self, name: str, low: float, high: float, default: float | None = None) -> float:
        return self._checked(name, self.get(name, default), 0.0, (low, high))

    def count(self, name: str, low: int, high: int, default: int | None = None) -> int:
        return self._checked(name, self.get(name, default), 0, (low, high))

    def text(self, name: str, choices: Sequence[str] = (), default: str | None = None) -> str:
        text = self._checked(name, self.get(name, default), "", None, tuple(choices))
        return "\n".join(map(printable, text.split("\n")))

    def flag(self, name: str, default: bool) -> bool:
        return bool(self._checked(name, self.get(name, default), False, None))

    def names(self, name: str, example: str) -> tuple[str, ...]:
        names = self.get(name)
        if not (names and isinstance(names, list) and all(isinstance(one, str) for one in names)):
            raise InputError(f"{self.prefix}{name} must be a list of names, as in [{example}].")
        return tuple(names)

    def pair(
        self, name: str, low: float, high: float, default: list[float] | None = None
    ) -> tuple[float, float]:
        first, second = self.numbers(name, self.get(name, default), 2, low, high)
        return first, second

    def numbers(self, name: str, value: object, count: int, low: float, high: float) -> list[float]:
        """`value` is the field, or a part of it."""
        if not isinstance(value, list) or len(value) != count:
            example = list(range(1, count + 1))
            raise InputError(f"{self.prefix}{name} must be {count} numbers, as in {example}.")
        return [self._checked(name, one, 0.0, (low, high)) for one in value]

    def items(self, name: str, value: object, fewest: int) -> list[Any]:
        """`value` is the field, or a part of it."""
        if not isinstance(value, list) or len(value) < fewest:
            raise InputError(f"{self.prefix}{name} must be a list of {fewest} or more.")
        return value

    def optional_items(self, name: str) -> list[Any]:
        """A list is left blank when all its lines are commented out."""
        return self.items(name, self._content.get(name) or [], 0)

    def _checked(
        self,
        name: str,
        value: object,
        like: T,
        within: tuple[float, float] | None,
        choices: tuple[str, ...] = (),
    ) -> T:
        if isinstance(value, list | dict):
            raise InputError(f"{self.prefix}{name} must be one value, not several.")
        try:
            checked = Declaration(like, "", "", within, choices).check(self.prefix + name, value)
        except InputError as error:
            raise InputError(str(error).removeprefix("Parameter ")) from None
        return cast(T, checked)


@contextlib.contextmanager
def checked_file(path: Path) -> Iterator[dict[Any, Any]]:
    """The file's mapping. An `InputError` within the block is given the file's name."""
    content = read_yaml(path)
    try:
        yield content
    except InputError as error:
        raise InputError(f"{path}: {error}") from error


def leaves(content: Mapping[Any, Any], *above: str) -> Iterator[tuple[tuple[str, ...], object]]:
    """Each value within nested mappings, with the keys that lead to it."""
    for key, value in content.items():
        if isinstance(value, dict):
            yield from leaves(value, *above, str(key))
        else:
            yield (*above, str(key)), value


def refuse_unknown(
    names: Iterable[object], known: Collection[str], lack: str, prefix: str = "", advice: str = ""
) -> None:
    """The message begins with `lack`. `advice` is given where no known name is near."""
    for name in (printable(str(name), 100) for name in names if name not in known):
        misplaced = [other for other in known if other.endswith(f".{name.split('.')[-1]}")]
        near = difflib.get_close_matches(
            name.lower(), misplaced or known, n=1, cutoff=0 if misplaced else 0.6
        )
        advice = f"Did you mean {near[0]}?" if near else advice
        raise InputError(f"{lack} {prefix}{name}. {advice}".rstrip())


def check_version(content: dict[Any, Any], name: str, version: int) -> None:
    """Before any other field, which a later format may have changed."""
    found = content.get(name)
    if isinstance(found, str) and found.strip().isdecimal() and len(found) < 20:
        found = int(found)
    if type(found) is not int:
        raise InputError(f"{name} is missing or no whole number. Write `{name}: {version}`.")
    if found != version:
        shown = printable(str(found), 20)
        raise InputError(f"{name} is {shown}, and this program reads {version}. Update it.")
