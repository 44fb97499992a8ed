"""Parameters, each declared once with its unit, range and meaning."""

from collections.abc import Callable
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import Any, ClassVar, TypeVar

import voluptuous as vol

from mi_bci_nodes.validation import schema

Value = bool | int | float | str | tuple[str, ...]
T = TypeVar("T", bound=Value)
_NAMES = vol.All(
    vol.Any([str], (str,)),
    # ROS cannot tell the type of an empty list, so [""] stands for one.
    lambda names: tuple(filter(None, names)),
    msg="a list of names",
)


@dataclass(frozen=True)
class Declaration:
    """What one parameter means and which values it takes. Its default gives its type."""

    default: Value
    meaning: str
    unit: str
    within: schema.Range | None
    choices: tuple[str, ...]
    stricter: Callable[[Any, Any], Any] | None = None
    """For a limit: the one of two values that wins, whichever file gives it (safety rule 8)."""

    @property
    def allowed(self) -> str:
        """The range or the choices, in words."""
        if self.within:
            return schema.range_words(self.within, self.unit)
        return schema.choice_words(self.choices) or self.unit

    @cached_property
    def validator(self) -> vol.Schema:
        if isinstance(self.default, bool):
            return vol.Schema(schema.FLAG)
        if isinstance(self.default, str):
            return vol.Schema(schema.choice(self.choices) if self.choices else schema.TEXT)
        if isinstance(self.default, tuple):
            return vol.Schema(_NAMES)
        whole = isinstance(self.default, int)
        return vol.Schema(schema.number(self.within, self.unit, whole=whole))


def setting(
    default: T,
    meaning: str,
    unit: str = "",
    within: schema.Range | None = None,
    choices: tuple[str, ...] = (),
    stricter: Callable[[T, T], T] | None = None,
) -> T:
    """Declare a field of a `Settings` dataclass."""
    declaration = Declaration(default, meaning, unit, within, choices, stricter)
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

    @classmethod
    def stored(cls) -> vol.All:
        """Makes one from its fields in a file, which may be older than some of them."""
        known = {vol.Optional(name): one.validator for name, one in cls.declarations().items()}
        return vol.All(schema.record(known), lambda given: cls(**given))

    def __post_init__(self) -> None:
        for name, declaration in self.declarations().items():
            called = f"Parameter {self.parameter_name(name)}"
            value = schema.checked(getattr(self, name), declaration.validator, called)
            object.__setattr__(self, name, value)
