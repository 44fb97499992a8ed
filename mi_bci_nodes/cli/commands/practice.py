"""`mi-bci practice`: the person's own headset, and a simulated chair. Anyone may practise."""

import argparse
from dataclasses import asdict

from mi_bci_nodes.cli.options.steering import add_steering_options, steering_values
from mi_bci_nodes.cli.options.stream import add_console_options, add_stream_options, sources_from
from mi_bci_nodes.cli.result import Result

EXAMPLE = "mi-bci practice --profile rider1 --headset emotiv_epoc"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_stream_options(parser)
    add_steering_options(parser)
    parser.add_argument("--profile", metavar="NAME", help="whose calibration, limits and scores")
    parser.add_argument("--model", metavar="M", help="steer with this one, such as `starter`")
    parser.add_argument(
        "--world", help="drive freely in course, flat or a file, in place of the lessons"
    )
    parser.add_argument("--simulate", action="store_true", help="watch a synthetic rider practise")
    add_console_options(parser)


def run(arguments: argparse.Namespace) -> Result:
    from mi_bci_nodes.activities.practice import practise
    from mi_bci_nodes.launching.simulation import Practice

    options = {"model": arguments.model or None, "sim.world": arguments.world or None}
    sources = sources_from(arguments, options | steering_values(arguments))
    result = practise(Practice(sources, not arguments.world, arguments.simulate))
    if not result:
        return Result({"finished": False}, ok=False, interrupted=True)
    return Result({"finished": True, **asdict(result), "stars": result.stars})
