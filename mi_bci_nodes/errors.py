"""The one exception that users are meant to see."""


class InputError(Exception):
    """Bad input or a missing part. The message says what is wrong, where, and what to do.

    Commands and nodes print it without a traceback and exit with a non-zero status.
    """
