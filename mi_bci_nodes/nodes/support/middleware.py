"""Prepares a process for ROS: where it may listen (safety rule 12), and where it logs."""

import contextlib
import os
from collections.abc import Iterator

from rclpy.utilities import get_rmw_implementation_identifier

from mi_bci_nodes.system.folders import use_writable_folders
from mi_bci_nodes.system.network import (
    DISCOVERY_RANGE,
    dds_environment,
    exposed_addresses,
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
def checked_for_exposure() -> Iterator[None]:
    """Around the making of a node. Fast DDS passes over a profile that it cannot read."""
    before = set(exposed_addresses())
    yield
    exposed = set(exposed_addresses()) - before
    if exposed and DISCOVERY_RANGE in middleware_environment():
        raise InputError(
            f"Fast DDS did not take its profile, and listens on {', '.join(sorted(exposed))}. "
            "Check FASTDDS_DEFAULT_PROFILES_FILE and FASTDDS_BUILTIN_TRANSPORTS."
        )
