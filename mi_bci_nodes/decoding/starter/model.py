"""Fits the starter model to a headset's channels.

Its file holds each person's mean covariance of left, right and rest, over all the channels that it
knows. The covariance of fewer channels is part of that matrix, so the weights for any headset take
only a few milliseconds to work out.
"""

from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from mi_bci_nodes.decoding.model import STARTER, STARTER_PATH, Model, Part, load_model
from mi_bci_nodes.decoding.online.tangent_space import upper_triangles
from mi_bci_nodes.decoding.preprocessing.alignment import inverse_root
from mi_bci_nodes.decoding.preprocessing.channels import (
    by_preference,
    faults_of,
    motor_distance,
    shared_labels,
)
from mi_bci_nodes.eeg.recording import Recording
from mi_bci_nodes.eeg.samples import Array, Montage
from mi_bci_nodes.eeg.sockets import has_socket_labels
from mi_bci_nodes.validation.errors import InputError

MOST_CHANNELS = 13
_OVER_THE_HAND = 1.5
"""In steps of the 10-10 grid from C3 or C4. It takes in the EPOC's FC5 and FC6."""
_REST_LEAD = 1.0
"""The logit of rest in a usual window, in which that of each side is 0."""


def load_starter() -> Model:
    return load_model(STARTER_PATH)


def why_no_starter(montage: Montage, starter: Model | None = None) -> str:
    """Empty if the starter can read this headset."""
    if has_socket_labels(montage.labels):
        return (
            "The starter model needs sites on the scalp, and these channels are named for "
            "BioSemi's sockets. Give each channel its 10-10 name with --labels."
        )
    near = [c for c in (starter or load_starter()).channels if motor_distance(c) <= _OVER_THE_HAND]
    for side, digits in (("left", "135"), ("right", "246")):
        wanted = by_preference([label for label in near if label[-1] in digits])
        if all(montage.find(label) is None for label in wanted):
            return (
                f"The starter model needs a sound electrode over the {side} motor cortex "
                f"({', '.join(wanted)}), and there is none among {', '.join(montage.labels)}. "
                "If the channels lack their 10-10 names, give those as labels. "
                "Otherwise this headset can steer by scanning."
            )
    return ""


def for_headset(model: Model, montage: Montage, without: Collection[str] = ()) -> Model:
    """The starter, fitted to these channels but for `without`. Any other model is unchanged."""
    if not _is_unfitted(model):
        return model
    if reason := why_no_starter(montage, model):
        raise InputError(reason)
    montage = replace(montage, labels=tuple(c for c in montage.labels if c not in without))
    if why_no_starter(montage, model):
        raise InputError(
            "The starter model needs a sound electrode over each motor cortex, and has none "
            f"without the flat or bad {', '.join(without)}. Wet or reseat it, or if it is the "
            "reference, move that away from the motor cortex."
        )
    present = [label for label in model.channels if montage.find(label) is not None]
    return on_channels(model, by_preference(present)[:MOST_CHANNELS])


def for_recordings(model: Model, recordings: Sequence[Recording]) -> Model:
    """Like `for_headset`, on the channels that are sound in all the recordings."""
    if not _is_unfitted(model):
        return model
    shared = replace(recordings[0].montage, labels=tuple(shared_labels(recordings)))
    return for_headset(model, shared, faults_of(recordings))


def on_channels(starter: Model, channels: Sequence[str]) -> Model:
    """A plain tangent-space decoder of these channels, all of which the starter must know."""
    sides, rest = directions(starter, channels)
    usual_logs = starter.parts[0].arrays["usual_logs"][len(channels) - 1]
    usual = upper_triangles(usual_logs[:, None, None] * np.eye(len(channels)))
    arrays = {
        "whitening": np.tile(np.eye(len(channels)), (len(sides), 1, 1)),
        "weights": np.stack((-sides.ravel(), sides.ravel(), rest.ravel()), axis=1),
        "bias": np.array((0.0, 0.0, _REST_LEAD - np.vdot(rest, usual))),
    }
    front_end = replace(starter.front_end, channels=tuple(channels))
    return replace(starter, front_end=front_end, parts=(Part("tangent", arrays),))


def directions(starter: Model, channels: Sequence[str]) -> tuple[Array, Array]:
    """Unit vectors in the aligned tangent space: from left to right, and from imagery to rest.

    Each is bands × features. A channel that the starter does not know has no weight.
    """
    known = np.array([row for row, label in enumerate(channels) if label in starter.channels])
    stored = np.array([starter.channels.index(channels[row]) for row in known])
    place = np.zeros((len(starter.channels),) * 2, dtype=np.int64)
    place[np.triu_indices(len(place))] = np.arange(len(place) * (len(place) + 1) // 2)
    place = np.maximum(place, place.T)[np.ix_(stored, stored)]
    means = starter.parts[0].arrays["covariances"][..., place].astype(np.float64)
    whitening = inverse_root(means.mean(axis=1, keepdims=True))
    left, right, rest = (whitening @ means @ whitening).mean(axis=0)
    sides = right - left
    # Power that rises or falls on all channels together favours neither side.
    sides -= np.einsum("bcc->b", sides)[:, None, None] * np.eye(len(known)) / len(known)
    whole = np.zeros((2, len(sides), len(channels), len(channels)))
    whole[..., known[:, None], known] = sides, rest - (left + right) / 2
    to_right, to_rest = (one / np.linalg.norm(one) for one in upper_triangles(whole))
    return to_right, to_rest


def _is_unfitted(model: Model) -> bool:
    return any(part.kind == STARTER for part in model.parts)
