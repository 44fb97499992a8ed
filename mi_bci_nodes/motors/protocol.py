"""The messages between the driver and a native controller. Twin of firmware/wheels/messages.h."""

from enum import IntEnum
from struct import Struct
from typing import NamedTuple

VERSION = 1
BAUD = 115_200


class Message(IntEnum):
    """Every board knows the first three. Each kind of board has sixteen types in each direction."""

    HELLO = 0x01
    STOP = 0x02
    INFO = 0x81
    DRIVE = 0x10
    ASK_BREAKAWAY = 0x11
    STATUS = 0x90
    BREAKAWAY = 0x91
    MOVE = 0x20
    SERVO_STATUS = 0xA0


class BoardKind(IntEnum):
    WHEELS = 1
    SERVOS = 2


# Bits of Status.state. Plain integers, because enum.Flag would dominate a simulation's time.
GREETED = 0x01
ENABLED = 0x02
TIMED_OUT = 0x04

# Bits of Status.faults. All but the first hold until a new arming number comes at standstill.
EMERGENCY_STOP = 0x01
ENCODER_LOST = 0x02
ENCODER_REVERSED = 0x04
STALL = 0x08
OVERSPEED = 0x10
WHEEL_FAULTS = ENCODER_LOST | ENCODER_REVERSED | STALL | OVERSPEED


class Info(NamedTuple):
    version: int
    kind: int
    top_speed_mmps: int
    counts_per_m: int
    open_loop: int


class Status(NamedTuple):
    state: int
    faults: int
    arming: int
    rejected: int
    left_counts: int
    right_counts: int
    left_mmps: int
    right_mmps: int
    battery_mv: int


INFO = Struct("<BBHHB")
STATUS = Struct("<BBBBIIhhH")
BREAKAWAY = Struct("<HH")
"""The duty, in thousandths, at which the left and the right wheel last began to turn."""
DRIVE = Struct("<Bhh")
"""The arming number, then the left and right speed in mm/s."""
