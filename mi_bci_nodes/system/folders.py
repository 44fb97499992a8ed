"""The user's folders, and room for logs and scratch files if `HOME` is unset, read-only or full."""

import contextlib
import os
import tempfile
from pathlib import Path

from platformdirs.unix import Unix

FOLDERS = Unix("mi_bci_nodes")
"""By XDG's rules on any system."""
_SCRATCH = ("/tmp", "/dev/shm", "/var/tmp")


def use_writable_folders() -> None:
    """Point the libraries that would fail at a folder that works. The user's files never move."""
    for variable in (f"XDG_{kind}_HOME" for kind in ("DATA", "CONFIG", "STATE", "CACHE")):
        if os.environ.get(variable):  # Some releases of platformdirs ignore a relative path.
            os.environ[variable] = str(Path(os.environ[variable]).absolute())
    given = os.environ.get("TMPDIR") or _SCRATCH[0]
    if not (Path(given).is_dir() and _is_writable(Path(given))):
        scratch = next((name for name in _SCRATCH if _is_writable(Path(name))), None)
        if scratch:
            os.environ["TMPDIR"] = tempfile.tempdir = scratch
    home = Path(os.environ.get("HOME") or os.devnull)
    usual = {
        "ROS_LOG_DIR": ros_log_folder(),
        "XDG_CACHE_HOME": home / ".cache",
        "MPLCONFIGDIR": Path(os.environ.get("XDG_CONFIG_HOME") or home / ".config"),
    }
    for variable, folder in usual.items():
        if not _is_writable(Path(os.environ.get(variable) or folder)):
            with contextlib.suppress(OSError):
                os.environ[variable] = str(_spare_folder() / variable.lower())


def ros_log_folder() -> Path:
    ros_home = os.environ.get("ROS_HOME") or Path(os.environ.get("HOME") or os.devnull, ".ros")
    return Path(os.path.expanduser(os.environ.get("ROS_LOG_DIR") or Path(ros_home, "log")))  # noqa: PTH111 (never raises)


def _is_writable(folder: Path) -> bool:
    """Tried in the nearest folder that exists, since permissions do not show a full disk."""
    try:
        folder = folder.expanduser().absolute()
        existing = next(one for one in (folder, *folder.parents) if one.exists())
        with tempfile.TemporaryFile(dir=existing, buffering=0) as probe:
            probe.write(b"\0")
    except (OSError, RuntimeError):
        return False
    return True


def _spare_folder() -> Path:
    """The same at each start, so that a cache lasts, unless someone else has made it."""
    folder = Path(tempfile.gettempdir(), f"mi-bci-{os.getuid()}")
    folder.mkdir(mode=0o700, exist_ok=True)
    status = folder.lstat()
    if status.st_uid == os.getuid() and not status.st_mode & 0o077:
        return folder
    return Path(tempfile.mkdtemp(prefix="mi-bci-"))
