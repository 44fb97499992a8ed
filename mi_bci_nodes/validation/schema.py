"""The kinds of value that parameters and files hold, as validators of voluptuous, and their errors.

voluptuous has a rosdep key, which `ros2 launch` needs, and takes a node only 6 ms to import.
Each validator's message is what is allowed, in words.
"""

import contextlib
import difflib
import reprlib
import sys
from collections.abc import Collection, Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

import voluptuous as vol

from mi_bci_nodes.validation.errors import InputError
from mi_bci_nodes.validation.printable import printable
from mi_bci_nodes.validation.yaml_file import read_yaml

Range = tuple[float, float]
_ANY_NUMBER = (-sys.float_info.max, sys.float_info.max)
_TRUTH = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}

FLAG = vol.All(vol.Strip, vol.Lower, vol.In(_TRUTH), _TRUTH.get, msg="true or false")
TEXT = vol.All(str, msg="text, in quotes")
PRINTABLE_TEXT = vol.All(TEXT, lambda text: "\n".join(map(printable, text.split("\n"))))


class _UnknownField(vol.Invalid):
    """Its message is the advice."""


def range_words(within: Range, unit: str = "") -> str:
    ends = " to ".join(f"{end:.10g}" for end in dict.fromkeys(within))
    return f"{ends} {unit}".strip()


def number(within: Range | None = None, unit: str = "", *, whole: bool = False) -> vol.All:
    """It may be in quotes. Going through text also refuses `true`, which Python takes for 1."""
    wanted = "a whole number" if whole else "a number"
    if within:
        wanted = f"{wanted} from " * (within[0] != within[1]) + range_words(within, unit)
    steps = (vol.truth(float.is_integer), vol.Coerce(int)) if whole else ()
    bounded = vol.Range(*(within or _ANY_NUMBER))
    return vol.All(vol.Strip, vol.Coerce(float), bounded, *steps, msg=wanted)


def numbers(count: int, within: Range) -> vol.All:
    wanted = f"a list of {count} numbers from {range_words(within)}"
    return vol.All([number(within)], vol.Length(count, count), vol.Coerce(tuple), msg=wanted)


def choice_words(choices: Iterable[str]) -> str:
    return ", ".join(one or '""' for one in choices)


def choice(choices: Collection[str]) -> vol.All:
    """In any letter case."""
    typed = {one.lower(): one for one in choices}
    wanted = f"one of {choice_words(choices)}"
    return vol.All(str, vol.Strip, vol.Lower, vol.In(typed), typed.get, msg=wanted)


def list_of(item: object, fewest: int = 0) -> vol.All:
    """A list is left blank when all its lines are commented out."""
    wanted = f"a list of {fewest} or more" if fewest else "a list"
    is_list = vol.All(vol.DefaultTo(list), list, vol.Length(fewest), msg=wanted)
    return vol.All(is_list, [item], vol.Coerce(tuple))


def record(fields: Mapping[Any, object], *, ignore_others: bool = False) -> vol.All:
    """A field is required unless it is a `vol.Optional`. One left blank never gets its default."""
    known = [*map(str, fields)]

    def known_only(content: dict[Any, Any]) -> dict[Any, Any]:
        for name in (name for name in content if name not in known and not ignore_others):
            advice = _nearest(str(name), known) or f"The fields are {', '.join(known)}."
            raise _UnknownField(advice, [name])
        return {name: one for name, one in content.items() if name in known}

    # With None for a missing field, its own validator gets to say what is allowed.
    schema = {
        vol.Required(key, default=None) if isinstance(key, str) else key: kind
        for key, kind in fields.items()
    }
    return vol.All(vol.All(dict, msg=f"the fields {', '.join(known)}"), known_only, schema)


def checked(content: object, schema: object, name: str = "") -> Any:
    """`content` as the schema converts it, or an error that names the field, after `name`."""
    try:
        return (schema if isinstance(schema, vol.Schema) else vol.Schema(schema))(content)
    except vol.MultipleInvalid as invalid:
        error = min(invalid.errors, key=lambda one: str(one.path))
    shown, in_list = "", False
    for key in error.path:
        if isinstance(content, list) and isinstance(key, int):
            name, content, in_list = f"{name}{', item' * in_list} {key + 1}", content[key], True
        elif isinstance(content, dict):
            name, in_list = f"{name}{'.' * bool(name)}{printable(str(key), 100)}", False
            shown, content = "" if key in content else "missing", content.get(key)
    if isinstance(error, _UnknownField):
        raise InputError(f"There is no field {name}. {error.msg}")
    shown = shown or ("blank" if content is None else printable(reprlib.repr(content), 80))
    raise InputError(f"{name or 'It'} is {shown}, but must be {error.msg}.")


def check_version(content: Mapping[Any, Any], name: str, newest: int) -> None:
    """Before any other field, which a later format may have changed."""
    is_whole = vol.All(number(whole=True), msg=f"a whole number. Write `{name}: {newest}`")
    found = checked(content, record({name: is_whole}, ignore_others=True))[name]
    if not 1 <= found <= newest:
        raise InputError(f"{name} is {found:.10g}, and this program reads {newest}. Update it.")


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
    names: Iterable[object], known: Collection[str], lack: str, advice: str = ""
) -> None:
    """The message begins with `lack`. `advice` is given where no known name is near."""
    for name in (printable(str(name), 100) for name in names if name not in known):
        raise InputError(f"{lack} {name}. {_nearest(name, known) or advice}".rstrip())


def _nearest(name: str, known: Collection[str]) -> str:
    misplaced = [other for other in known if other.endswith(f".{name.split('.')[-1]}")]
    near = difflib.get_close_matches(name.lower(), misplaced or known, 1, 0 if misplaced else 0.6)
    return f"Did you mean {near[0]}?" if near else ""
