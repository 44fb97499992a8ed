"""Connects an OpenBCI board through BrainFlow, and offers it on LSL like any other headset."""

import atexit
import contextlib
import threading
import time
import uuid
from dataclasses import replace

from mi_bci_nodes.eeg.outlet import Origin, Outlet
from mi_bci_nodes.eeg.samples import Montage
from mi_bci_nodes.eeg.settings import StreamSettings
from mi_bci_nodes.errors import InputError

_POLL_S = 0.01
_RETRY_S = 3.0


def bridge_board(settings: StreamSettings) -> StreamSettings:
    """Stream `settings.board` until the process ends, and return the settings that find it."""
    bridge = _Bridge(settings)
    atexit.register(bridge.close)
    return replace(settings, name=bridge.name, source_id="", labels=(), units="")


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
        board_id = BoardIds[f"{settings.board.upper()}_BOARD"]
        BoardShim.disable_board_logger()
        about = BoardShim.get_board_descr(board_id)
        self._rows, self._clock_row = about["eeg_channels"], about["timestamp_channel"]
        labels = settings.labels or tuple(filter(None, about.get("eeg_names", "").split(",")))
        if len(labels) != len(self._rows):
            raise InputError(f"Name the board's {len(self._rows)} channels as stream.labels.")
        origin = Origin.SIMULATED if settings.board == "synthetic" else Origin.HEADSET
        if origin is Origin.HEADSET and not settings.board_port:
            raise InputError("Set stream.board_port to the serial port of the board's dongle.")
        connection = BrainFlowInputParams()
        connection.serial_port = settings.board_port
        self._board = BoardShim(board_id, connection)
        try:
            self._connect()
        except BrainFlowError as error:
            raise InputError(
                f"The {settings.board} board on {settings.board_port} does not answer ({error}). "
                "Plug its dongle in, switch it on, and close the OpenBCI GUI."
            ) from error
        self.name = f"mi-bci-{settings.board}-{uuid.uuid4().hex[:8]}"
        self._outlet = Outlet(self.name, Montage(labels, float(about["sampling_rate"])), origin)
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
                    self._outlet.send(data[self._rows], time.time() - data[self._clock_row, -1])
