"""Makes text that came from a file safe to print, and short enough to read."""

import re

# Control codes, line separators, and the marks that reverse the direction of what follows.
_CONTROL = re.compile("[\0-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")


def printable(text: str, most_characters: int | None = None) -> str:
    r"""The text on one line, with each control code spelled out, as in `\x1b`.

    Text that is too long loses its middle, since the cause and the advice are at its ends.
    """
    if most_characters is not None and len(text) > most_characters:
        text = f"{text[: most_characters // 2]}…{text[-(most_characters // 2) :]}"
    return _CONTROL.sub(lambda code: " " if code[0] in "\t\n\r" else ascii(code[0])[1:-1], text)
