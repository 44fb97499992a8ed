"""A device's joints and their limits, and what it says of itself."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from types import MappingProxyType
from typing import Any, NamedTuple

import voluptuous as vol

from mi_bci_nodes.causes import Cause
from mi_bci_nodes.system.resources import share_path
from mi_bci_nodes.validation import schema
from mi_bci_nodes.validation.schema import number, numbers, record

JointAngles = Mapping[str, float]
"""Each joint's angle in degrees."""

CHANNELS = 6
"""Of the servo board."""
LINK_TIMEOUT_S = 0.2
AT_REST_DEG = 3.0
LEAST_TRAVEL_DEG = 2.0
"""Anything less is play in the straps, and no movement."""
MOST_DEG = 180.0
MOST_DEGPS = 250.0
_NOTHING: Mapping[str, float] = MappingProxyType({})
_JOINT = record(
    {
        "range_deg": numbers(2, (-MOST_DEG, MOST_DEG)),
        "speed_degps": number((1, MOST_DEGPS)),
        vol.Optional("effort"): number((0.001, 100_000)),
        vol.Optional("measured"): schema.FLAG,  # Since version 2.
    }
)
_NAMED = vol.All(dict, vol.Length(1), msg="each joint's name, with its range_deg and speed_degps")
_DEVICE = record({"device_version": object, "joints": vol.All(_NAMED, {vol.Coerce(str): _JOINT})})


@dataclass(frozen=True)
class Limits:
    lowest_deg: float
    highest_deg: float
    speed_degps: float
    effort: float = math.inf
    """In the unit that the device reports in `joint_states`: N·m, or a current."""
    measured: bool = False
    """A sensor gives the angle in `joint_states`, which may otherwise repeat the command."""


Device = Mapping[str, Limits]
"""By joint, in the order of the servo board's channels."""


class DeviceReport(NamedTuple):
    pose: JointAngles
    """Empty until the device has been heard."""
    fault: Cause | None = None
    """Why nothing can move."""
    commanded: JointAngles = _NOTHING
    """Where the device was last told to come to rest."""
    effort: Mapping[str, float] = _NOTHING
    """Of the joints that report one."""
    heard_s: Mapping[str, float] = _NOTHING
    """When each angle arrived. One that is left out has just arrived."""
    open_loop: bool = False
    """Nothing measures the joints, so `pose` is only what they were told."""
    ahead_s: float = 0.0
    """How far along a movement the device would go on, if it heard no more."""
    hindrance: Cause | None = None
    """Why nothing may move but a return."""
    doubts: Mapping[str, Cause] = MappingProxyType({})
    """Why a joint's angle is not believed, so that `pose` has an old one. Each is a hindrance."""
    doubted: JointAngles = _NOTHING
    """What those joints last read."""

    @property
    def doubt(self) -> Cause | None:
        return next(iter(self.doubts.values()), None)


def astray(pose: JointAngles, wanted: JointAngles, tolerance_deg: float = AT_REST_DEG) -> bool:
    return any(abs(pose.get(name, at) - at) > tolerance_deg for name, at in wanted.items())


def is_open_loop(device: Device) -> bool:
    return not all(joint.measured for joint in device.values())


def load_device(file: str = "") -> Device:
    path = Path(file).expanduser() if file else share_path("config", "orthosis.yaml")
    with schema.checked_file(path) as content:
        schema.check_version(content, "device_version", 2)
        return {
            name: _limits(**one) for name, one in schema.checked(content, _DEVICE)["joints"].items()
        }


def _limits(range_deg: tuple[float, float], **others: Any) -> Limits:
    return Limits(min(range_deg), max(range_deg), **others)
