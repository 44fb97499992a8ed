"""Parameters, each declared once with its unit, range and meaning."""

from collections.abc import Callable
from dataclasses import dataclass, field, fields
from typing import Any, ClassVar, TypeVar

from mi_bci_nodes.validation.schema import Declaration, Value

T = TypeVar("T", bound=Value)


def setting(
    default: T,
    meaning: str,
    unit: str = "",
    within: tuple[float, float] | None = None,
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

    def __post_init__(self) -> None:
        for name, declaration in self.declarations().items():
            value: Any = declaration.check(self.parameter_name(name), getattr(self, name))
            object.__setattr__(self, name, value)
