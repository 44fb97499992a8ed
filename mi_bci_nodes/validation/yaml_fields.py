"""Takes checked values out of a YAML mapping. Every error names its field."""

import difflib
from collections.abc import Sequence
from typing import Any, TypeVar, cast

from mi_bci_nodes.validation.errors import InputError
from mi_bci_nodes.validation.printable import printable
from mi_bci_nodes.validation.settings import Declaration

T = TypeVar("T", int, float, str)


class Fields:
    """`prefix` is the way to this mapping from the top of its file."""

    def __init__(self, content: object, known: Sequence[str], prefix: str = "") -> None:
        if not isinstance(content, dict):
            raise InputError(f"{prefix.rstrip('.')} must hold the fields {', '.join(known)}.")
        for name in (printable(str(name), 60) for name in content if name not in known):
            near = difflib.get_close_matches(name.lower(), known, n=1)
            advice = f"Did you mean {near[0]}?" if near else f"The fields are {', '.join(known)}."
            raise InputError(f"There is no field {prefix}{name}. {advice}")
        self._content, self.prefix = content, prefix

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
