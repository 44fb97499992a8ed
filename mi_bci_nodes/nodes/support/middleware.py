"""Prepares a process for ROS: where it may listen (safety rule 12), and where it logs."""

import contextlib
import os
from collections.abc import Iterator

from rclpy.utilities import get_rmw_implementation_identifier

from mi_bci_nodes.system.folders import use_writable_folders
from mi_bci_nodes.system.network import (
    CYCLONE_URI,
    DISCOVERY_RANGE,
    OPT_IN,
    dds_environment,
    exposed_addresses,
    listening_on_loopback,
    stay_on_this_computer,
)
from mi_bci_nodes.validation.errors import InputError


def middleware_environment() -> dict[str, str]:
    return dds_environment(get_rmw_implementation_identifier())


def prepare_for_ros() -> None:
    """Call before `rclpy.init`."""
    use_writable_folders()
    stay_on_this_computer()
    os.environ.update(middleware_environment())


@contextlib.contextmanager
def kept_on_loopback() -> Iterator[None]:
    """Around the making of a node, to see that the middleware has done as it was told."""
    variables = middleware_environment()
    before = set(exposed_addresses())
    if CYCLONE_URI in variables:
        # Cyclone sends from the interfaces that it is given, but receives on every one.
        with listening_on_loopback(even_if_allowed=True):
            yield
            hosts = {one.rpartition(":")[0] for one in set(exposed_addresses()) - before}
            if chosen := hosts - {"0.0.0.0", "::"}:
                raise InputError(
                    f"Your {CYCLONE_URI} has Cyclone DDS use the network, from "
                    f"{', '.join(sorted(chosen))}. Take its NetworkInterface out. Or set "
                    f"{OPT_IN}=1, which lets anyone on that network publish to the chair."
                )
        return
    yield
    exposed = set(exposed_addresses()) - before
    if exposed and DISCOVERY_RANGE in variables:  # It passes over a profile that it cannot read.
        raise InputError(
            f"Fast DDS did not take its profile, and listens on {', '.join(sorted(exposed))}. "
            "Check FASTDDS_DEFAULT_PROFILES_FILE and FASTDDS_BUILTIN_TRANSPORTS."
        )
