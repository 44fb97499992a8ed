"""Connects an OpenBCI board through BrainFlow, and offers it on LSL like any other headset."""

import atexit
import contextlib
import threading
import time
import uuid
from dataclasses import replace

from mi_bci_nodes.eeg.discovery import HeadsetNotReadyError
from mi_bci_nodes.eeg.outlet import Origin, Outlet
from mi_bci_nodes.eeg.samples import Montage
from mi_bci_nodes.eeg.settings import StreamSettings
from mi_bci_nodes.system.network import listening_on_loopback
from mi_bci_nodes.validation.errors import InputError

_POLL_S = 0.01
_RETRY_S = 3.0
_WITHOUT_DONGLE = ("synthetic", "ganglion_native")


def bridge_board(settings: StreamSettings) -> StreamSettings:
    """Stream `settings.board` until the process ends, and return the settings that find it."""
    bridge = _Bridge(settings)
    atexit.register(bridge.close)
    # BrainFlow hands over all that it has at each poll, so nothing can queue.
    return replace(
        settings, name=bridge.name, source_id="", labels=(), units="", board="", may_queue=False
    )


class _Bridge:
    def __init__(self, settings: StreamSettings) -> None:
        try:
            from brainflow.board_shim import BoardIds, BoardShim, BrainFlowInputParams
            from brainflow.exit_codes import BrainFlowError
        except ImportError as error:
            raise InputError(
                "stream.board needs BrainFlow. Install this package's `brainflow` extra."
            ) from error
        self._failure = BrainFlowError
        board_id = BoardIds.__members__.get(f"{settings.board.upper()}_BOARD")
        if board_id is None:
            raise InputError(
                f"This release of BrainFlow has no board {settings.board}. For a Ganglion, set "
                "stream.board to ganglion_native, which uses this computer's own Bluetooth."
            )
        BoardShim.disable_board_logger()
        about = BoardShim.get_board_descr(board_id)
        self._rows = about["eeg_channels"]
        labels = settings.labels or tuple(filter(None, about.get("eeg_names", "").split(",")))
        if len(labels) != len(self._rows):
            raise InputError(f"Name the board's {len(self._rows)} channels as stream.labels.")
        origin = Origin.SIMULATED if settings.board == "synthetic" else Origin.HEADSET
        if settings.board not in _WITHOUT_DONGLE and not settings.board_port:
            raise InputError("Set stream.board_port to the serial port of the board's dongle.")
        connection = BrainFlowInputParams()
        connection.serial_port = settings.board_port
        if settings.board.startswith("ganglion"):
            connection.other_info = "fw:auto"  # Or firmware 2's packets are unpacked as 3's.
        self._board = BoardShim(board_id, connection)
        try:
            self._connect()
        except BrainFlowError as error:
            self._release()
            place = settings.board_port or "Bluetooth"
            raise HeadsetNotReadyError(
                f"The {settings.board} board on {place} does not answer ({error}). "
                "Plug its dongle in, switch it on, and close the OpenBCI GUI."
            ) from error
        self.name = f"mi-bci-{settings.board}-{uuid.uuid4().hex[:8]}"
        with listening_on_loopback(even_if_allowed=True):  # It is meant for this process alone.
            montage = Montage(labels, float(about["sampling_rate"]))
            self._outlet = Outlet(self.name, montage, origin)
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._forward, daemon=True)
        self._thread.start()

    def close(self) -> None:
        self._closing.set()
        self._thread.join()
        self._release()

    def _connect(self) -> None:
        self._board.prepare_session()
        self._board.start_stream()

    def _release(self) -> None:
        with contextlib.suppress(self._failure):
            self._board.release_session()

    def _forward(self) -> None:
        """A failure is only silence, which the inlet reports."""
        heard_s = time.monotonic()
        while not self._closing.wait(_POLL_S):
            with contextlib.suppress(self._failure):
                if time.monotonic() - heard_s > _RETRY_S:
                    heard_s = time.monotonic()
                    self._release()
                    self._connect()
                data = self._board.get_board_data()
                if data.size:
                    heard_s = time.monotonic()
                    self._outlet.send(data[self._rows])
