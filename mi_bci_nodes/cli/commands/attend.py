"""`mi-bci attend`."""

import argparse
import contextlib
import os
import select
import termios
import time
import tty
from collections.abc import Iterator
from pathlib import Path

from mi_bci_nodes.cli.result import Result
from mi_bci_nodes.motors.motion import STILL, Velocity
from mi_bci_nodes.safety.hand_controls import Gamepad, last_key
from mi_bci_nodes.validation.errors import InputError

EXAMPLE = "mi-bci attend --gamepad"
_PERIOD_S = 0.05
_FULL = Velocity(0.3, 0.4)
"""No less than any creep, to which the supervisor slows it."""
_STICK = Velocity(0.15, 0.4)
"""The usual creep, so that the stick's whole travel is of use."""
_KEYS_HELP = "Hold an arrow key, or W, A, S or D, to drive. Any other key stops, and Q ends."
_GAMEPAD_HELP = (
    "Hold any button and move the left stick to drive. Keep rocking the stick or tapping a second "
    "button: a pad that is quiet may have lost its link, so the chair stops. Ctrl-C ends."
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--gamepad",
        nargs="?",
        type=Path,
        const=Path("/dev/input/js0"),
        metavar="DEV",
        help="drive with this gamepad (/dev/input/js0) in place of the keyboard",
    )
    parser.add_argument("--namespace", default="", help="the chair's ROS namespace")
    parser.add_argument(
        "--wait", type=float, default=15.0, metavar="S", help="how long to look for the chair (15)"
    )


def run(arguments: argparse.Namespace) -> Result:
    from mi_bci_nodes.launching.processes import require_ros

    require_ros()
    from mi_bci_nodes.nodes.clients.attendant import AttendantLink
    from mi_bci_nodes.nodes.clients.client_node import client_node

    with (
        contextlib.suppress(KeyboardInterrupt),
        _opened(arguments.gamepad) if arguments.gamepad else _keyboard() as descriptor,
        client_node("attend", namespace=arguments.namespace) as node,
    ):
        link, shown = AttendantLink(node, arguments.wait), ""
        print(_GAMEPAD_HELP if arguments.gamepad else _KEYS_HELP, flush=True)
        try:
            for velocity in (_from_gamepad if arguments.gamepad else _from_keys)(descriptor):
                if velocity is not None:
                    link.send(velocity)
                node.wait_for_news(0.0)
                if link.reason != shown:
                    print(shown := link.reason, flush=True)
        finally:
            link.send(STILL)
    return Result()


def _from_keys(descriptor: int) -> Iterator[Velocity | None]:
    """A terminal reports no release, so the supervisor stops when the key's repeats do."""
    termios.tcflush(descriptor, termios.TCIFLUSH)  # Keys from before are not obeyed now.
    while (typed := _read(descriptor)) != b"" and not {*b"qQ\x04"} & set(typed or b""):
        yield _scaled(last_key(typed), _FULL) if typed else None


def _from_gamepad(descriptor: int) -> Iterator[Velocity | None]:
    gamepad = Gamepad()
    while (data := _read(descriptor)) != b"":
        gamepad.read(data or b"", time.monotonic())
        yield _scaled(gamepad.share, _STICK)
    raise InputError("The gamepad is gone, and the chair has stopped. Connect it and start again.")


def _scaled(share: Velocity, most: Velocity) -> Velocity:
    return Velocity(share.linear_mps * most.linear_mps, share.angular_radps * most.angular_radps)


def _read(descriptor: int) -> bytes | None:
    """None if nothing comes within a period, and no bytes if the device has gone."""
    try:
        ready = select.select([descriptor], [], [], _PERIOD_S)[0]
        return os.read(descriptor, 4096) if ready else None
    except OSError:
        return b""


@contextlib.contextmanager
def _keyboard() -> Iterator[int]:
    if not os.isatty(0):
        raise InputError("The keyboard needs a terminal. Run this in one, or give --gamepad.")
    before = termios.tcgetattr(0)
    tty.setcbreak(0)
    try:
        yield 0
    finally:
        with contextlib.suppress(termios.error):
            termios.tcsetattr(0, termios.TCSAFLUSH, before)


@contextlib.contextmanager
def _opened(gamepad: Path) -> Iterator[int]:
    if gamepad.is_file() or gamepad.resolve().name.startswith("event"):
        raise InputError(f"{gamepad} is no joystick device. Give one of /dev/input/js*.")
    try:
        descriptor = os.open(gamepad, os.O_RDONLY | os.O_NONBLOCK)
    except OSError as error:
        raise InputError(
            f"Cannot open the gamepad {gamepad}: {error.strerror}. Connect it, look in "
            "/dev/input/js*, and join the group `input` if permission is denied."
        ) from error
    try:
        yield descriptor
    finally:
        os.close(descriptor)
