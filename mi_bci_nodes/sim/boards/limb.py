"""A simulated limb in an orthosis: servos that lag and saturate, and joints that resist them.

The model has no inertia, which a geared servo hides at these speeds. It shows each mechanism, and
is fitted to no patient. Torques are shares of the joint's effort limit, so one model fits a finger
and a knee.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

from mi_bci_nodes.therapy.device import Device, JointAngles

_LONGEST_STEP_S = 0.021
_REFLEX_RISE_S, _REFLEX_FALL_S = 0.08, 0.6
_STRONGEST_REFLEX = 3.0
_BACKDRIVE = 0.3
"""How fast a load turns a servo that has no power, against how fast that torque would drive it."""


@dataclass
class SimulatedJoint:
    lag_s: float = 0.03
    top_speed_degps: float = 300.0
    stall_torque: float = 2.0
    gain_per_deg: float = 0.5
    """The servo's torque for each degree of error, until it stalls."""
    stiffness_per_deg: float = 0.002
    """Passive tissue pulls the joint back to zero."""
    catch_degps: float = 15.0
    spasticity_per_degps: float = 0.0
    """The stretch reflex's torque grows with the speed of the stretch above `catch_degps`."""
    pull: float = 0.0
    """The patient's own torque."""
    jam_deg: tuple[float, float] = (-math.inf, math.inf)
    """The joint cannot pass these. If they are equal, it is stuck."""
    angle_deg: float = 0.0
    speed_degps: float = 0.0
    torque: float = 0.0
    """What the servo puts into the limb."""
    reflex: float = 0.0

    def stick(self) -> None:
        self.jam_deg = (self.angle_deg, self.angle_deg)

    def step(self, setpoint_deg: float | None, seconds: float) -> None:
        """Without a setpoint the servo has no power or no pulse, and the limb moves it."""
        load = self._load(seconds)
        top, stall = self.top_speed_degps, self.stall_torque
        if setpoint_deg is None:
            speed_degps, pushing, load = -_BACKDRIVE * top * load / stall, 0.0, 0.0
        else:
            error_deg = setpoint_deg - self.angle_deg
            way_deg = (error_deg - load / self.gain_per_deg) * -math.expm1(-seconds / self.lag_s)
            # A motor slows down in proportion to its load, and a load over `stall` drives it back.
            slowest, fastest = top * (-1 - load / stall), top * (1 - load / stall)
            speed_degps = min(fastest, max(slowest, way_deg / seconds))
            pushing = self.gain_per_deg * error_deg
        free_deg = self.angle_deg + speed_degps * seconds
        angle_deg = min(self.jam_deg[1], max(self.jam_deg[0], free_deg))
        self.torque = min(stall, max(-stall, load if angle_deg == free_deg else pushing))
        self.speed_degps, self.angle_deg = (angle_deg - self.angle_deg) / seconds, angle_deg

    def _load(self, seconds: float) -> float:
        outwards = math.copysign(1, self.angle_deg)
        excited = self.spasticity_per_degps * max(0, outwards * self.speed_degps - self.catch_degps)
        excited = min(_STRONGEST_REFLEX, excited)
        settling_s = _REFLEX_RISE_S if excited > self.reflex else _REFLEX_FALL_S
        self.reflex += (excited - self.reflex) * min(1.0, seconds / settling_s)
        # A muscle that has shortened back to rest no longer pulls.
        taut = max(-1.0, min(1.0, self.angle_deg / 5))
        return self.stiffness_per_deg * self.angle_deg + taut * self.reflex - self.pull


KINDS_OF_LIMB = {
    "relaxed": SimulatedJoint(),
    "stiff": SimulatedJoint(stiffness_per_deg=0.08),
    "spastic": SimulatedJoint(spasticity_per_degps=0.06),
    "jammed": SimulatedJoint(jam_deg=(-8.0, 8.0)),
}


class SimulatedLimb:
    """Each of the device's joints begins as a copy of `like`."""

    def __init__(self, device: Device, like: SimulatedJoint = KINDS_OF_LIMB["relaxed"]) -> None:
        self.joints = {name: replace(like) for name in device}
        self.powered = True
        self._effort_limits = {name: one.effort for name, one in device.items()}

    @property
    def pose(self) -> JointAngles:
        return {name: joint.angle_deg for name, joint in self.joints.items()}

    @property
    def speeds_degps(self) -> JointAngles:
        return {name: joint.speed_degps for name, joint in self.joints.items()}

    @property
    def effort(self) -> Mapping[str, float]:
        """NaN for a joint whose device gives no limit, and so no scale."""
        return {
            name: self.joints[name].torque * limit if math.isfinite(limit) else math.nan
            for name, limit in self._effort_limits.items()
        }

    def step(self, setpoints: JointAngles, seconds: float) -> None:
        """A joint that `setpoints` leaves out is limp."""
        steps = math.ceil(seconds / _LONGEST_STEP_S)
        for name, joint in self.joints.items():
            for _ in range(steps):
                joint.step(setpoints.get(name) if self.powered else None, seconds / steps)
