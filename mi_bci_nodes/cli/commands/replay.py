"""`mi-bci replay`: runs the live detectors over a recording."""

import argparse
from pathlib import Path

from mi_bci_nodes.cli.options.recordings import add_recording_options, open_recording
from mi_bci_nodes.cli.options.stream import add_config_option, sources_from
from mi_bci_nodes.cli.result import Result

EXAMPLE = "mi-bci replay drive_raw.fif --model me.model --clench-channel T8"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="the recording")
    parser.add_argument(
        "--model", type=Path, metavar="M", help="also decode turns, with this or `starter`"
    )
    parser.add_argument(
        "--profile", metavar="NAME", help="a person's calibrated gestures and model"
    )
    parser.add_argument("--headset", metavar="NAME", help="a preset, such as emotiv_epoc")
    add_config_option(parser, "parameters")
    parser.add_argument(
        "--armed",
        action="store_true",
        help="also list the commands that would have moved a chair on open floor, "
        "were it armed again at once after each stop",
    )
    parser.add_argument(
        "--check",
        action="store_true",
        help="the recording begins with a drive's gesture check: use the thresholds that it sets",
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
    from mi_bci_nodes.decoding.model import load_model
    from mi_bci_nodes.driving.replay import Replay

    options = {
        "gestures.clench_channel": arguments.clench_channel or None,
        "gestures.blink_channel": arguments.blink_channel or None,
        "model": arguments.model and str(arguments.model),
    }
    config = sources_from(arguments, options).resolve()
    model = load_model(Path(config.graph.model)) if config.graph.model else None
    recording = open_recording(arguments.file, arguments)
    drive = config.drive if arguments.armed else None
    replay = Replay(recording, config.gestures, model, drive, check=arguments.check)
    for note in replay.notes:
        print(note)
    events, faults = sorted(replay.events), replay.faults
    lines = [(at_s, f"(fault: {kind} {', '.join(where)})") for at_s, kind, where in faults]
    lines += [(at_s, f"(the chair goes {kind})") for at_s, kind in replay.commands]
    for time_s, what in sorted(events + lines):
        print(f"{time_s:9.2f} s  {what}")
    print(f"{len(events)} event{'s' * (len(events) != 1)} in {recording.duration_s:.0f} s.")
    data: dict[str, object] = {
        "events": [_entry(*event) for event in events],
        "faults": [{**_entry(at_s, kind), "electrodes": [*where]} for at_s, kind, where in faults],
        "notes": replay.notes,
    }
    if arguments.armed:
        data["commands"] = [_entry(*command) for command in replay.commands]
    return Result(data)


def _entry(time_s: float, kind: str) -> dict[str, object]:
    return {"time": round(time_s, 4), "kind": kind}
