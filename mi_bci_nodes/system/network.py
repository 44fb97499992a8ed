"""Safety rule 12: LSL and DDS stay on this computer unless the user opts in."""

import configparser
import contextlib
import ipaddress
import os
import re
import socket
from collections.abc import Iterator
from pathlib import Path

from mi_bci_nodes.system.resources import share_path
from mi_bci_nodes.validation.errors import InputError

OPT_IN = "MI_BCI_ALLOW_NETWORK"
"""Opens LSL and DDS."""
LSL_OPT_IN = "MI_BCI_ALLOW_LSL"
"""Opens LSL alone, for a headset on another computer."""
_LSL_ADDRESSES = (
    ("lab", "KnownPeers"),
    ("multicast", "MachineAddresses"),
    ("multicast", "AddressesOverride"),
)
"""Where liblsl asks for streams, whatever its scope."""
DISCOVERY_RANGE = "ROS_AUTOMATIC_DISCOVERY_RANGE"
_DDS_PROFILE = ("FASTDDS_DEFAULT_PROFILES_FILE", "FASTRTPS_DEFAULT_PROFILES_FILE")
"""Fast DDS 3 reads the first, and earlier releases the second."""
CYCLONE_URI = "CYCLONEDDS_URI"
_LOCALHOST_ONLY = "ROS_LOCALHOST_ONLY"
_CYCLONE_LOOPBACK = (
    '<CycloneDDS><Domain><General><Interfaces><NetworkInterface address="127.0.0.1"/>'
    "</Interfaces></General></Domain></CycloneDDS>"
)
_MORE_PARTICIPANTS = (
    "<CycloneDDS><Domain><Discovery><MaxAutoParticipantIndex>32</MaxAutoParticipantIndex>"
    "</Discovery></Domain></CycloneDDS>"
)
"""On loopback, Cyclone DDS has room for ten. After Humble, ROS itself raises that to this."""
_INTERNET = (socket.AF_INET, socket.AF_INET6)


def loopback_environment() -> dict[str, str]:
    """The variables that confine both libraries."""
    lsl = {"LSLAPICFG": str(share_path("config", "lsl_loopback.cfg"))}
    if os.environ.get("ROS_DISTRO") == "humble":
        return {**lsl, _LOCALHOST_ONLY: "1"}
    # Humble's variable would override the range, and static peers are reached whatever it is.
    return {**lsl, DISCOVERY_RANGE: "LOCALHOST", _LOCALHOST_ONLY: "", "ROS_STATIC_PEERS": ""}


def dds_is_open() -> bool:
    return os.environ.get(OPT_IN) == "1"


def lsl_is_open() -> bool:
    """An `LSLAPICFG` that looks beyond this computer is always the user's own doing."""
    if dds_is_open() or os.environ.get(LSL_OPT_IN) == "1":
        return True
    return "LSLAPICFG" in os.environ and not _keeps_lsl_here(os.environ["LSLAPICFG"])


def _keeps_lsl_here(file: str) -> bool:
    settings = configparser.ConfigParser(interpolation=None)
    try:
        settings.read(file, encoding="utf-8")
    except (configparser.Error, UnicodeError):
        return False
    asked = {
        address
        for section, key in _LSL_ADDRESSES
        for address in re.findall(r"[^{},\s]+", settings.get(section, key, fallback=""))
    }
    scope = settings.get("multicast", "ResolveScope", fallback="site")
    return scope == "machine" and asked <= {"127.0.0.1", "localhost", "::1"}


def confinement() -> dict[str, str]:
    """What to add to the environment, for each library that the user has not opened.

    A sourced ROS sets its discovery range to the subnet by itself, so finding that variable set is
    no sign of consent. The user's own `LSLAPICFG` is kept.
    """
    if dds_is_open():
        return {}
    variables = loopback_environment()
    if "LSLAPICFG" in os.environ:
        variables["LSLAPICFG"] = os.environ["LSLAPICFG"]
    elif lsl_is_open():
        del variables["LSLAPICFG"]
    return variables


def stay_on_this_computer() -> None:
    """Call before the first use of LSL or rclpy, which read their settings once."""
    os.environ.update(confinement())


