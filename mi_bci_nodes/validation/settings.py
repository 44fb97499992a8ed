"""Parameters, each declared once with its unit, range and meaning."""

import re
import reprlib
import sys
from dataclasses import dataclass, field, fields
from typing import Any, ClassVar, TypeVar

from mi_bci_nodes.validation.errors import InputError

Value = bool | int | float | str | tuple[str, ...]
T = TypeVar("T", bound=Value)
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


def setting(
    default: T,
    meaning: str,
    unit: str = "",
    within: tuple[float, float] | None = None,
    choices: tuple[str, ...] = (),
) -> T:
    """Declare a field of a `Settings` dataclass."""
    declaration = Declaration(default, meaning, unit, within, choices)
    return field(default=default, metadata={"declaration": declaration})


@dataclass(frozen=True)
class Settings:
    """A group of parameters, checked when it is made. ROS knows each as `<group>.<field>`."""

    group: ClassVar[str] = ""

    @classmethod
    def parameter_name(cls, field_name: str) -> str:
        return f"{cls.group}.{field_name}" if cls.group else field_name

    @classmethod
    def declarations(cls) -> dict[str, Declaration]:
        """Each field's declaration, by field name."""
        return {item.name: item.metadata["declaration"] for item in fields(cls)}

    def __post_init__(self) -> None:
        for name, declaration in self.declarations().items():
            value: Any = declaration.check(self.parameter_name(name), getattr(self, name))
            object.__setattr__(self, name, value)
