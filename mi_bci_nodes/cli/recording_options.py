"""The options and the warnings that every command which reads recordings shares."""

import argparse
import sys
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from mi_bci_nodes.eeg.recording import Recording


_NO_OPTIONS = argparse.Namespace(rate=None, units="", labels="")


def add_recording_options(
    parser: argparse.ArgumentParser, title: str = "where the file does not say"
) -> None:
    group = parser.add_argument_group(title)
    group.add_argument("--rate", type=float, metavar="HZ", help="the sample rate")
    group.add_argument(
        "--units", default="", metavar="UNIT", help="the unit of the file's numbers: uV, mV or V"
    )
    group.add_argument(
        "--labels", default="", metavar="A,B,…", help="a name for each EEG channel, in order"
    )


def open_recording(path: Path, arguments: argparse.Namespace = _NO_OPTIONS) -> "Recording":
    """Read the file with the options of `add_recording_options`, and show its warnings."""
    from mi_bci_nodes.eeg.reading import read_recording

    labels = [label.strip() for label in arguments.labels.split(",")] if arguments.labels else []
    recording = read_recording(
        Path(path), rate_hz=arguments.rate, units=arguments.units, labels=labels
    )
    for warning in recording.warnings:
        print(f"Warning: {path}: {warning}", file=sys.stderr)
    return recording
