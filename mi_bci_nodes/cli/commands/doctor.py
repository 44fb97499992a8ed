"""`mi-bci doctor`."""

import argparse
import platform
from dataclasses import asdict

from mi_bci_nodes import __version__
from mi_bci_nodes.cli.options.stream import add_stream_options, sources_from
from mi_bci_nodes.cli.result import Result

EXAMPLE = "mi-bci doctor --headset emotiv_epoc --port /dev/ttyUSB0 --profile rider1"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_stream_options(parser)
    parser.add_argument("--port", metavar="DEV", help="the motor controller's serial port")
    parser.add_argument("--model", metavar="M", help="a model to check against the stream")
    parser.add_argument("--profile", metavar="NAME", help="a person whose model is checked")


def run(arguments: argparse.Namespace) -> Result:
    from mi_bci_nodes.launching.doctor import check_all

    options = {"driver.port": arguments.port or None, "model": arguments.model or None}
    config = sources_from(arguments, options).resolve(real_chair=True)
    print(f"mi_bci_nodes {__version__}, Python {platform.python_version()}, {platform.platform()}")
    findings = []
    for finding in check_all(config):
        mark = "WARNING" if finding.warning else "ok" if finding.ok else "PROBLEM"
        print(f"{mark:7}  {finding.part:9} {finding.text}", flush=True)
        findings.append(finding)
    ok = all(finding.ok for finding in findings)
    return Result({"ok": ok, "checks": [asdict(finding) for finding in findings]}, ok=ok)
