"""Keeps the traceback of a bug, which a terminal or a service's log may lose."""

import hashlib

from mi_bci_nodes.system.atomic_files import write_atomically
from mi_bci_nodes.system.folders import FOLDERS
from mi_bci_nodes.validation.errors import InputError


def report_bug(traceback: str) -> str:
    """Saves it, and returns what to tell the user. A crash that repeats takes one file."""
    content = traceback.encode(errors="backslashreplace")
    name = f"traceback-{hashlib.sha256(content).hexdigest()[:8]}.txt"
    try:
        path = FOLDERS.user_cache_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        write_atomically(path, content)
    except (OSError, RuntimeError, InputError):
        return "this is a bug. Please report it. Its traceback could not be saved."
    return f"this is a bug. Please report it, with the file {path}"
