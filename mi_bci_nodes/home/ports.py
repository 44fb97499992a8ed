"""The serial ports that a chair or a therapy device may be on."""

from serial.tools.list_ports import comports

from mi_bci_nodes.motors.port import stable_name
from mi_bci_nodes.wording import text

CONFIGURED = "configured"


def port_choices(*, is_configured: bool) -> dict[str, str]:
    """What to call each, by its path."""
    choices = {CONFIGURED: text("home.port.configured")} if is_configured else {}
    for port in sorted(comports()):
        if port.vid:
            choices[stable_name(port.device)] = f"{port.description} ({port.name})"
    return choices
