"""`mi-bci play`."""

import argparse
import time
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from mi_bci_nodes.cli.options.recordings import add_recording_options, open_recording
from mi_bci_nodes.cli.result import Result
from mi_bci_nodes.validation.errors import InputError

if TYPE_CHECKING:
    from mi_bci_nodes.eeg.recording import Recording
    from mi_bci_nodes.eeg.samples import Array

EXAMPLE = "mi-bci play recording_raw.fif --stream my-eeg --loop"
_CHUNK_S = 1 / 32
_BREAK_S = 0.5
"""A stream shows a gap only by falling silent, and for longer than a radio's bursts do."""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="the recording")
    parser.add_argument("--stream", default="mi-bci-play", metavar="NAME", help="the LSL name")
    parser.add_argument("--loop", action="store_true", help="start again at the end, until Ctrl-C")
    add_recording_options(parser)


def run(arguments: argparse.Namespace) -> Result:
    from mi_bci_nodes.eeg.outlet import Origin, Outlet

    if not arguments.stream:
        raise InputError("--stream needs a name.")
    recording = open_recording(arguments.file, arguments)
    rate_hz = recording.montage.rate_hz
    if next(recording.chunks(_CHUNK_S), None) is None:
        raise InputError(f"{recording.name} marks all its EEG as bad. Give --keep-bad-spans.")
    outlet = Outlet(arguments.stream, recording.montage, Origin.PLAYED)
    print(
        f"Playing {recording.name}{' (synthetic)' if recording.synthetic else ''} as LSL stream "
        f"{arguments.stream!r}: {len(recording.montage.labels)} channels, {rate_hz:g} Hz, "
        f"{recording.duration_s:.0f} s.",
        flush=True,
    )
    due_s, sent = time.monotonic(), 0
    try:
        while arguments.loop or not sent:
            for wait_s, piece in _paced(recording):
                due_s += wait_s
                time.sleep(max(0.0, due_s - time.monotonic()))
                outlet.send(piece, late_s=time.monotonic() - due_s)
                sent += piece.shape[1]
    except KeyboardInterrupt:
        if not arguments.loop:  # A loop has no other end.
            raise
    time.sleep(0.2)  # LSL sends from a thread of its own, which ends with the outlet.
    return Result({"stream": arguments.stream, "samples": sent})


def _paced(recording: "Recording") -> "Iterator[tuple[float, Array]]":
    """Small pieces of the recording, each with how long after the one before it is due."""
    rate_hz, played_s = recording.montage.rate_hz, 0.0
    step = max(1, round(_CHUNK_S * rate_hz))
    for block in recording.chunks():
        silent_s = max(_BREAK_S, block.start_s - played_s) if block.after_gap else 0.0
        played_s = block.start_s + block.data_uv.shape[1] / rate_hz
        for first in range(0, block.data_uv.shape[1], step):
            piece = block.data_uv[:, first : first + step]
            yield piece.shape[1] / rate_hz + (0.0 if first else silent_s), piece
