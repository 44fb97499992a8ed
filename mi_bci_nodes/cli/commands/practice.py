"""`mi-bci practice`: the person's own headset, and a simulated chair. Anyone may practise."""

import argparse
import contextlib
import math
import tempfile
import time
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING

from mi_bci_nodes.cli.options.console import add_console_options, console_values
from mi_bci_nodes.cli.options.stream import add_stream_options, configured
from mi_bci_nodes.cli.result import Result

if TYPE_CHECKING:
    from mi_bci_nodes.practice.results import PracticeResult
    from mi_bci_nodes.sim.progress import Journey

EXAMPLE = "mi-bci practice --profile rider1 --headset emotiv_epoc"
_LESSONS_WORLD = "lessons"
_SHOW_SCORE_S = 0.5


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_stream_options(parser)
    parser.add_argument("--profile", metavar="NAME", help="whose calibration, limits and scores")
    parser.add_argument("--model", metavar="M", help="steer with this one, such as `starter`")
    parser.add_argument(
        "--world", help="drive freely in course, flat or a file, in place of the lessons"
    )
    parser.add_argument("--simulate", action="store_true", help="watch a synthetic rider practise")
    add_console_options(parser)


def run(arguments: argparse.Namespace) -> Result:
    world = {"sim.world": arguments.world or _LESSONS_WORLD, "console.lessons": not arguments.world}
    result = _drive(arguments, world)
    if not result:
        return Result({"finished": False}, ok=False, interrupted=True)
    return Result({"finished": True, **asdict(result), "stars": result.stars})


def practise(arguments: argparse.Namespace, *, open_browser: bool) -> None:
    """The free drive that `calibrate` offers."""
    _drive(arguments, {"console.open_browser": open_browser})


def _drive(arguments: argparse.Namespace, options: dict[str, object]) -> "PracticeResult | None":
    """None if Ctrl-C ends it before it is finished."""
    from mi_bci_nodes.launching.modes import driving_model
    from mi_bci_nodes.launching.processes import require_ros
    from mi_bci_nodes.launching.simulation import with_emulated_board, with_simulated_rider
    from mi_bci_nodes.practice.results import RESULT_FILE, PracticeResult, keep_result
    from mi_bci_nodes.profiles.profile import Profile
    from mi_bci_nodes.sim.worlds.floorplan import load_floorplan

    options = {
        "model": getattr(arguments, "model", None) or None,  # `calibrate` has no such option.
        "drive.use_lidar": True,
        **console_values(arguments),
        **options,
    }
    config = configured(arguments, options, for_anyone=True)
    load_floorplan(config.sim.world)
    require_ros()
    from mi_bci_nodes.cli.journey import drive_live

    model = config.graph.model
    result = None
    with (
        contextlib.suppress(KeyboardInterrupt),
        tempfile.TemporaryDirectory(prefix="mi-bci-") as scratch,
    ):
        folder = Path(scratch)
        config = with_emulated_board(config, folder)
        if arguments.simulate:
            from mi_bci_nodes.sim.riders.rider_data import synthetic_clips

            config = with_simulated_rider(config, folder, synthetic_clips(24), None)
            config = config.updated({"model": model})  # The person's, whoever gives the EEG.
        if model:
            driving_model(config)
        print("Practice, in a simulation. The page shows the way. Ctrl-C ends.", flush=True)

        def is_over(_: "Journey") -> bool:
            nonlocal result
            if (folder / RESULT_FILE).exists():
                result = PracticeResult.load(folder / RESULT_FILE)
                time.sleep(_SHOW_SCORE_S)
            return result is not None

        drive_live(config, folder, math.inf, until=is_over)
    if result:
        print(f"Finished. {result.summary}", flush=True)
        if arguments.profile:
            keep_result(result, Profile(arguments.profile).folder)
    return result
