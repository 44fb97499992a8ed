"""`mi-bci monitor`."""

import argparse
import contextlib
import itertools
import os
import threading
import time
import uuid
from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

from mi_bci_nodes.cli.options.console import add_console_options, console_values
from mi_bci_nodes.cli.options.stream import add_stream_options, configured
from mi_bci_nodes.cli.result import Result
from mi_bci_nodes.eeg.settings import StreamSettings
from mi_bci_nodes.system import locks
from mi_bci_nodes.validation.errors import InputError

if TYPE_CHECKING:
    from mi_bci_nodes.console.screen import Screen
    from mi_bci_nodes.eeg.inlet import Inlet

EXAMPLE = "mi-bci monitor --headset openbci_cyton"
_GATHER_S = 0.03
_GESTURE_PERIOD_S = 4.0
_NICENESS = 10


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_stream_options(parser)
    parser.add_argument("--profile", metavar="NAME", help="judge gestures by this calibration")
    parser.add_argument("--simulate", action="store_true", help="show a synthetic person")
    add_console_options(parser)


def run(arguments: argparse.Namespace) -> Result:
    from mi_bci_nodes.console.monitoring import Monitor
    from mi_bci_nodes.console.sections import plain
    from mi_bci_nodes.console.server import Console
    from mi_bci_nodes.wording import stage_for

    config = configured(arguments, console_values(arguments), for_anyone=True)
    monitor = None
    with (
        contextlib.suppress(KeyboardInterrupt),
        # It has nothing to stop, so it must never confirm a stop that was meant for a chair.
        contextlib.closing(Console(config.console, lambda: False)) as console,
        _simulated_headset() if arguments.simulate else contextlib.nullcontext() as simulated,
    ):
        screen = console.screen
        screen.show("monitor", True)
        setup = {"simulation": arguments.simulate, "blink": config.gestures.blink_gesture}
        screen.show("setup", setup)
        screen.show("stage", plain(stage_for("monitor.looking", "headset")))
        print(f"The console is at {console.url}\nCtrl-C ends.", flush=True)
        inlet, claim = _connect(simulated or config.stream, screen), None
        monitor = Monitor(console, inlet, config.gestures)
        os.nice(_NICENESS)  # A chair on the same computer comes first.
        while True:
            # It parks a chair that runs from this headset. Another monitor may hold it for now.
            with contextlib.suppress(InputError):
                claim = claim or locks.claim("monitor", inlet.stream.name, "")
            monitor.step()
            time.sleep(_GATHER_S)
    pairs = zip(monitor.panel.montage.labels, monitor.panel.grades, strict=False) if monitor else ()
    return Result({"contacts": {label: one.grade for label, one in pairs}})


def _connect(settings: StreamSettings, screen: "Screen") -> "Inlet":
    """It waits without end, and claims no headset, so that it can run beside a drive."""
    from mi_bci_nodes.eeg.direct import bridge_board
    from mi_bci_nodes.eeg.discovery import HeadsetNotReadyError
    from mi_bci_nodes.eeg.inlet import Inlet

    said = ""
    while True:
        try:
            settings = bridge_board(settings) if settings.board else settings
            return Inlet(replace(settings, wait_s=1.0), simulation=True, claim=False)
        except HeadsetNotReadyError as error:
            if str(error) != said:
                said = str(error)
                print(f"Waiting for the headset. {said}", flush=True)
                screen.show("problems", said)
            time.sleep(0.5)


@contextlib.contextmanager
def _simulated_headset() -> Iterator[StreamSettings]:
    """Its wearer clenches and blinks by turns."""
    from mi_bci_nodes.eeg.outlet import MarkerOutlet
    from mi_bci_nodes.sim.riders.calibration_subject import CalibrationSubject
    from mi_bci_nodes.sim.riders.rider_data import synthetic_clips

    name = f"mi-bci-cues-{uuid.uuid4().hex[:8]}"
    markers, ended = MarkerOutlet(name), threading.Event()

    def prompt() -> None:
        gestures = itertools.cycle(("clench", "blink"))
        while not ended.wait(_GESTURE_PERIOD_S):
            markers.send(next(gestures))

    with CalibrationSubject(synthetic_clips(12), name, ()) as subject:
        threading.Thread(target=prompt, daemon=True).start()
        try:
            yield StreamSettings(name=subject.stream)
        finally:
            ended.set()
