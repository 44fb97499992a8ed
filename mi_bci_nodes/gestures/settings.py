"""What calibration, or the user, may tune in the gesture detectors."""

import math
import re
from dataclasses import dataclass
from typing import ClassVar, SupportsFloat

from mi_bci_nodes.eeg.labels import normalise_label
from mi_bci_nodes.validation.errors import InputError
from mi_bci_nodes.validation.settings import Settings, setting


@dataclass(frozen=True)
class GestureSettings(Settings):
    group: ClassVar[str] = "gestures"

    clench_channel: str = setting("", "The first of the jaw channels. Empty: F8, or a fallback.")
    blink_channel: str = setting("", "Where the blink is read. Empty: FC4, or a fallback.")
    clench_uv: float = setting(
        65.0,
        "Muscle-band RMS of the rider's clench. The stop threshold stays under a fraction of it.",
        "µV",
        (10.0, 2000.0),
    )
    brow_share: float = setting(
        1.15,
        "A clench arms only if the forehead's muscle stays under this share of the jaw's.",
        "",
        (0.3, 5.0),
    )
    blink_uv: float = setting(
        0.0,
        "The least size of a deliberate blink. 0: 115 over the motor cortex, 160 elsewhere.",
        "µV",
        (0.0, 2000.0),
    )
    blink_gap_s: float = setting(
        0.39, "The longest time between the two peaks of a double blink.", "s", (0.25, 0.7)
    )
    blink_least_gap_s: float = setting(0.17, "The shortest such time.", "s", (0.17, 0.7))
    blink_height_uv: float = setting(
        0.0,
        "The usual height of the deliberate blink's first peak, with its sign. 0: unknown.",
        "µV",
        (-3000.0, 3000.0),
    )
    blink_width_s: float = setting(
        0.0, "How long that peak usually stays over half its height. 0: unknown.", "s", (0.0, 0.4)
    )
    blink_gesture: str = setting(
        "double",
        "The blink that means forward. Choose single only if calibration does.",
        choices=("double", "single"),
    )
    jaw_shares: tuple[str, ...] = setting(
        (), "The clench on each jaw channel, as a share of `clench_uv`, such as F7=0.7."
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        self.shares()

    @classmethod
    def nearest(cls, name: str, value: SupportsFloat) -> float:
        """What a measured value becomes as that setting: rounded, and within its range."""
        low, high = cls.declarations()[name].within or (-math.inf, math.inf)
        return round(min(max(float(value), low), high), 2)

    def shares(self) -> dict[str, float]:
        shares = {}
        for entry in self.jaw_shares:
            label, _, share = entry.partition("=")
            if not re.fullmatch(r"\s*\d{1,2}(\.\d+)?\s*", share) or not 0 < float(share) <= 10:
                raise InputError(
                    f"Parameter gestures.jaw_shares holds {entry!r}, but each entry must be a "
                    "channel and a share above 0 and up to 10, such as F7=0.7."
                )
            shares[normalise_label(label)] = float(share)
        return shares
