"""BioSemi's channel names, A1 to H32. They name sockets: C3 is not the site C3 on the scalp."""

import re
from collections.abc import Sequence

import numpy as np

from mi_bci_nodes.eeg.labels import is_electrode
from mi_bci_nodes.validation.errors import InputError

_SOCKET = re.compile(r"(?:EEG[ ._:-]*|\d-)?([A-H])0?([1-9]|[12]\d|3[0-2])", re.IGNORECASE)
_CAP_SIZES = (32, 64, 128, 160, 256)
_ADVICE = "Choose sockets with --channels, or give each channel its 10-10 name with --labels."


def has_socket_labels(labels: Sequence[str]) -> bool:
    sockets = _sockets(labels)
    # C and F are also rows of the 10-10 system, A1 and A2 are its ears, and EGI numbers from E1.
    telling = [name for name in sockets if name[0] not in "CEF" and name not in ("A1", "A2")]
    return len(telling) >= (2 if len(sockets) == len(labels) else 12)


def socket_sites(labels: Sequence[str]) -> dict[str, str]:
    """For the labels at or nearest a 10-10 site, that site. Empty if the cap cannot be told."""
    import mne  # The chair's nodes check labels, and must start without it.

    sockets = _sockets(labels)
    size = 32 * (ord(max(sockets, default="A")[0]) - ord("A") + 1)
    if size not in _CAP_SIZES or len(sockets) < 0.75 * size:
        return {}
    cap, sites = (
        mne.channels.make_standard_montage(f"biosemi{count}").get_positions()["ch_pos"]
        for count in (size, min(size, 64))
    )
    places = np.array(list(cap.values()))
    rows = {site: int(np.linalg.norm(places - at, axis=1).argmin()) for site, at in sites.items()}
    names = {f"{chr(ord('A') + row // 32)}{row % 32 + 1}": site for site, row in rows.items()}
    return {sockets[name]: site for name, site in names.items() if name in sockets}


def describe_sockets(labels: Sequence[str]) -> str:
    """What a user needs to know about a recording with such labels."""
    at = {site: label for label, site in socket_sites(labels).items()}
    known = ", ".join(f"{site} is socket {at[site]}" for site in ("C3", "C4", "F8") if site in at)
    where = f"On the standard cap of that size, {known}." if known else _ADVICE
    return f"The channels are named for BioSemi's sockets, not for sites on the scalp. {where}"


def refuse_sites_for_sockets(wanted: Sequence[str], labels: Sequence[str]) -> None:
    """A decoder of the sites C3 and C4 must not be fed from the sockets of those names."""
    if has_socket_labels(labels) and all(map(_may_be_site, wanted)):
        raise InputError(
            f"{describe_sockets(labels).removesuffix(_ADVICE).strip()} So {', '.join(wanted)} "
            f"cannot be read from it by name. {_ADVICE}"
        )


def _may_be_site(label: str) -> bool:
    return is_electrode(label) and not re.fullmatch(r"A\d+|[CF](1[1-9]|[23]\d)", label)


def _sockets(labels: Sequence[str]) -> dict[str, str]:
    """Each label that may be a socket, under that socket's plain name."""
    matches = ((_SOCKET.fullmatch(label.strip()), label) for label in labels)
    return {match[1].upper() + match[2]: label for match, label in matches if match}
