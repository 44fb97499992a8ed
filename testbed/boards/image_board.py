"""The real firmware image under simavr, with the interface of `EmulatedBoard`."""

import ctypes
from ctypes import c_double, c_int

ZERO_US = (1150, 1850, 1500, 1500, 1250, 1750)


class World(ctypes.Structure):
    """Twin of the structure in rig.c. From `speed_mps` on, it is read from the pins."""

    _fields_ = (
        ("full_speed_mps", c_double),
        ("lag_s", c_double),
        ("battery_v", c_double),
        ("load_mps", c_double * 2),
        ("breakaway_duty", c_double * 2),
        ("encoder_gains", c_double * 2),
        ("encoder_b_cut", c_int),
        ("emergency_stop", c_int),
        ("has_servos", c_int),
        ("a0_open", c_int),
        ("speed_mps", c_double * 2),
        ("duty", c_double * 2),
        ("brake_released", c_int),
        ("d13_driven", c_int),
        ("stop_pulled_up", c_int),
        ("pulses_us", c_double * 6),
        ("periods_us", c_double * 6),
    )


class ImageBoard:
    """The fields of `World` are its attributes."""

    def __init__(self, library, image):
        library = ctypes.CDLL(str(library))
        library.rig_open.restype = ctypes.POINTER(World)
        rig = library.rig_open(bytes(image))
        vars(self).update(_library=library, _rig=rig, _world=rig.contents, _steps=None)
        self.full_speed_mps, self.lag_s, self.battery_v = 1.8, 0.15, 25.2
        self.encoder_gains = (1, 1)

    def __getattr__(self, name):
        return getattr(self._world, name)

    def __setattr__(self, name, value):
        getattr(self._world, name)  # A misspelt fault must not pass for an injected one.
        setattr(self._world, name, value)

    @property
    def wheels_mps(self):
        return tuple(self.speed_mps)

    @property
    def outputs_off(self):
        return not any(self.duty) and not self.brake_released

    def receive(self, data, now_s):
        self._library.rig_send(self._rig, data, len(data))

    def step(self, now_s):
        steps = round(now_s * 10_000)
        before = steps if self._steps is None else self._steps
        vars(self)["_steps"] = steps
        sent = ctypes.create_string_buffer(4096)
        length = self._library.rig_run(self._rig, steps - before, sent)
        return sent.raw[:length]

    def reset(self):
        self._library.rig_reset(self._rig)

    def hang(self):
        self._library.rig_hang(self._rig)

    def close(self):
        self._library.rig_close(self._rig)


def pulse_angles_deg(board):
    """What servos that take 10 µs a degree make of the pins. The right side is mirrored."""
    return [
        (pulse_us - zero_us) / 10 * (-1) ** channel if pulse_us else 0.0
        for channel, (pulse_us, zero_us) in enumerate(zip(board.pulses_us, ZERO_US, strict=True))
    ]
