"""Where a downward range sensor is mounted, as `chair.drop_sensors` words it."""

import cmath
import math
import re
from dataclasses import dataclass

from mi_bci_nodes.validation.errors import InputError
from mi_bci_nodes.validation.printable import printable

_EXAMPLE = "front x=0.55 y=0 z=0.25 pitch=40"
_RANGES = {"x": (-2, 2), "y": (-1, 1), "z": (0.01, 2), "pitch": (15, 90), "yaw": (-180, 180)}
_DEFAULTS = {"y": 0.0, "pitch": 90.0, "yaw": 0.0}


@dataclass(frozen=True)
class DropSensor:
    """It publishes on `range/<name>`. Places are x + iy in the base frame."""

    name: str
    place: complex
    height_m: float
    pitch_rad: float
    """Below the horizon."""
    yaw_rad: float

    @property
    def frame(self) -> str:
        return f"range_{self.name}_link"

    @property
    def floor_m(self) -> float:
        """What it reads on a level floor."""
        return self.height_m / math.sin(self.pitch_rad)

    @property
    def spot(self) -> complex:
        """Where its beam meets a level floor."""
        return self.under_beam(self.floor_m)

    def under_beam(self, range_m: float) -> complex:
        return self.place + cmath.rect(range_m * math.cos(self.pitch_rad), self.yaw_rad)


def parse_drop_sensors(texts: tuple[str, ...]) -> tuple[DropSensor, ...]:
    sensors: dict[str, DropSensor] = {}
    for text in texts:
        try:
            sensor = _parse(text)
            if sensors.setdefault(sensor.name, sensor) is not sensor:
                raise InputError("another sensor has that name")
        except InputError as error:
            raise InputError(
                f"Parameter chair.drop_sensors holds {printable(text, 100)!r}, but {error}. "
                f'Write each as in "{_EXAMPLE}", in metres and degrees.'
            ) from None
    return tuple(sensors.values())


def _parse(text: str) -> DropSensor:
    name, *words = re.sub(r"\s*=\s*", "=", text).split() or [""]
    if not re.fullmatch(r"[A-Za-z](_?[A-Za-z0-9])*", name):
        raise InputError("it must begin with a name of letters, digits and _")
    given: dict[str, float] = {}
    for key, _, number in (word.partition("=") for word in words):
        if key not in _RANGES or key in given:
            raise InputError(f"only {', '.join(_RANGES)} may follow the name, once each")
        low, high = _RANGES[key]
        if not (re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)", number) and low <= float(number) <= high):
            raise InputError(f"{key} must be a number from {low} to {high}")
        given[key] = float(number)
    if not {"x", "z"} <= set(given):
        raise InputError("x and z must be given")
    given = _DEFAULTS | given
    pitch_rad, yaw_rad = math.radians(given["pitch"]), math.radians(given["yaw"])
    return DropSensor(name, complex(given["x"], given["y"]), given["z"], pitch_rad, yaw_rad)
