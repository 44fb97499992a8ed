"""A person's name as it is kept, and what it looks like."""

import re
import unicodedata

from mi_bci_nodes.validation.errors import InputError
from mi_bci_nodes.validation.printable import printable
from mi_bci_nodes.wording import text

_LONGEST = 60
_BLANKS = re.compile("[\u115f\u1160\u2800\u3164\uffa0]")
"""Letters and signs that are drawn as a space."""
_UNSEEN_MARKS = re.compile("[\u034f\u17b4\u17b5\u180b-\u180f\ufe00-\ufe0f\U000e0100-\U000e01ef]")
_LOOK_ALIKE = {
    "авекмнорстухіјѕ": "abekmhopctyxijs",  # Cyrillic, as capitals or as small letters.
    "αβεζηικμνορτυχ": "abezhikmnoptyx",  # Greek, as capitals.
    "\u2018\u2019\u02bc`": "''''",
    "\u2010\u2012\u2013\u2014\u2212": "-----",
}
_AS_LATIN = str.maketrans("".join(_LOOK_ALIKE), "".join(_LOOK_ALIKE.values()))


def tidy_name(typed: str) -> str:
    """Refuses one in which nothing can be seen."""
    spaced = " ".join(_BLANKS.sub(" ", unicodedata.normalize("NFC", typed)).split())
    if not any(unicodedata.category(one)[0] in "LNPS" for one in spaced[:_LONGEST]):
        raise InputError(text("home.person.no_name"))
    return printable(spaced)[:_LONGEST].strip()


def look(name: str) -> str:
    """The same for names that a reader could not tell apart, or only by their capitals."""
    plain = unicodedata.normalize("NFKD", _BLANKS.sub(" ", name)).casefold()
    seen = (one for one in _UNSEEN_MARKS.sub("", plain) if unicodedata.category(one) != "Cf")
    return " ".join("".join(seen).translate(_AS_LATIN).split())
