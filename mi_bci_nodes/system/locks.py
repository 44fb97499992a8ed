"""Lets only one program on this computer have a thing, such as a headset or a ROS namespace."""

import hashlib
import socket

from mi_bci_nodes.causes import Cause
from mi_bci_nodes.validation.errors import InputError


def claim(kind: str, thing: object, refusal: str | Cause) -> socket.socket:
    """The claim lasts until the socket is closed, or this process ends, however it ends."""
    held = socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM)
    try:
        held.bind(_address(kind, thing))
    except OSError as error:
        held.close()
        raise InputError(refusal) from error
    return held


def is_claimed(kind: str, thing: object) -> bool:
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as probe:
        return not probe.connect_ex(_address(kind, thing))


def _address(kind: str, thing: object) -> str:
    return f"\0mi-bci-{kind}-{hashlib.sha256(repr(thing).encode()).hexdigest()}"
