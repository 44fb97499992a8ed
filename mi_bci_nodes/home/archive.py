"""All of a person's data as one ZIP file, and back.

Their two profiles are its two folders. `person.json` has the name, and each file's time, which a
ZIP would keep only roughly and without its zone. Only the files that it lists are unpacked.
"""

import io
import json
import os
import re
import shutil
import tempfile
import zipfile
import zlib
from collections.abc import Generator
from pathlib import Path
from typing import IO, Any, cast

from mi_bci_nodes.home.people import Person, free_key, free_name, new_id
from mi_bci_nodes.profiles.profile import make_private_folder, profiles_folder
from mi_bci_nodes.validation.errors import InputError
from mi_bci_nodes.validation.printable import printable
from mi_bci_nodes.validation.schema import TEXT, checked, number, record
from mi_bci_nodes.wording import text

MOST_BYTES = 16 * 2**30
STAGING = ".import-"
"""Begins the name of the folder, among the profiles, in which an archive is unpacked."""
_MOST_FILES = 100_000
_MOST_GROWTH, _SMALL_BYTES = 20, 2**25
"""An export is not compressed. One that was packed again may grow this many times, unless small."""
_SPARE_BYTES = 2**28
"""What must stay free on the disk, for the next session."""
_PIECE_BYTES = 2**20
_VERSION = 1
_INDEX = "person.json"
_PARTS = ("real", "simulated")
_MEMBER = re.compile(rf"({'|'.join(_PARTS)})(/(?!\.\.?(/|\Z))[^/\\\0]+){{1,16}}")
_CONTENT = {"name": TEXT, "key": TEXT, "files": {str: number((0, 2**33))}}
_UNREADABLE = (zipfile.BadZipFile, zlib.error, EOFError, LookupError, RuntimeError, ValueError)


def files_of(person: Person) -> dict[str, Path]:
    """By their names in the archive. A link is refused: what it leads to may be anyone's."""

    def fail(error: OSError) -> None:
        raise error

    files = {}
    for part, profile in zip(_PARTS, person.profiles, strict=True):
        walk = os.walk(profile.folder, onerror=fail) if profile.folder.exists() else ()
        for folder, folders, names in walk:
            for path in (Path(folder, name) for name in ("", *folders, *sorted(names))):
                if path.is_symlink():
                    raise InputError(text("home.person.link", path=path))
                if path.is_file():
                    files[f"{part}/{path.relative_to(profile.folder)}"] = path
    return files


def exportable_files(person: Person) -> dict[str, Path]:
    """Refuses whatever could not be imported again."""
    files = files_of(person)
    for name, path in files.items():
        if not _MEMBER.fullmatch(name) or printable(name) != name:
            raise InputError(text("home.person.odd_file", path=printable(str(path))))
        path.open("rb").close()  # Or the download would fail half way, without a word.
    packed_bytes = sum(path.stat().st_size + 2048 for path in files.values())
    if len(files) >= _MOST_FILES or packed_bytes > MOST_BYTES:
        raise InputError(text("home.person.too_much", folder=person.profiles[0].folder))
    return files


def packed(person: Person) -> Generator[bytes, None, None]:
    """Piece by piece, so that no copy is left on the disk. Meanwhile they cannot be removed."""
    pipe = _Pipe()
    with person.held(), zipfile.ZipFile(pipe, "w", strict_timestamps=False) as archive:
        files = exportable_files(person)
        times = {name: path.stat().st_mtime for name, path in files.items()}
        index = {"version": _VERSION, "name": person.name, "key": person.key, "files": times}
        archive.writestr(_INDEX, json.dumps(index, indent=2))
        for name, path in files.items():
            info = zipfile.ZipInfo.from_file(path, name, strict_timestamps=False)
            with path.open("rb") as source, archive.open(info, "w") as member:
                while piece := source.read(_PIECE_BYTES):
                    member.write(piece)
                    yield pipe.take()
    yield pipe.take()


