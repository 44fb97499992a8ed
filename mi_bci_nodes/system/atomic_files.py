"""Writes the user's files whole or not at all."""

import os
import secrets
from pathlib import Path

from mi_bci_nodes.validation.errors import InputError


def check_writable(path: Path) -> None:
    """Refuse a destination that cannot be written, before long work is spent on it."""
    if path.is_dir():
        raise InputError(f"Cannot write {path}: it is a folder. Give a file name.")
    if not path.parent.is_dir():
        raise InputError(f"Cannot write {path}: the folder {path.parent} does not exist.")
    if not os.access(path.parent, os.W_OK):
        raise InputError(f"Cannot write {path}: no permission to write in {path.parent}.")


def write_atomically(path: Path, content: bytes, *, private: bool = False) -> None:
    """Put `content` at `path`. After a failure or a crash, what was there before is intact."""
    check_writable(path)
    draft = path.with_name(f".{secrets.token_hex(6)}.part")
    try:
        descriptor = os.open(
            draft, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600 if private else 0o666
        )
        with os.fdopen(descriptor, "wb") as file:
            file.write(content)
            file.flush()
            os.fsync(descriptor)
        draft.replace(path)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}.") from error
    finally:
        draft.unlink(missing_ok=True)


def append_whole(descriptor: int, content: bytes, *, sync: bool = False) -> None:
    """What a failure leaves in the file is cut off again, so it can be tried once more."""
    size = os.fstat(descriptor).st_size
    try:
        while content:
            content = content[os.write(descriptor, content) :]
        if sync:
            os.fsync(descriptor)
    except BaseException:
        os.ftruncate(descriptor, size)
        raise
