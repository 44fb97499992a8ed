"""`mi-bci calibrate`."""

import argparse
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from mi_bci_nodes.calibration.request import CalibrationRequest, Start
from mi_bci_nodes.cli.options.recordings import add_recording_options, open_recording
from mi_bci_nodes.cli.options.stream import add_console_options, add_stream_options, sources_from
from mi_bci_nodes.cli.result import Result
from mi_bci_nodes.profiles.plan import Plan
from mi_bci_nodes.validation.errors import InputError

if TYPE_CHECKING:
    from mi_bci_nodes.calibration.conclusion import Conclusion

EXAMPLE = "mi-bci calibrate --profile rider1 --headset emotiv_epoc"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--profile", metavar="NAME", help="whose calibration (default, or simulated)"
    )
    add_stream_options(parser)
    add_console_options(parser)
    parser.add_argument("--simulate", action="store_true", help="calibrate a synthetic rider")
    parser.add_argument("--decoder", default="auto", metavar="NAME", help="as for `train`")
    parser.add_argument(
        "--practice",
        action=argparse.BooleanOptionalAction,
        help="drive in the simulator afterwards (default: ask)",
    )
    parser.add_argument(
        "--wait-for-start",
        action="store_true",
        help="even with --headless, begin only when Start is pressed on the page",
    )
    start = parser.add_argument_group(
        "where to start", "By default an unfinished calibration goes on, or else a new one begins."
    ).add_mutually_exclusive_group()
    start.add_argument("--new", action="store_true", help="begin again; the old files are kept")
    start.add_argument("--more", action="store_true", help="add --blocks to the last calibration")
    start.add_argument(
        "--check", action="store_true", help="on a later day, try the last model on a few trials"
    )
    start.add_argument("--realign", action="store_true", help="fit the model to today, by a rest")
    start.add_argument("--practice-only", action="store_true", help="record nothing, and practise")
    start.add_argument(
        "--from",
        dest="source",
        type=Path,
        metavar="FILE",
        help="record nothing, and learn from this file's spans named rest, clench and blink",
    )
    parser.add_argument("--events", metavar="MAP", help="the imagery in --from: left=T1,right=T2")
    add_recording_options(parser, "where the file of --from does not say")
    plan = parser.add_argument_group("what is recorded")
    for name, one in Plan.declarations().items():
        option = f"--{name.replace('_', '-')}"
        if isinstance(one.default, bool):
            meaning = f"{one.meaning} Default: {'yes' if one.default else 'no'}"
            plan.add_argument(option, action=argparse.BooleanOptionalAction, help=meaning)
            continue
        plan.add_argument(
            option,
            type=type(one.default),
            choices=one.choices or None,
            metavar=None if one.choices else "N",
            help=f"{one.meaning} Default: {one.default}",
        )


def run(arguments: argparse.Namespace) -> Result:
    from mi_bci_nodes.activities.calibration import hold_calibration
    from mi_bci_nodes.activities.practice import practise
    from mi_bci_nodes.calibration.from_file import calibrate_from_file
    from mi_bci_nodes.launching.simulation import Practice

    arguments.profile = arguments.profile or ("simulated" if arguments.simulate else "default")
    request = _request(arguments)
    if arguments.source:
        if arguments.simulate or arguments.practice:
            raise InputError(
                "--from uses no headset, so it goes with neither --simulate nor --practice."
            )
        recording = open_recording(arguments.source, arguments)
        return _result(calibrate_from_file(request, recording, arguments.events))
    sources = sources_from(arguments, {})
    if arguments.practice_only:
        practise(Practice(sources, simulate=arguments.simulate))
        return Result()
    return _result(hold_calibration(request, sources, lambda: _wants_practice(arguments)))


def _request(arguments: argparse.Namespace) -> CalibrationRequest:
    given = vars(arguments)
    return CalibrationRequest(
        arguments.profile,
        start=next((one for one in Start if given.get(one.value)), Start.RESUME),
        plan={name: given[name] for name in Plan.declarations() if given[name] is not None},
        decoder=arguments.decoder,
        simulate=arguments.simulate,
        headless=arguments.headless,
        wait_for_start=arguments.wait_for_start,
    )


def _result(conclusion: "Conclusion") -> Result:
    model, gestures = conclusion.model, conclusion.gestures
    data = {
        "verdict": conclusion.verdict.name.lower(),
        "accuracy": model.accuracy if model else None,
        "folder": str(conclusion.session.folder),
        "may_drive": conclusion.may_drive,
        "clench_contrast": gestures.clench_contrast if gestures else None,
        "blink_contrast": gestures.blink_contrast if gestures else None,
    }
    return Result(data, ok=conclusion.may_drive)


def _wants_practice(arguments: argparse.Namespace) -> bool:
    if arguments.practice is not None or not sys.stdin.isatty():
        return bool(arguments.practice)
    print("Practise in the simulator now? [y/N] ", end="", flush=True)
    return sys.stdin.readline().strip().lower().startswith("y")
