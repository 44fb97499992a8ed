"""The options that choose a headset, a person, their parameters and the console."""

import argparse
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from mi_bci_nodes.launching.resolve import Sources


def add_stream_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--stream", metavar="NAME", help="the headset's LSL stream")
    parser.add_argument("--headset", metavar="NAME", help="a preset, such as emotiv_epoc")
    add_config_option(parser, "parameters; may be repeated. Later files win, but ease no limit")


def add_config_option(parser: argparse.ArgumentParser, meaning: str) -> None:
    parser.add_argument(
        "--config", type=Path, action="append", default=[], metavar="YAML", help=meaning
    )


def add_console_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--headless", action="store_true", help="open no window or browser")
    parser.add_argument("--console-port", type=int, metavar="N", help="where the page is served")


def sources_from(arguments: argparse.Namespace, options: Mapping[str, object]) -> "Sources":
    """`options` are the command's others, by their ROS names."""
    from mi_bci_nodes.launching.resolve import Sources

    given = vars(arguments)
    shared = {"stream.name": given.get("stream") or None}
    if "headless" in given:
        shared["console.open_browser"] = not arguments.headless
        shared["console.port"] = arguments.console_port
    return Sources(
        given.get("headset"), given.get("profile"), arguments.config, {**shared, **options}
    )
