"""`mi-bci replay`: runs the live detectors over a recording."""

import argparse
from pathlib import Path

from mi_bci_nodes.cli.recordings import add_recording_options, open_recording
from mi_bci_nodes.cli.result import Result

EXAMPLE = "mi-bci replay session_raw.fif --clench-channel T8"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="the recording")
    parser.add_argument("--clench-channel", default="", metavar="C", help="default: F8")
    parser.add_argument("--blink-channel", default="", metavar="C", help="default: FC4")
    add_recording_options(parser)


def run(arguments: argparse.Namespace) -> Result:
    from mi_bci_nodes.gestures.detector import GestureDetector
    from mi_bci_nodes.gestures.settings import GestureSettings

    recording = open_recording(arguments.file, arguments)
    settings = GestureSettings(arguments.clench_channel, arguments.blink_channel)
    detector = GestureDetector(recording.montage, settings)
    for note in detector.notes:
        print(note)
    events = [event for chunk in recording.chunks() for event in detector.push(chunk).events]
    for event in events:
        print(f"{event.time_s:9.2f} s  {event.kind.value}")
    return Result({"events": [{"time": e.time_s, "kind": e.kind.value} for e in events]})
