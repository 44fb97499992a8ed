"""The obstacle guard's parameters."""

from dataclasses import dataclass
from typing import ClassVar

from mi_bci_nodes.settings import Settings, setting


@dataclass(frozen=True)
class GuardSettings(Settings):
    group: ClassVar[str] = "guard"

    margin_m: float = setting(
        0.04,
        "Kept free all round the footprint. At least four times the lidar's noise.",
        "m",
        (0.02, 0.5),
    )
    stop_gap_m: float = setting(
        0.15, "Left beyond the margin when driving, as room to turn away.", "m", (0.0, 1.0)
    )
    braking_mps2: float = setting(
        0.8, "The weakest braking that the controller gives.", "m/s²", (0.1, 5.0)
    )
    reaction_s: float = setting(
        0.2, "One control period and the controller's lag.", "s", (0.05, 1.0)
    )
    scan_delay_s: float = setting(0.15, "The oldest that a scan is on arrival.", "s", (0.0, 1.0))
    scan_timeout_s: float = setting(
        0.3, "The chair stops when no scan has come for this long.", "s", (0.05, 1.0)
    )
    unseen_speed_mps: float = setting(
        0.0, "Top speed into a sector that the lidar cannot see. 0 forbids it.", "m/s", (0.0, 0.2)
    )
