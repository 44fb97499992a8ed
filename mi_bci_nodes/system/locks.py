"""Lets only one program on this computer have a thing, such as a headset or a ROS namespace."""

import hashlib
import socket

from mi_bci_nodes.validation.errors import InputError


def claim(kind: str, thing: object, refusal: str) -> socket.socket:
    """The claim lasts until the socket is closed, or this process ends, however it ends."""
    key = hashlib.sha256(repr(thing).encode()).hexdigest()
    held = socket.socket(socket.AF_UNIX)
    try:
        held.bind(f"\0mi-bci-{kind}-{key}")
    except OSError as error:
        held.close()
        raise InputError(refusal) from error
    return held
