"""Whose imagery may be used to choose a constant, and whose is only reported on."""

from dataclasses import dataclass, replace
from pathlib import Path

from mi_bci_nodes.decoding.model import Model
from mi_bci_nodes.decoding.training import build_starter
from mi_bci_nodes.eeg.reading import read_recording
from mi_bci_nodes.eeg.recording import Recording


@dataclass(frozen=True)
class Group:
    name: str
    physionet: tuple[int, ...]
    openbci: tuple[int, ...]
    cap: tuple[int, ...]
    teachers: tuple[int, ...]
    """The PhysioNet people from whom this group's starter is built, less the one who is scored."""

    def starter(self, whole: Model, scored: int = 0) -> Model:
        """From a build of all the people, which keeps each person's covariances apart."""
        (part,) = whole.parts
        rows = [build_starter.PEOPLE.index(person) for person in self.teachers if person != scored]
        arrays = {**part.arrays, "covariances": part.arrays["covariances"][rows]}
        return replace(whole, parts=(replace(part, arrays=arrays),))


# PhysioNet's people 1 to 3 are in neither: the decoders were developed on them.
_EVEN, _ODD = tuple(build_starter.PEOPLE[::2]), tuple(build_starter.PEOPLE[1::2])
TUNING = Group("tuning", physionet=_EVEN, openbci=(2,), cap=(4,), teachers=_EVEN)
REPORTED = Group(
    "reported", physionet=_ODD, openbci=(1, 3), cap=(5,), teachers=(*build_starter.PEOPLE,)
)


def physionet(data: Path, person: int) -> list[Recording]:
    return build_starter.read_person(data / "imagery", person)


def runs(data: Path, folder: str, person: int) -> list[Recording]:
    """Of `openbci` or `cap`, in the order of recording."""
    paths = sorted((data / "imagery" / folder).glob(f"p{person}_*.edf"))
    return [read_recording(path) for path in paths]
