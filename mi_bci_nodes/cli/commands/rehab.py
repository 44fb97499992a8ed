"""`mi-bci rehab`."""

import argparse
import tempfile
from pathlib import Path
from typing import TYPE_CHECKING

from mi_bci_nodes.cli.options.console import add_console_options, console_values
from mi_bci_nodes.cli.options.rider import add_rider_options, rider_data_from
from mi_bci_nodes.cli.options.stream import add_stream_options, configured
from mi_bci_nodes.cli.result import Result
from mi_bci_nodes.therapy.settings import LIMBS, OUTPUTS, PATIENTS
from mi_bci_nodes.validation.errors import InputError

if TYPE_CHECKING:
    from mi_bci_nodes.launching.config import Config

EXAMPLE = "mi-bci rehab --profile p07 --plan left_hand --headset emotiv_epoc --port /dev/ttyACM0"
_ONLY_REAL = ("stream", "headset", "profile", "model", "imagined", "port", "allow_played")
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
    from mi_bci_nodes.launching.processes import ended_like_ctrl_c
    from mi_bci_nodes.launching.therapy import for_a_demo, for_a_patient, log_folder

    for name in filter(vars(arguments).get, _ONLY_REAL if arguments.demo else _ONLY_DEMO):
        where = "does not go with" if arguments.demo else "goes only with"
        raise InputError(f"--{name.replace('_', '-')} {where} --demo.")
    config = _configured(arguments)
    if arguments.report:
        return Result({"report": _report(log_folder(config, arguments.profile))})
    with ended_like_ctrl_c(), tempfile.TemporaryDirectory(prefix="mi-bci-") as name:
        scratch = Path(name)
        if arguments.demo:
            return _hold(for_a_demo(config, scratch), scratch, arguments)
        return _hold(for_a_patient(config, arguments.profile, arguments.model), scratch, arguments)


def _configured(arguments: argparse.Namespace) -> "Config":
    options = {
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
        **console_values(arguments),
    }
    return configured(arguments, options, calibrated=not arguments.report)


def _text(typed: str | None) -> str | None:
    """Less what a parameter file cannot hold: control codes, and bytes that are not UTF-8."""
    return typed and "".join(one if one.isprintable() or one == "\n" else " " for one in typed)


def _hold(config: "Config", scratch: Path, arguments: argparse.Namespace) -> Result:
    """Whatever ends the session, the trials that were saved are reported."""
    from mi_bci_nodes.launching.processes import has_ros
    from mi_bci_nodes.launching.therapy import device_and_plan
    from mi_bci_nodes.therapy.device import is_open_loop
    from mi_bci_nodes.therapy.record.folders import session_folders

    (device, plan), folder = device_and_plan(config), Path(config.rehab.log)
    earlier = session_folders(folder)
    print(f"{plan.name}: {plan.trials} trials.", flush=True)
    if is_open_loop(device):
        print("The device is open loop: it cannot feel resistance, so it runs slower.", flush=True)
    try:
        interrupted = (_simulate if arguments.demo else _treat)(config, scratch, arguments)
    finally:
        data = _conclude([path for path in session_folders(folder) if path not in earlier])
    data |= {"open_loop": is_open_loop(device), "ros": has_ros()}
    # A therapist may end a session at any time.
    ok = data["trials"] == plan.trials or not arguments.demo
    return Result(data, ok, interrupted=interrupted and not ok)


def _conclude(new_folders: list[Path]) -> dict[str, object]:
    """Says what the session's log holds, if it came so far as to have one."""
    from mi_bci_nodes.therapy.record.log import read_session
    from mi_bci_nodes.therapy.record.tally import Tally

    log = read_session(new_folders[-1]) if new_folders else None
    tally, report = log.tally if log else Tally(), None
    resisted = sum(bool(trial.resisted) for trial in tally.trials)
    if log and not log.is_empty:
        moved = f"The limb moved in {tally.movements} of {tally.cued} trials that asked for that."
        print(moved + f" It resisted in {resisted}." * bool(resisted), flush=True)
        report = _report(log.folder.parent)
    if log and log.at_rest is False:
        print("The limb is NOT at rest. Release it.")
    return {
        "trials": len(tally.answered),
        "movements": tally.movements,
        "halts": len(tally.halts),
        "resisted": resisted,
        "synthetic": log is not None and log.eeg == "synthetic",
        "report": report,
    }


def _treat(config: "Config", scratch: Path, _: argparse.Namespace) -> bool:
    from mi_bci_nodes.launching.processes import require_ros

    require_ros()
    from mi_bci_nodes.cli.rehab_terminal import attend

    return attend(config, scratch, None)


def _simulate(config: "Config", scratch: Path, arguments: argparse.Namespace) -> bool:
    from mi_bci_nodes.launching.domain import private_domain
    from mi_bci_nodes.launching.processes import has_ros, require_ros
    from mi_bci_nodes.launching.simulation import with_simulated_rider
    from mi_bci_nodes.launching.therapy import device_and_plan
    from mi_bci_nodes.sim.boards.limb import KINDS_OF_LIMB, SimulatedLimb
    from mi_bci_nodes.sim.riders.patient import Patient
    from mi_bci_nodes.sim.virtual_therapy import ORTHOSES, treat
    from mi_bci_nodes.therapy.device import is_open_loop
    from mi_bci_nodes.therapy.record.log import begin_log

    if arguments.wait_for_start:
        require_ros()  # Without it there is no page.
    rehab, seed = config.rehab, config.sim.seed
    rider_data = rider_data_from(arguments, decoder=arguments.decoder)
    assert rider_data.model
    print(f"The patient's EEG: {rider_data.eeg_clips.description}.", flush=True)
    if has_ros():
        from mi_bci_nodes.cli.rehab_terminal import attend

        with private_domain() as domain:
            config = with_simulated_rider(config, scratch, rider_data.eeg_clips, rider_data.model)
            return attend(config, scratch, domain)
    print("ROS 2 was not found, so the same classes run in one process, in virtual time.")
    device, plan = device_and_plan(config)
    patient = Patient(rider_data.eeg_clips, rehab.simulated_patient, seed)
    limb = SimulatedLimb(device, KINDS_OF_LIMB[rehab.simulated_limb])
    orthosis = ORTHOSES[rehab.output](device, plan, limb)
    folder = begin_log(rehab, plan, "simulated", 0.0, open_loop=is_open_loop(device))
    treat(patient, rider_data.model, plan, orthosis, seed, rehab.limits, folder)
    return False


def _report(folder: Path) -> str:
    from mi_bci_nodes.therapy.reporting.report import write_reports

    path, complaints = write_reports(folder)
    for complaint in complaints:
        print(f"Left out: {complaint}")
    print(f"The report is {path}, with the spreadsheets beside it.")
    return str(path)
