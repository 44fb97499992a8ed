"""A patient's folder, with one for each session. The launch file imports this."""

import os
from pathlib import Path

from mi_bci_nodes.validation.errors import InputError

_SESSION = "session-[0-9][0-9][0-9][0-9]"


def make_folder(folder: Path) -> None:
    """One patient's, which only its owner can read."""
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"Cannot make the log folder {folder}: {error.strerror}.") from error
    if not os.access(folder, os.W_OK):
        raise InputError(f"Cannot write in the log folder {folder}. Give another with --log.")


def session_folders(folder: Path) -> list[Path]:
    """Those that hold anything, oldest first. They are numbered, as the date may be unknown."""
    return sorted({path.parent for path in folder.glob(f"{_SESSION}/[!.]*")})


def new_session_folder(folder: Path) -> Path:
    make_folder(folder)
    number = max((int(path.name[-4:]) for path in folder.glob(_SESSION)), default=0) + 1
    path = folder / f"session-{number:04}"
    try:
        path.mkdir(mode=0o700)
    except OSError as error:
        raise InputError(f"Cannot make {path}: {error.strerror}.") from error
    return path
