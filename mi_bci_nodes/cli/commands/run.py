"""`mi-bci run`."""

import argparse
import contextlib
import sys
import tempfile
import time
from pathlib import Path

from mi_bci_nodes.cli.options.console import add_console_options, console_values
from mi_bci_nodes.cli.options.stream import add_stream_options, configured
from mi_bci_nodes.cli.result import Result
from mi_bci_nodes.motors.settings import CONTROLLERS
from mi_bci_nodes.profiles.profile import Profile
from mi_bci_nodes.system.atomic_files import check_writable
from mi_bci_nodes.validation.errors import InputError, say

EXAMPLE = "mi-bci run --stream EmotivDataStream-EEG --port /dev/ttyUSB0 --model me.model"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_stream_options(parser)
    parser.add_argument("--port", metavar="DEV", help="the motor controller's serial port")
    parser.add_argument(
        "--controller",
        choices=CONTROLLERS,
        help="native (default), sabertooth, or none to publish cmd_vel for any ROS robot",
    )
    parser.add_argument("--model", metavar="M", help="from `train`; without it, steer by scanning")
    parser.add_argument(
        "--attendant-only", action="store_true", help="for a rescue with no headset"
    )
    parser.add_argument("--no-lidar", action="store_true", help="drive with no obstacle guard")
    add_console_options(parser)
    parser.add_argument("--profile", metavar="NAME", help="a person's model, thresholds and limits")
    parser.add_argument(
        "--record",
        nargs="?",
        const="",
        metavar="VHDR",
        help="record the EEG for `replay`, to this file or else in the profile",
    )
    parser.add_argument(
        "--allow-played",
        action="store_true",
        help="accept a played or simulated stream. Only with the wheels off the floor",
    )


def run(arguments: argparse.Namespace) -> Result:
    from mi_bci_nodes.launching.chair_description import refuse_undescribed_chair
    from mi_bci_nodes.launching.modes import Mode, nodes
    from mi_bci_nodes.launching.preflight import check_before_driving
    from mi_bci_nodes.launching.processes import Graph, require_ros
    from mi_bci_nodes.launching.resolve import refuse_simulated_profile

    options = {
        "simulation": False,
        "attendant_only": arguments.attendant_only or None,
        "record": _recording_path(arguments),
        "stream.allow_played": arguments.allow_played or None,
        "driver.port": arguments.port,
        "driver.controller": arguments.controller,
        "drive.use_lidar": False if arguments.no_lidar else None,
        "model": arguments.model,
        **console_values(arguments),
    }
    config = configured(arguments, options, real_chair=True)
    refuse_simulated_profile(arguments.profile)
    if not arguments.profile and not config.graph.attendant_only:
        _mind_default_profile()
    for note in check_before_driving(config):
        say(note)
    refuse_undescribed_chair(config)
    require_ros()
    steering = "imagery" if config.graph.model else "scanning"
    steering = "the attendant alone" if config.graph.attendant_only else steering
    say(f"Starting, with steering by {steering}. Ctrl-C stops the chair and ends.", sys.stdout)
    with (
        contextlib.suppress(KeyboardInterrupt),
        tempfile.TemporaryDirectory(prefix="mi-bci-") as scratch,
        Graph(nodes(Mode.WHEELCHAIR, config), config, Path(scratch)) as graph,
    ):
        while True:
            graph.supervise()
            time.sleep(0.1)
    say("Stopped.", sys.stdout)
    return Result()


def _mind_default_profile() -> None:
    """Someone who calibrated without naming a profile will also drive without naming one."""
    from mi_bci_nodes.launching.resolve import calibrated_parameters

    try:
        profile = Profile("default")
        sessions = profile.sessions()
    except (OSError, RuntimeError):  # There is no home folder, and so no such profile.
        return
    if any(session.finished for session in sessions):
        calibrated_parameters(profile)  # Refuses someone who must not drive.
        print("The calibration in the profile `default` is not used. Give --profile default.")


def _recording_path(arguments: argparse.Namespace) -> str | None:
    if arguments.record is None:
        return None
    if not arguments.record and arguments.profile:
        profile = Profile(arguments.profile)
        profile.latest()  # Refuses a mistyped name before it becomes a folder.
        return str(profile.new_drive())
    path = Path(arguments.record)
    if path.suffix != ".vhdr" or path.exists():
        raise InputError("--record needs a --profile, or the name of a new file ending in .vhdr.")
    check_writable(path)
    return str(path)
