"""`mi-bci open`."""

import argparse
import contextlib
import tempfile
from pathlib import Path

from mi_bci_nodes.cli.options.console import add_console_options, console_values
from mi_bci_nodes.cli.options.stream import add_stream_options
from mi_bci_nodes.cli.result import Result

EXAMPLE = "mi-bci open --headset emotiv_epoc"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_stream_options(parser)
    add_console_options(parser)


def run(arguments: argparse.Namespace) -> Result:
    from mi_bci_nodes.home.commands import Options
    from mi_bci_nodes.home.guide import Guide
    from mi_bci_nodes.home.server import HomeServer

    files = tuple(path.absolute() for path in arguments.config)
    options = Options.read(arguments.headset, arguments.stream, files, console_values(arguments))
    with (
        contextlib.suppress(KeyboardInterrupt),
        tempfile.TemporaryDirectory(prefix="mi-bci-") as scratch,
        contextlib.closing(HomeServer(options.config.console)) as server,
        contextlib.closing(Guide(server, options, Path(scratch))) as guide,
    ):
        print(f"The console is at {server.url}\nCtrl-C stops everything and ends.", flush=True)
        while True:
            guide.step()
    return Result()
