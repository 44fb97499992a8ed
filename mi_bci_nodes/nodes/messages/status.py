"""A flat dataclass as a `DiagnosticStatus`, with a key for each field."""

from collections.abc import Mapping
from dataclasses import MISSING, fields
from enum import Enum
from typing import TYPE_CHECKING, Any, TypeVar

from diagnostic_msgs.msg import DiagnosticStatus, KeyValue

if TYPE_CHECKING:
    from _typeshed import DataclassInstance

Record = TypeVar("Record", bound="DataclassInstance")


def from_record(record: "DataclassInstance", name: str, text: str, ok: bool) -> DiagnosticStatus:
    values = {item.name: getattr(record, item.name) for item in fields(record)}
    return from_values(values, name, text, ok)


def from_values(values: Mapping[str, object], name: str, text: str, ok: bool) -> DiagnosticStatus:
    return DiagnosticStatus(
        level=DiagnosticStatus.OK if ok else DiagnosticStatus.ERROR,
        name=name,
        message=text,
        values=[KeyValue(key=key, value=_text(value)) for key, value in values.items()],
    )


def to_record(kind: type[Record], message: DiagnosticStatus) -> Record:
    """A field that has a default may be left out, as by a program that is older than the field."""
    given = {pair.key: pair.value for pair in message.values}
    first, *others = fields(kind)  # Without its first key, it is some other message.
    taken = [first, *(item for item in others if item.name in given or item.default is MISSING)]
    return kind(**{item.name: _value(item.type, given[item.name]) for item in taken})


def _text(value: object) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return f"{value:.3f}"
    return str(value.value if isinstance(value, Enum) else value)


def _value(kind: Any, text: str) -> object:
    return text == "true" if kind is bool else kind(text)
