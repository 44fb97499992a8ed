"""`mi-bci replay`: runs the live detectors over a recording."""

import argparse
from dataclasses import replace
from pathlib import Path

from mi_bci_nodes.cli.recording_options import add_recording_options, open_recording
from mi_bci_nodes.cli.result import Result

EXAMPLE = "mi-bci replay drive_raw.fif --model me.model --clench-channel T8"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="the recording")
    parser.add_argument("--model", type=Path, metavar="M", help="also decode turns, with this")
    parser.add_argument(
        "--profile", metavar="NAME", help="a person's calibrated gestures and model"
    )
    for gesture, usual in (("clench", "F8"), ("blink", "FC4")):
        parser.add_argument(
            f"--{gesture}-channel",
            default="",
            metavar="C",
            help=f"where the {gesture} is read (default: {usual}, or a fallback)",
        )
    add_recording_options(parser)


def run(arguments: argparse.Namespace) -> Result:
    from mi_bci_nodes.control.replay import Replay
    from mi_bci_nodes.decoding.model import load_model
    from mi_bci_nodes.graph.layers import layered_config

    config = layered_config(None, arguments.profile, [])
    settings, model_path = config.gestures, arguments.model or config.graph.model
    settings = replace(
        settings,
        clench_channel=arguments.clench_channel or settings.clench_channel,
        blink_channel=arguments.blink_channel or settings.blink_channel,
    )
    model = load_model(Path(model_path)) if model_path else None
    recording = open_recording(arguments.file, arguments)
    replay = Replay(recording.montage, settings, model)
    for note in replay.notes:
        print(note)
    for chunk in recording.chunks():
        replay.push(chunk)
    events = sorted(replay.events)
    faults = [(time_s, f"(fault: {name})") for time_s, name in replay.faults]
    for time_s, what in sorted(events + faults):
        print(f"{time_s:9.2f} s  {what}")
    print(f"{len(events)} events in {recording.duration_s:.0f} s.")
    return Result(
        {
            "events": [{"time": round(at_s, 4), "kind": kind} for at_s, kind in events],
            "faults": [{"time": round(at_s, 4), "kind": kind} for at_s, kind in replay.faults],
            "notes": replay.notes,
        }
    )