def check_room(size_bytes: int) -> None:
    if size_bytes > MOST_BYTES:
        raise InputError(text("home.person.too_large"))
    if size_bytes + _SPARE_BYTES > shutil.disk_usage(make_private_folder(profiles_folder())).free:
        raise InputError(text("home.person.no_room"))


def import_person(file: IO[bytes]) -> Person:
    """Nobody is replaced, and an archive that is refused leaves nothing."""
    size_bytes = file.seek(0, os.SEEK_END)
    parent = make_private_folder(profiles_folder())
    with tempfile.TemporaryDirectory(prefix=STAGING, dir=parent) as staging:
        try:
            with zipfile.ZipFile(_SmallReads(cast(io.RawIOBase, file))) as archive:
                _check_members(archive, size_bytes)
                index = _read_index(archive)
                name = free_name(index["name"])
                for member, time_s in index["files"].items():
                    _unpack(archive, member, Path(staging), time_s)
        except (*_UNREADABLE, OverflowError, FileExistsError, NotADirectoryError) as error:
            raise InputError(text("home.person.no_export")) from error
        key = free_key(name, index["key"])
        for part, profile in zip(_PARTS, Person(key).profiles, strict=True):
            if Path(staging, part).exists():
                Path(staging, part).rename(profile.folder)
    person = Person(key)
    person.store(name=name, id=new_id())
    return person


def _check_members(archive: zipfile.ZipFile, size_bytes: int) -> None:
    """By the sizes that it declares, beyond which `zipfile` reads nothing."""
    members = [one for one in archive.infolist() if not one.is_dir()]
    if any(one.filename.startswith("/") or ".." in one.filename.split("/") for one in members):
        raise InputError(text("home.person.unsafe"))
    total_bytes = sum(one.file_size for one in members)
    if len(members) > _MOST_FILES or total_bytes > max(_MOST_GROWTH * size_bytes, _SMALL_BYTES):
        raise InputError(text("home.person.too_large"))
    check_room(total_bytes)
    # The other methods are unpacked in one go, however large.
    if {one.compress_type for one in members} - {zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED}:
        raise InputError(text("home.person.no_export"))


def _read_index(archive: zipfile.ZipFile) -> dict[str, Any]:
    with archive.open(_INDEX) as member:
        content = json.loads(member.read(_SMALL_BYTES))
    version = content.get("version") if isinstance(content, dict) else None
    if isinstance(version, int) and version > _VERSION:
        raise InputError(text("home.person.newer"))
    try:
        return dict(checked(content, record(_CONTENT, ignore_others=True)))
    except InputError as error:
        raise InputError(text("home.person.no_export")) from error


def _unpack(archive: zipfile.ZipFile, name: str, staging: Path, time_s: float) -> None:
    if not _MEMBER.fullmatch(name):
        raise InputError(text("home.person.unsafe"))
    path = staging / name
    for folder in reversed(Path(name).parents):
        (staging / folder).mkdir(0o700, exist_ok=True)
    path.touch(0o600, exist_ok=False)
    with archive.open(name) as member, path.open("wb") as target:
        shutil.copyfileobj(member, target, _PIECE_BYTES)
        target.flush()
        os.fsync(target.fileno())  # The archive may be the only other copy, and be deleted next.
    os.utime(path, (time_s, time_s))


class _SmallReads(io.BufferedReader):
    """`zipfile` reads the list of members at once, and millions of them would fill the memory."""

    def read(self, size: int | None = -1, /) -> bytes:
        if size and size > _SMALL_BYTES:
            raise InputError(text("home.person.too_large"))
        return super().read(size)


class _Pipe(io.RawIOBase):
    """Holds what has been written until it is taken."""

    def __init__(self) -> None:
        self._pieces: list[bytes] = []

    def write(self, piece: Any, /) -> int:
        self._pieces.append(bytes(piece))
        return len(piece)

    def take(self) -> bytes:
        pieces, self._pieces = self._pieces, []
        return b"".join(pieces)
