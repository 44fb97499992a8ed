"""Which channels a decoder should use."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from mi_bci_nodes.decoding.decoders.base import Decoder
from mi_bci_nodes.decoding.preprocessing.channels import (
    MARKED_BAD,
    REACH,
    by_preference,
    faults_of,
    motor_distance,
    shared_labels,
)
from mi_bci_nodes.eeg.labels import normalise_label
from mi_bci_nodes.eeg.recording import Recording
from mi_bci_nodes.eeg.samples import Array, Montage
from mi_bci_nodes.eeg.sockets import (
    describe_sockets,
    has_socket_labels,
    refuse_sites_for_sockets,
    socket_sites,
)
from mi_bci_nodes.validation.errors import InputError


def choose_channels(
    decoder: Decoder, recordings: Sequence[Recording], progress: Callable[[str], None]
) -> Montage:
    """The user's channels, or else the decoder's choice among the sound ones."""
    first = recordings[0].montage
    rate_hz = min(one.montage.rate_hz for one in recordings)
    faults = faults_of(recordings, decoder.options.others)
    if wanted := decoder.options.channels:
        refuse_sites_for_sockets([*map(normalise_label, wanted)], first.labels)
        labels = [first.labels[row] for row in first.rows(wanted)]
        if len(set(labels)) < len(labels):
            raise InputError(f"A channel is named twice in {', '.join(labels)}.")
        if dead := [label for label in labels if faults.get(label) == "dead"]:
            raise InputError(
                f"The channel {', '.join(dead)} is dead: flat, railed or not finite. "
                "Reseat the electrode and record again, or leave it out of --channels."
            )
        if bad := [label for label in labels if faults.get(label) == MARKED_BAD]:
            progress(f"Using {', '.join(bad)}, though marked bad, because --channels names it.")
        return Montage(tuple(labels), rate_hz)
    shared = shared_labels([*recordings, *decoder.options.others])
    if not shared:
        raise InputError("The recordings have no channel in common. Use those of one headset.")
    at_site = _channel_at_each_site(shared, first)
    motor = [site for site in at_site if motor_distance(site) <= REACH]
    wanted = motor if len(motor) >= 2 else list(at_site)
    faulty = {
        site: f"{label} ({faults[label]})" for site, label in at_site.items() if label in faults
    }
    left_out = ", ".join(faulty[site] for site in wanted if site in faulty)
    sound = by_preference(site for site in wanted if site not in faulty)
    if len(sound) < min(2, len(wanted)):
        override = ", or give --keep-bad-channels" if MARKED_BAD in left_out else ""
        raise InputError(
            f"Too few channels are usable without {left_out}. "
            f"Wet or reseat the electrodes over the motor cortex, and record again{override}."
        )
    if left_out:
        progress(f"Leaving out {left_out}.")
    chosen = {at_site[site] for site in decoder.default_channels(Montage(tuple(sound), rate_hz))}
    return Montage(tuple(label for label in shared if label in chosen), rate_hz)


def _channel_at_each_site(labels: Sequence[str], montage: Montage) -> dict[str, str]:
    """A channel's label is its site on the scalp, unless it names a socket."""
    if not has_socket_labels(montage.labels):
        return {label: label for label in labels}
    sites = socket_sites(montage.labels)
    if not sites:
        raise InputError(describe_sockets(montage.labels))
    return {sites[label]: label for label in labels if label in sites}


def most_telling(power: Array, labels: NDArray[np.int64], count: int) -> list[int]:
    """The rows, in order, of the channels whose `trial_power` differs most between classes."""
    # Against the mean of all channels, which removes swings of the whole scalp.
    relative = power - power.mean(axis=-1, keepdims=True)
    means = np.array([relative[labels == label].mean(axis=0) for label in np.unique(labels)])
    explained = (means.var(axis=0) / (relative.var(axis=0) + 1e-12)).sum(axis=0)
    return sorted(np.argsort(-explained, kind="stable")[:count].tolist())