def dds_environment(rmw: str) -> dict[str, str]:
    """What to add after `confinement`, for this ROS middleware. The user's own profile is kept.

    With the range `LOCALHOST`, ROS looks for others on this computer only, but DDS listens on the
    network, and answers. So it is bound to loopback, and a middleware that cannot be is refused.
    """
    if "fastrtps" in rmw:
        return _fast_dds_environment()
    if dds_is_open():
        return {}
    if "cyclonedds" in rmw:
        return _cyclone_environment()
    why = "its router listens on every interface" if "zenoh" in rmw else "its settings are unknown"
    raise InputError(
        f"The middleware {rmw} cannot be kept on this computer: {why}. Set RMW_IMPLEMENTATION to "
        f"rmw_fastrtps_cpp or rmw_cyclonedds_cpp. Or set {OPT_IN}=1, which lets anyone who can "
        "reach it publish to the chair."
    )


def _cyclone_environment() -> dict[str, str]:
    """The user's settings come last, and win. An interface that is named twice is an error."""
    given = os.environ.get(CYCLONE_URI, "")
    text = given
    for part in given.split(","):
        with contextlib.suppress(OSError):
            text += Path(part.strip().removeprefix("file://")).read_text(errors="replace")
    parts = (
        "" if "NetworkInterface" in text else _CYCLONE_LOOPBACK,
        "" if "MaxAutoParticipantIndex" in text else _MORE_PARTICIPANTS,
        given,
    )
    return {CYCLONE_URI: ",".join(filter(None, parts)), _LOCALHOST_ONLY: ""}


def _fast_dds_environment() -> dict[str, str]:
    shared, bound = (
        str(share_path("config", name)) for name in ("fastdds_udp.xml", "fastdds_loopback.xml")
    )
    given = {Path(os.environ.get(name, shared)).name for name in _DDS_PROFILE}
    if given - {Path(shared).name, Path(bound).name}:
        return {}
    # Where Fast DDS 3 is loaded, ROS warns of the older variable.
    is_version_3 = "/libfastdds" in Path("/proc/self/maps").read_text(errors="replace")
    variables = _DDS_PROFILE[:1] if is_version_3 else _DDS_PROFILE
    if DISCOVERY_RANGE not in confinement():  # Opened, or Humble, which binds to loopback itself.
        return dict.fromkeys(variables, shared)
    return {**dict.fromkeys(variables, bound), DISCOVERY_RANGE: "SYSTEM_DEFAULT"}


def exposed_addresses() -> list[str]:
    """Where this process listens beyond loopback."""
    return [":".join(map(str, one.getsockname()[:2])) for one in _exposed_sockets()]


@contextlib.contextmanager
def listening_on_loopback(*, even_if_allowed: bool = False) -> Iterator[None]:
    """Ties the sockets that are opened meanwhile to the loopback device, unless LSL is opened.

    liblsl binds its outlets to every interface, and has no setting for that. Linux before 5.7
    lets only root do this, and the outlets then stay open.
    """
    before = {os.fstat(one.fileno()).st_ino for one in _exposed_sockets()}
    yield
    if even_if_allowed or not lsl_is_open():
        for one in _exposed_sockets():
            if os.fstat(one.fileno()).st_ino not in before:
                with contextlib.suppress(PermissionError):
                    one.setsockopt(socket.SOL_SOCKET, socket.SO_BINDTODEVICE, b"lo")


def _exposed_sockets() -> Iterator[socket.socket]:
    """Each is a duplicate, which is closed when the next one is asked for."""
    for entry in Path("/proc/self/fd").glob("*"):
        try:
            if not str(entry.readlink()).startswith("socket:"):
                continue
            one = socket.socket(fileno=os.dup(int(entry.name)))
        except OSError:  # It has been closed meanwhile.
            continue
        with one:
            if _is_exposed(one):
                yield one


def _is_exposed(one: socket.socket) -> bool:
    try:
        if one.family not in _INTERNET:
            return False
        host, port = one.getsockname()[:2]
        device = one.getsockopt(socket.SOL_SOCKET, socket.SO_BINDTODEVICE, 16).rstrip(b"\0")
    except OSError:
        return False
    return bool(port) and device != b"lo" and not ipaddress.ip_address(host).is_loopback
