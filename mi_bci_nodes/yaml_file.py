"""Reads the YAML that users type."""

import codecs
import re
from pathlib import Path
from typing import Any

import yaml

from mi_bci_nodes.errors import InputError

_MOST_BYTES = 1_000_000
_TAG = "tag:yaml.org,2002:"
_NUMBERS = {
    "int": r"[-+]?\d+$",
    "float": r"[-+]?((\d+\.?\d*|\.\d+)([eE][-+]?\d+)?|\.(inf|Inf|INF|nan|NaN|NAN))$",
}


class _Loader(yaml.SafeLoader):
    """Plain YAML, less its silent misreads: `030` as 24, `1:30` as 90, a key given twice."""

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        seen = set()
        for key, _ in node.value:
            if str(key.value) in seen:
                raise yaml.MarkedYAMLError(
                    problem=f"{key.value} is given twice", problem_mark=key.start_mark
                )
            seen.add(str(key.value))
        return super().construct_mapping(node, deep)


_Loader.yaml_implicit_resolvers = {
    first: [rule for rule in rules if rule[0].removeprefix(_TAG) not in (*_NUMBERS, "timestamp")]
    for first, rules in yaml.SafeLoader.yaml_implicit_resolvers.items()
}
for _kind, _pattern in _NUMBERS.items():
    _Loader.add_implicit_resolver(_TAG + _kind, re.compile(_pattern), list("-+.0123456789"))
_Loader.add_constructor(_TAG + "int", lambda _, node: int(node.value))


def read_yaml(path: Path) -> dict[Any, Any]:
    """The mapping that the file holds. Comments alone are an empty mapping."""
    try:
        content = yaml.load(_read_text(path), _Loader)
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        advice = " Indent with spaces, not tabs." if "\\t" in str(error.problem) else ""
        raise InputError(f"{path}, line {line}: {error.problem}.{advice}") from error
    except (yaml.YAMLError, ValueError, RecursionError) as error:
        raise InputError(f"{path} is not YAML: {str(error).splitlines()[0]}.") from error
    if content is not None and not isinstance(content, dict):
        raise InputError(f"{path} must hold `name: value` lines, with a space after each colon.")
    return content or {}


def _read_text(path: Path) -> str:
    try:
        with path.open("rb") as file:
            raw = file.read(_MOST_BYTES + 1)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from error
    if len(raw) > _MOST_BYTES:
        raise InputError(f"{path} is over {_MOST_BYTES // 1_000_000} MB: is it the right file?")
    if not raw.strip():  # As a failed copy leaves it. Defaults would replace the limits it held.
        raise InputError(f"{path} is empty. Restore it, or leave it out.")
    wide = raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = raw.decode("utf-16" if wide else "utf-8-sig")
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start) + 1
        raise InputError(f"{path}, line {line}: this is not UTF-8. Save it as UTF-8.") from error
    # Text pasted from a web page is indented with no-break spaces, which YAML takes for letters.
    return re.sub(r"[ \t]+(?=\r?$)", "", text.replace("\u00a0", " "), flags=re.MULTILINE)
