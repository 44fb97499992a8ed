"""`mi-bci inspect`: says what a recording holds."""

import argparse
from collections import Counter
from pathlib import Path

from mi_bci_nodes.cli.options.recordings import add_recording_options, open_recording
from mi_bci_nodes.cli.result import Result

EXAMPLE = "mi-bci inspect session.edf"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="a recording")
    add_recording_options(parser)


def run(arguments: argparse.Namespace) -> Result:
    recording = open_recording(arguments.file, arguments, drop_bad_channels=False)
    labels, rate_hz = recording.montage.labels, recording.montage.rate_hz
    std_uv = recording.std_uv().tolist()
    events = dict(sorted(Counter(event.name for event in recording.events).items()))
    pieces = f", in {len(recording.breaks) + 1} pieces" if recording.breaks else ""
    print(recording.name + (" (synthetic)" if recording.synthetic else ""))
    print(f"{len(labels)} EEG channels at {rate_hz:g} Hz")
    print(f"{recording.samples} samples, {recording.duration_s:.1f} s{pieces}")
    print("Events:", ", ".join(f"{name} × {count}" for name, count in events.items()) or "none")
    width = max(len("Channel"), *map(len, labels))
    print(f"\n{'Channel':{width}}  {'SD (µV)':>10}")
    for label, std in zip(labels, std_uv, strict=True):
        remarks = "  flat" * (std < 1e-3) + "  marked bad" * (label in recording.bad_channels)
        print(f"{label:{width}}  {std:10.1f}{remarks}")
    return Result(
        {
            "sample_rate": rate_hz,
            "channels": list(labels),
            "samples": recording.samples,
            "events": events,
            "std_uv": std_uv,
            "breaks": len(recording.breaks),
            "bad_channels": list(recording.bad_channels),
            "bad_spans": [
                {
                    "start_s": span.first / rate_hz,
                    "end_s": span.last / rate_hz,
                    "reason": span.reason,
                }
                for span in recording.bad_spans
            ],
            "synthetic": recording.synthetic,
            "warnings": list(recording.warnings),
        }
    )
