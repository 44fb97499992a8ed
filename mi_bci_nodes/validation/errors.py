"""The one exception that users are meant to see, and how a message reaches them."""

import contextlib
import sys
from typing import TextIO

from mi_bci_nodes.validation.printable import printable

BAD_INPUT = 2
"""The exit status of a command or node that has said what was wrong."""
BUG = 3
"""That of one which has met an exception that nobody expected."""


class InputError(Exception):
    """Bad input or a missing part. The message says what is wrong, where, and what to do.

    Commands and nodes print it without a traceback and exit with `BAD_INPUT`.
    """


def say(message: str, file: TextIO | None = None) -> None:
    """Print, by default to standard error. A full disk or a closed terminal must end no drive."""
    lines = (printable(line, 2000) for line in message.split("\n"))
    with contextlib.suppress(OSError):
        print("\n".join(lines), file=file or sys.stderr, flush=True)
