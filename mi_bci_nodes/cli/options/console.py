"""The options of every command that serves the console."""

import argparse


def add_console_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--headless", action="store_true", help="open no window or browser")
    parser.add_argument("--console-port", type=int, metavar="N", help="where the page is served")


def console_values(arguments: argparse.Namespace) -> dict[str, object]:
    port = {} if arguments.console_port is None else {"console.port": arguments.console_port}
    return {"console.open_browser": not arguments.headless, **port}
