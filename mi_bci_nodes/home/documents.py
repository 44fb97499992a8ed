"""The addresses of the reports and spreadsheets.

Each is the file's path below the profiles, so it never comes to mean another file, and the links
between the files work as they do on the disk.
"""

from pathlib import Path
from urllib.parse import quote

from mi_bci_nodes.profiles.profile import Profile
from mi_bci_nodes.validation.errors import InputError

_PREFIX = "reports"
_SERVED = (
    "calibrations/*/report.html",
    "therapy/report.html",
    "therapy/*.csv",
    "therapy/session-*/report.html",
)


def address_of(path: Path, profile: Profile) -> str:
    """Empty if the file is not there."""
    within = path.relative_to(profile.folder.parent)
    return quote(f"{_PREFIX}/{within}") if path.is_file() else ""


def document_at(name: str) -> bytes:
    """Empty if there is none. The name chooses among the files, and never becomes a path."""
    try:
        profile, address = Profile(name.split("/")[1]), quote(name)
        paths = (path for pattern in _SERVED for path in profile.folder.glob(pattern))
        return next((one.read_bytes() for one in paths if address_of(one, profile) == address), b"")
    except (IndexError, InputError, OSError):
        return b""
