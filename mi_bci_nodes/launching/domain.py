"""Keeps one drive's topics apart from another's (safety rule 11)."""

import contextlib
import os
import socket
from collections.abc import Iterator, Mapping

from mi_bci_nodes.causes import Cause, Code
from mi_bci_nodes.system.locks import claim
from mi_bci_nodes.validation.errors import InputError

_DOMAINS = range(101, 59, -1)
"""Up to 101, DDS's ports lie below those that Linux hands out."""


def claim_topics(environment: Mapping[str, str], namespace: str) -> socket.socket:
    """Two drives, or a drive and therapy, with the same topics would obey each other's headset."""
    domain = environment.get("ROS_DOMAIN_ID", "").strip().lstrip("0") or "0"
    return claim("topics", (domain, namespace.strip("/")), Cause(Code.SECOND_PROGRAM, domain))


@contextlib.contextmanager
def private_domain() -> Iterator[int]:
    """A domain that is not the user's own, and that nothing on this computer is using."""
    for domain in _DOMAINS:
        if str(domain) == os.environ.get("ROS_DOMAIN_ID"):
            continue
        base = 7400 + 250 * domain
        with socket.socket(type=socket.SOCK_DGRAM) as held:
            try:
                # The first participants of a domain take the ports from base + 10. No participant
                # takes base + 5, so holding it claims the domain until this process ends.
                held.bind(("127.0.0.1", base + 5))
                for port in range(base + 10, base + 40, 2):
                    with socket.socket(type=socket.SOCK_DGRAM) as probe:
                        probe.bind(("127.0.0.1", port))
            except OSError:
                continue
            yield domain
            return
    raise InputError("Every spare ROS domain is in use. End another demo first.")
