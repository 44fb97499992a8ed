"""`mi-bci open`."""

import argparse
import contextlib

from mi_bci_nodes.cli.options.stream import add_console_options, add_stream_options, sources_from
from mi_bci_nodes.cli.result import Result

EXAMPLE = "mi-bci open --headset emotiv_epoc"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_stream_options(parser)
    add_console_options(parser)


def run(arguments: argparse.Namespace) -> Result:
    from mi_bci_nodes.home.guide import Guide
    from mi_bci_nodes.home.server import HomeServer
    from mi_bci_nodes.launching.plan import scratch_folder

    sources = sources_from(arguments, {})
    config = sources.resolve(real_chair=True)
    with (
        contextlib.suppress(KeyboardInterrupt),
        scratch_folder() as scratch,
        contextlib.closing(HomeServer(config.console)) as server,
        contextlib.closing(Guide(server, sources, config, scratch)) as guide,
    ):
        print(f"The console is at {server.url}\nCtrl-C stops everything and ends.", flush=True)
        while True:
            guide.step()
    return Result()
