"""The pieces of EEG that a simulated rider can produce."""

import io
import json
import zipfile
from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum
from pathlib import Path

import numpy as np

from mi_bci_nodes.eeg.samples import Array, Montage
from mi_bci_nodes.system.atomic_files import write_atomically
from mi_bci_nodes.validation.errors import InputError

_VERSION = 1


class Clip(Enum):
    REST = "rest"
    LEFT = "left"
    RIGHT = "right"
    QUIET = "quiet"
    """The background of gesture channels that the imagery's recording lacks."""
    CLENCH = "clench"
    BLINK = "blink"


@dataclass(frozen=True)
class EegClips:
    """Every clip covers the whole montage, and is zero where it has nothing to add."""

    montage: Montage
    clips: Mapping[Clip, tuple[Array, ...]]
    description: str
    """Where the EEG comes from, to be shown wherever it is."""
    synthetic: bool

    def save(self, path: Path) -> None:
        """A scratch file, which hands the clips to the rider's process."""
        header = {
            "version": _VERSION,
            "labels": self.montage.labels,
            "rate_hz": self.montage.rate_hz,
            "description": self.description,
            "synthetic": self.synthetic,
            "counts": {kind.value: len(clips) for kind, clips in self.clips.items()},
        }
        arrays = [clip.astype(np.float32) for clips in self.clips.values() for clip in clips]
        content = io.BytesIO()
        np.savez(content, *arrays, header=json.dumps(header))
        write_atomically(path, content.getvalue())

    @classmethod
    def load(cls, path: Path) -> "EegClips":
        try:
            with np.load(path) as file:
                header = json.loads(str(file["header"]))
                if header["version"] != _VERSION:
                    raise ValueError(f"its version is {header['version']}")
                arrays = (file[f"arr_{index}"] for index in range(len(file.files) - 1))
                clips = {
                    Clip(kind): tuple(next(arrays).astype(np.float64) for _ in range(count))
                    for kind, count in header["counts"].items()
                }
        except (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile) as error:
            raise InputError(f"Cannot read the simulated rider's EEG {path}: {error}.") from error
        montage = Montage(tuple(header["labels"]), header["rate_hz"])
        return cls(montage, clips, header["description"], header["synthetic"])
