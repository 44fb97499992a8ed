"""The addresses of the reports and spreadsheets.

Each is its person's id and the file's path below the profiles, so it never comes to mean another
file, and the links between the files work as they do on the disk.
"""

import contextlib
from pathlib import Path
from urllib.parse import quote

from mi_bci_nodes.home.people import Person, everyone
from mi_bci_nodes.profiles.profile import profiles_folder
from mi_bci_nodes.reporting.pages import with_owner

_CALIBRATION = "calibrations/*/report.html"
_SERVED = (_CALIBRATION, "therapy/report.html", "therapy/*.csv", "therapy/session-*/report.html")


def address_of(path: Path, person: Person) -> str:
    """Empty if the file is not there."""
    within = path.relative_to(profiles_folder())
    return quote(f"reports/~{person.choices.id}/{within}") if path.is_file() else ""


def document_at(name: str) -> bytes:
    """Empty if there is none. The name chooses among the files, and never becomes a path."""
    address = quote(name)
    with contextlib.suppress(OSError):
        for person in everyone():
            folders = (one.folder for one in person.profiles if f"/{one.name}/" in name)
            paths = (path for folder in folders for kind in _SERVED for path in folder.glob(kind))
            for path in paths:
                if address_of(path, person) == address:
                    return _content(path, person)
    return b""


def _content(path: Path, person: Person) -> bytes:
    """On the disk, a calibration's report names only the folder, or if it is old, nobody."""
    if not path.match(_CALIBRATION):
        return path.read_bytes()
    owner = f"{person.name}, {path.parent.name.partition('-')[2]}"
    return with_owner(path.read_text(encoding="utf-8", errors="replace"), owner).encode()
