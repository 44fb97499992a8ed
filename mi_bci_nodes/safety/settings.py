"""Parameters of the drive state machine and the obstacle guard."""

from dataclasses import dataclass
from typing import ClassVar

from mi_bci_nodes.motors.motion import TOP_SPEED_MPS
from mi_bci_nodes.validation.settings import Settings, setting


def _sooner(one_s: float, other_s: float) -> float:
    """Zero is never."""
    return min(one_s or other_s, other_s or one_s)


@dataclass(frozen=True)
class DriveSettings(Settings):
    group: ClassVar[str] = "drive"

    speed_mps: float = setting(
        0.3, "Speed going forward.", "m/s", (0.05, TOP_SPEED_MPS), stricter=min
    )
    turn_radps: float = setting(0.5, "Speed of a turn.", "rad/s", (0.1, 1.0), stricter=min)
    forward_m: float = setting(2.0, "How far a step forward goes.", "m", (0.1, 10.0), stricter=min)
    forward_s: float = setting(
        8.0, "How long a step forward goes, at most.", "s", (0.5, 30.0), stricter=min
    )
    turn_deg: float = setting(30.0, "How far one command turns.", "deg", (5.0, 180.0), stricter=min)
    turn_s: float = setting(
        3.0, "How long one command turns, at most.", "s", (0.5, 10.0), stricter=min
    )
    idle_s: float = setting(
        60.0, "Disarm after this long without a blink.", "s", (5.0, 60.0), stricter=min
    )
    creep_mps: float = setting(
        0.15, "Speed for the attendant, and for backing out.", "m/s", (0.02, 0.3), stricter=min
    )
    use_lidar: bool = setting(
        True, "Require `scan`. Without it nothing guards against obstacles.", stricter=max
    )
    shared_control: bool = setting(
        True, "Steer by the ways that the lidar finds. False: by fixed steps."
    )
    highlight_s: float = setting(2.0, "How long scanning highlights each choice.", "s", (1.0, 10.0))
    e_stop_timeout_s: float = setting(
        0.0,
        "`e_stop` must be heard this often from the start. 0: only once it repeats.",
        "s",
        (0.0, 5.0),
        stricter=_sooner,
    )
    confirm: bool = setting(
        True,
        "A command is only proposed until a deliberate blink confirms it. False: experiments.",
        stricter=max,
    )
    fixed_order: bool = setting(
        False,
        "With steps, scanning offers forward, left and right, and not the likeliest first.",
    )
    dead_band: float = setting(
        0.15, "The attendant's stick is centred below this share of the creep.", "", (0.02, 0.9)
    )

    @property
    def finds_ways(self) -> bool:
        return self.use_lidar and self.shared_control

    @property
    def slow_mps(self) -> float:
        """The creep, which is never faster than the rider's own speed."""
        return min(self.creep_mps, self.speed_mps)


@dataclass(frozen=True)
class GuardSettings(Settings):
    group: ClassVar[str] = "guard"

    margin_m: float = setting(
        0.04,
        "Kept free all round the footprint, and more above 0.3 m/s. Four times the lidar's noise.",
        "m",
        (0.02, 0.5),
        stricter=max,
    )
    stop_gap_m: float = setting(
        0.15,
        "Left beyond the margin when driving, as room to turn away.",
        "m",
        (0.0, 1.0),
        stricter=max,
    )
    braking_mps2: float = setting(
        0.8, "The weakest braking that the controller gives.", "m/s²", (0.1, 5.0), stricter=min
    )
    reaction_s: float = setting(
        0.2, "One control period and the controller's lag.", "s", (0.05, 1.0), stricter=max
    )
    scan_delay_s: float = setting(
        0.15, "The oldest that a scan is on arrival.", "s", (0.0, 1.0), stricter=max
    )
    scan_timeout_s: float = setting(
        0.28,
        "The chair stops when no scan has come for this long, or for 2.5 periods of a slow lidar.",
        "s",
        (0.05, 1.0),
        stricter=min,
    )
    unseen_speed_mps: float = setting(
        0.0,
        "Top speed onto floor that the lidar has never seen. 0 forbids it.",
        "m/s",
        (0.0, 0.2),
        stricter=min,
    )
    no_return: str = setting(
        "auto",
        "What a wide sector with no return is. `auto` judges by the lidar's range.",
        choices=("auto", "clear", "blind"),
    )
    memory_s: float = setting(
        120.0,
        "A chair that stands this long forgets the floor it cannot see.",
        "s",
        (5.0, 3600.0),
        stricter=min,
    )
    approach_mps: float = setting(
        0.06,
        "Speed of a deliberate creep up to a table or a bed.",
        "m/s",
        (0.04, 0.1),
        stricter=min,
    )
    drop_m: float = setting(
        0.08,
        "The floor drops away where a drop sensor finds it this much lower.",
        "m",
        (0.02, 0.3),
        stricter=min,
    )
