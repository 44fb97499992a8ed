"""Connects an OpenBCI board through BrainFlow, and offers it on LSL like any other headset.

Opening a board's port resets it, and BrainFlow locks nothing. So the first command to ask serves
the board. Any other reads that one's stream, and takes over when it ends.
"""

import atexit
import contextlib
import hashlib
import os
import socket
import threading
import time
from dataclasses import replace
from pathlib import Path

from mi_bci_nodes.causes import Cause, Code
from mi_bci_nodes.eeg.discovery import HeadsetNotReadyError, visible_streams
from mi_bci_nodes.eeg.outlet import Origin, Outlet
from mi_bci_nodes.eeg.samples import Montage
from mi_bci_nodes.eeg.settings import StreamSettings
from mi_bci_nodes.system import locks, lsl
from mi_bci_nodes.system.network import listening_on_loopback
from mi_bci_nodes.validation.errors import InputError

STREAM_PREFIX = "mi-bci-board-"
_POLL_S = 0.01
_STANDBY_S = 0.5
_SILENCE_S = 3.0
_WITHOUT_DONGLE = ("synthetic", "ganglion_native")


def bridge_board(settings: StreamSettings, *, simulation: bool = True) -> StreamSettings:
    """Stream `settings.board` until the process ends, and return the settings that find it."""
    if settings.board.startswith("ganglion") and not (simulation or settings.board_address):
        raise InputError(
            "Any Ganglion in range would answer, so real hardware needs stream.board_address: "
            "this one's Bluetooth address, which `bluetoothctl scan on` shows."
        )
    lsl.load()
    board = _Board(settings)
    atexit.register(_Bridge(board).close)
    return replace(
        settings,
        name=board.name,
        source_id="",
        host=socket.gethostname(),
        labels=board.montage.labels,
        units="",
        board="",
        may_queue=False,  # BrainFlow hands over all that it has at each poll.
    )


class _Board:
    """BrainFlow's driver, which only one process at a time may connect."""

    def __init__(self, settings: StreamSettings) -> None:
        try:
            from brainflow.board_shim import BoardIds, BoardShim, BrainFlowInputParams
            from brainflow.exit_codes import BrainFlowError

            BoardShim.disable_board_logger()
        except ImportError as error:
            raise InputError(
                "stream.board needs BrainFlow. Install this package's `brainflow` extra."
            ) from error
        except OSError as error:
            raise InputError(
                f"BrainFlow's library does not load ({error}). On Linux, pip's is for x86-64 "
                "alone. On ARM, build it from https://github.com/brainflow-dev/brainflow."
            ) from error
        self._failure = BrainFlowError
        board_id = BoardIds.__members__.get(f"{settings.board.upper()}_BOARD")
        if board_id is None:
            raise InputError(
                f"This release of BrainFlow has no board {settings.board}. For a Ganglion, set "
                "stream.board to ganglion_native, which uses this computer's own Bluetooth."
            )
        about = BoardShim.get_board_descr(board_id)
        self._rows = about["eeg_channels"]
        labels = settings.labels or tuple(filter(None, about.get("eeg_names", "").split(",")))
        if len(labels) != len(self._rows):
            raise InputError(f"Name the board's {len(self._rows)} channels as stream.labels.")
        self.montage = Montage(labels, float(about["sampling_rate"]))
        self.origin = Origin.SIMULATED if settings.board == "synthetic" else Origin.HEADSET
        self._kind, self._port = settings.board, ""
        if settings.board not in _WITHOUT_DONGLE:
            if not settings.board_port:
                raise InputError("Set stream.board_port to the serial port of the board's dongle.")
            self._port = str(Path(settings.board_port).expanduser().absolute())
        connection = BrainFlowInputParams()
        address = settings.board_address.upper()  # BrainFlow compares it with BlueZ's as text.
        connection.serial_port, connection.mac_address = self._port, address
        if settings.board.startswith("ganglion"):
            connection.other_info = "fw:auto"  # Or firmware 2's packets are unpacked as 3's.
        self._session = BoardShim(board_id, connection)
        self._held = contextlib.ExitStack()
        which = repr((self._kind, self._port, address)).encode()
        self.name = f"{STREAM_PREFIX}{self._kind}-{hashlib.sha256(which).hexdigest()[:8]}"
        """The same in every command that is given this board."""

    def __str__(self) -> str:
        return f"The {self._kind} board on {self._port or 'Bluetooth'}"

    def connect(self) -> None:
        self.release()
        # A port has several names, and its number may change when it is plugged in again.
        device = os.path.realpath(self._port) if self._port else self._kind
        refusal = (
            f"{self} is in use by another mi-bci command, which names it otherwise. End that, or "
            "give both the same stream.board, stream.board_port and stream.board_address."
        )
        try:
            self._held.enter_context(locks.claim("dongle", device, refusal))
            self._session.prepare_session()
            self._session.start_stream()
        except InputError as error:
            raise HeadsetNotReadyError(refusal) from error
        except self._failure as error:
            self.release()
            detail = (
                f"{self} does not answer ({error}). "
                "Plug its dongle in, switch it on, and close the OpenBCI GUI."
            )
            raise HeadsetNotReadyError(Cause(Code.HEADSET_BOARD_SILENT, detail=detail)) from error

    def release(self) -> None:
        with self._held, contextlib.suppress(self._failure):
            self._session.release_session()

    def forward(self, outlet: Outlet) -> bool:
        """Whether there was anything to send. A failure is only silence, which an inlet reports."""
        with contextlib.suppress(self._failure):
            if (data := self._session.get_board_data()).size:
                outlet.send(data[self._rows])
                return True
        return False


class _Bridge:
    def __init__(self, board: _Board) -> None:
        self._board = board
        self._outlet: Outlet | None = None
        self._begin_serving()
        if not self._outlet and board.name not in {info.name() for info in visible_streams()}:
            raise HeadsetNotReadyError(f"{board} is being connected by another mi-bci command.")
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._work, daemon=True)
        self._thread.start()

    def close(self) -> None:
        self._closing.set()
        self._thread.join()
        self._board.release()

    def _begin_serving(self) -> None:
        """Unless another command does."""
        with contextlib.ExitStack() as held:
            try:
                held.enter_context(locks.claim("board", self._board.name, ""))
            except InputError:
                return
            self._board.connect()
            with listening_on_loopback(even_if_allowed=True):
                self._outlet = Outlet(self._board.name, self._board.montage, self._board.origin)
            self._claim = held.pop_all()

    def _work(self) -> None:
        while not self._outlet:
            if self._closing.wait(_STANDBY_S):
                return
            with contextlib.suppress(HeadsetNotReadyError):
                self._begin_serving()
        heard_s = time.monotonic()
        while not self._closing.wait(_POLL_S):
            if self._board.forward(self._outlet):
                heard_s = time.monotonic()
            elif time.monotonic() - heard_s > _SILENCE_S:
                with contextlib.suppress(HeadsetNotReadyError):
                    self._board.connect()
                heard_s = time.monotonic()  # Connecting to a Ganglion takes longer than that.
