"""The step Fit: shows the headset, and tells the home page how it sat at the end."""

from dataclasses import dataclass
from pathlib import Path

from mi_bci_nodes.activities.monitor import show_headset
from mi_bci_nodes.launching.resolve import Sources
from mi_bci_nodes.profiles.profile import electrode_set
from mi_bci_nodes.system.stored_json import read_stored, write_stored
from mi_bci_nodes.validation.errors import InputError
from mi_bci_nodes.validation.schema import TEXT

_FILE = "fit.json"


@dataclass(frozen=True)
class Fit:
    verdict: str = "no_signal"
    """Or `poor`, or `good`."""
    electrodes: str = ""


def show_fit(sources: Sources, scratch: Path, *, simulate: bool) -> None:
    write_stored(scratch / _FILE, {"grades": show_headset(sources, simulate=simulate)})


def take_fit(scratch: Path) -> Fit:
    """What `show_fit` has left. It leaves nothing if it is ended while it starts."""
    try:
        grades = read_stored(scratch / _FILE, {"grades": {str: TEXT}})["grades"]
    except InputError:
        return Fit()
    (scratch / _FILE).unlink()
    verdict = "good" if set(grades.values()) <= {"good", "fair"} else "poor"
    return Fit(verdict, electrode_set(grades)) if grades else Fit()
