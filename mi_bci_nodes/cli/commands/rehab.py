"""`mi-bci rehab`."""

import argparse
from dataclasses import asdict
from functools import partial

from mi_bci_nodes.cli.options.rider import add_rider_options, rider_data_from
from mi_bci_nodes.cli.options.stream import add_console_options, add_stream_options, sources_from
from mi_bci_nodes.cli.result import Result
from mi_bci_nodes.therapy.settings import LIMBS, OUTPUTS, PATIENTS
from mi_bci_nodes.validation.errors import InputError

EXAMPLE = "mi-bci rehab --profile p07 --plan left_hand --headset emotiv_epoc --port /dev/ttyACM0"
_ONLY_DEMO = (
    *("patient", "limb", "decoder", "wait_for_start"),
    *("imagery", "events", "gestures", "rate", "units", "labels"),
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--plan", help="hands, left_hand, ankles, sit_stand and more, or a file")
    parser.add_argument("--profile", metavar="NAME", help="the patient's model, limits and log")
    parser.add_argument("--model", metavar="M", help="from `train`, in place of the profile's")
    parser.add_argument(
        "--imagined",
        metavar="LEFT,RIGHT",
        help="what the --model's two classes were trained on, as in left_hand,right_hand",
    )
    add_stream_options(parser)
    parser.add_argument(
        "--output", choices=OUTPUTS, help="the servo firmware (default), or ros2_control"
    )
    parser.add_argument("--port", metavar="DEV", help="the servo board's serial port")
    parser.add_argument(
        "--limits", metavar="LIST", help="today's, if measured by hand: left_hand=35,right_hand=40"
    )
    parser.add_argument(
        "--require-range-check",
        action=argparse.BooleanOptionalAction,
        help="begin no trial until each joint has its limit (default). Only --demo may do without",
    )
    parser.add_argument("--log", metavar="DIR", help="where this patient's sessions are kept")
    parser.add_argument("--name", help="the patient's name or code, for the report")
    parser.add_argument("--notes", metavar="TEXT", help="on this session, for the report")
    parser.add_argument(
        "--allow-played",
        action="store_true",
        help="accept a played or simulated stream. Only with nobody in the device",
    )
    add_console_options(parser)
    instead = parser.add_mutually_exclusive_group()
    instead.add_argument("--report", action="store_true", help="only write the reports again")
    instead.add_argument("--demo", action="store_true", help="simulate the patient and the device")
    parser.add_argument("--patient", choices=PATIENTS, help="what the demo's patient imagines")
    parser.add_argument("--limb", choices=LIMBS, help="how the demo's limb resists")
    parser.add_argument(
        "--wait-for-start", action="store_true", help="begin the demo only when Start is pressed"
    )
    add_rider_options(parser)


def run(arguments: argparse.Namespace) -> Result:
    from mi_bci_nodes.activities.therapy import hold_session, report
    from mi_bci_nodes.launching.processes import has_ros
    from mi_bci_nodes.launching.therapy import Therapy, log_folder

    for name in filter(vars(arguments).get, () if arguments.demo else _ONLY_DEMO):
        raise InputError(f"--{name.replace('_', '-')} goes only with --demo.")
    sources = sources_from(arguments, _options(arguments))
    if arguments.report:
        folder = log_folder(sources.resolve(calibrated=False), sources.profile)
        return Result({"report": report(folder)})
    data = asdict(
        hold_session(Therapy(sources, arguments.demo), partial(rider_data_from, arguments))
    )
    planned, interrupted = data.pop("planned"), data.pop("interrupted")
    ok = data["trials"] == planned or not arguments.demo  # A therapist may end it at any time.
    return Result({**data, "ros": has_ros()}, ok, interrupted=interrupted and not ok)


def _options(arguments: argparse.Namespace) -> dict[str, object]:
    return {
        **{f"rehab.{name}": vars(arguments)[name] for name in ("plan", "output", "port", "log")},
        "rehab.name": _text(arguments.name),
        "rehab.notes": _text(arguments.notes),
        "rehab.simulated_patient": arguments.patient,
        "rehab.simulated_limb": arguments.limb,
        "rehab.simulated_therapist": False if arguments.wait_for_start else None,
        "rehab.limits": arguments.limits,
        "rehab.require_range_check": arguments.require_range_check,
        "rehab.imagined": arguments.imagined,
        "model": arguments.model,
        "sim.seed": arguments.seed,
        "stream.allow_played": arguments.allow_played or None,
    }


def _text(typed: str | None) -> str | None:
    """Less what a parameter file cannot hold: control codes, and bytes that are not UTF-8."""
    return typed and "".join(one if one.isprintable() or one == "\n" else " " for one in typed)
