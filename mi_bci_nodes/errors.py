"""The one exception that users are meant to see."""

BAD_INPUT = 2
"""The exit status of a command or node that has said what was wrong."""


class InputError(Exception):
    """Bad input or a missing part. The message says what is wrong, where, and what to do.

    Commands and nodes print it without a traceback and exit with `BAD_INPUT`.
    """
