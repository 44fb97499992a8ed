"""The small files of JSON in a person's folder. Each has a version."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from mi_bci_nodes.causes import Cause, Code
from mi_bci_nodes.system.atomic_files import write_atomically
from mi_bci_nodes.validation.errors import InputError
from mi_bci_nodes.validation.schema import checked, number, record

_VERSION = 1
_ANY_VERSION = record({"version": number(whole=True)}, ignore_others=True)


def write_stored(path: Path, content: Mapping[str, object]) -> None:
    text = json.dumps({"version": _VERSION, **content}, indent=2)
    write_atomically(path, text.encode(), private=True)


def read_stored(path: Path, fields: Mapping[Any, object]) -> dict[str, Any]:
    """`fields` are as `record` takes them. Others, which a later release may add, are left out."""
    try:
        content = json.loads(path.read_bytes())
        version = checked(content, _ANY_VERSION)["version"]
        if version == _VERSION:
            return dict(checked(content, record(fields, ignore_others=True)))
    except (OSError, ValueError, RecursionError, InputError) as error:
        detail = f"{path} is damaged or unreadable: {str(error).rstrip('.')}."
        raise InputError(Cause(Code.DAMAGED, detail=detail)) from error
    raise InputError(f"{path} has format {version}. Update mi_bci_nodes to read it.")
