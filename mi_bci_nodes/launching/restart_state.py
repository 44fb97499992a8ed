"""What a node must still know after it has died and been started again, such as a park.

It lasts as long as the command or launch that started the node. A node that was started by hand
keeps nothing.
"""

import os
from pathlib import Path

STATE_FOLDER = "MI_BCI_STATE_FOLDER"
_RECORD_BYTES = 4096


def remember(name: str, text: str) -> bool:
    """Returns whether it is kept. Once a name is kept, a full disk cannot refuse a change to it.

    That is because each record has one size, and is overwritten in place by a single write.
    """
    try:
        path = Path(os.environ[STATE_FOLDER], f"{name}.state")
        descriptor = os.open(path, os.O_WRONLY | os.O_CREAT, 0o600)
    except (KeyError, OSError):
        return False
    try:
        record = text.encode().ljust(_RECORD_BYTES, b"\0") + b"\0"
        return os.write(descriptor, record) == len(record)
    except OSError:
        return False
    finally:
        os.close(descriptor)


def recall(name: str) -> str:
    """What was last remembered under this name. Empty if nothing was."""
    try:
        record = Path(os.environ[STATE_FOLDER], f"{name}.state").read_bytes()
    except (KeyError, OSError):
        return ""
    return record.partition(b"\0")[0].decode()
