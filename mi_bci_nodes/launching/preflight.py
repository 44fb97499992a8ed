"""Refuses what a drive can never start with, before any node is started."""

from pathlib import Path

from mi_bci_nodes.launching.config import Config
from mi_bci_nodes.launching.modes import driving_model
from mi_bci_nodes.motors.port import open_serial
from mi_bci_nodes.motors.protocol import BAUD
from mi_bci_nodes.system import lsl


def check_before_driving(config: Config) -> list[str]:
    """Raises `InputError`, or returns what the user should know."""
    if config.graph.model:
        driving_model(config)
    if not config.graph.attendant_only:
        lsl.load()
    config.console.listen().close()
    return check_port(config)


def check_port(config: Config) -> list[str]:
    """A port that is not there may be a board that is late, so it is waited for."""
    if config.driver.controller == "none":
        return []
    name = config.driver.port and str(Path(config.driver.port).expanduser())
    if name and not Path(name).exists():
        return [f"The port {name} does not exist yet. Waiting for the controller to be plugged in."]
    open_serial(name, BAUD).close()
    return []
