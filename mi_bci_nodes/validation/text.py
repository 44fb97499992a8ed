"""From the bytes of a user's file to text."""

import logging
from typing import NamedTuple

logging.getLogger("bs4.dammit").setLevel(logging.ERROR)  # It warns of any empty text.


class Decoded(NamedTuple):
    text: str
    encoding: str


def decoded(raw: bytes) -> Decoded:
    """What a byte-order mark says, or UTF-8, or the code page that Notepad and Excel call ANSI."""
    from bs4.dammit import UnicodeDammit  # It takes 50 ms, which no node should spend.

    # Latin-1 takes any bytes, so the result never depends on which guessers are installed.
    found = UnicodeDammit(raw, user_encodings=["utf-8", "windows-1252", "iso-8859-1"])
    return Decoded(found.unicode_markup or "", found.original_encoding or "utf-8")
