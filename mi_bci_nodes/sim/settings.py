"""Parameters of the simulated world and rider."""

from dataclasses import dataclass
from typing import ClassVar

from mi_bci_nodes.settings import Settings, setting


@dataclass(frozen=True)
class SimSettings(Settings):
    group: ClassVar[str] = "sim"

    world: str = setting("course", "A world that ships with the package, or the path of one.")
    rider: str = setting("", "The simulated rider's EEG. The demo and the launch files make it.")
    seed: int = setting(0, "Seeds the order in which the rider's EEG is drawn.", "", (0, 2**31 - 1))
