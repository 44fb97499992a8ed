"""Safety rule 12: LSL and DDS stay on this computer unless the user opts in."""

import os

from mi_bci_nodes.resources import share_path

OPT_IN = "MI_BCI_ALLOW_NETWORK"


def loopback_environment() -> dict[str, str]:
    """The variables that confine both libraries."""
    lsl = {"LSLAPICFG": str(share_path("config", "lsl_loopback.cfg"))}
    if os.environ.get("ROS_DISTRO") == "humble":
        return {**lsl, "ROS_LOCALHOST_ONLY": "1"}
    return {**lsl, "ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST"}


def confinement() -> dict[str, str]:
    """What to add to the environment. Nothing, if the user has opted in.

    A sourced ROS sets its discovery range to the subnet by itself, so finding that variable set is
    no sign of consent. An `LSLAPICFG` is always the user's own doing, and is kept.
    """
    if os.environ.get(OPT_IN) == "1":
        return {}
    own = {name: os.environ[name] for name in ["LSLAPICFG"] if name in os.environ}
    return loopback_environment() | own


def stay_on_this_computer() -> None:
    """Call before the first use of LSL or rclpy, which read their settings once."""
    os.environ.update(confinement())
