"""Ridge regression in the tangent space of a filter bank, drawn toward what other people taught."""

from collections.abc import Sequence

import numpy as np
from scipy import linalg, optimize, special
from sklearn.linear_model import Ridge
from sklearn.utils.class_weight import compute_sample_weight

from mi_bci_nodes.decoding.decoders.base import Decoder, Examples
from mi_bci_nodes.decoding.model import Part
from mi_bci_nodes.decoding.online.tangent_space import BANDS_HZ, band_covariances, tangent_vectors
from mi_bci_nodes.decoding.preprocessing.alignment import inverse_root, typical_covariance
from mi_bci_nodes.decoding.scores import REST
from mi_bci_nodes.decoding.spec import FrontEndSpec
from mi_bci_nodes.decoding.starter.model import directions
from mi_bci_nodes.eeg.samples import Array, Indices, Montage

_PENALTY = 60.0
_PENALTY_FOR_OTHERS = 200.0
_WITHIN_TRIAL = 0.4
"""Swings within a trial count this much beside differences between trials."""
_GAINS = (1.0, 20.0)
_STARTER_SIDES, _STARTER_REST = 0.35, 0.05
"""The length of the starter's weights for each side, and for rest."""
_STARTER_FREEDOM = 60.0
"""How much more cheaply each band of the starter is scaled than other weights are moved."""


class Tangent(Decoder):
    most_channels = 9
    stride = 2
    takes_starter = True
    rest_odds = 5.0
    _prior: Array | None = None

    def front_end(self, montage: Montage) -> FrontEndSpec:
        return FrontEndSpec(montage.labels, 128.0, 1.0, BANDS_HZ)

    def learn_from_others(self, others: Examples) -> None:
        features, _ = _features(others)
        prior, patterns = self._from_starter(others, features.shape[1])
        labels, trials = others.labels, others.trials
        self._prior = _regress(features, labels, trials, _PENALTY_FOR_OTHERS, prior, patterns)

    def fit(self, examples: Examples) -> Sequence[Part]:
        features, whitening = _features(examples)
        centre = np.average(features, 0, compute_sample_weight("balanced", examples.labels))
        features -= centre
        prior, patterns = self._from_starter(examples, features.shape[1])
        if self._prior is not None:
            prior = self._prior

        def regress(rows: Indices) -> Array:
            labels, trials = examples.labels[rows], examples.trials[rows]
            return _regress(features[rows], labels, trials, _PENALTY, prior, patterns)

        folds = examples.folds(4)
        unseen = np.zeros((len(examples), len(examples.classes)))
        for fold in np.unique(folds):
            unseen[folds == fold] = features[folds == fold] @ regress(np.flatnonzero(folds != fold))
        scaling, bias = _to_logits(unseen, examples)
        weights = regress(np.arange(len(examples))) @ scaling
        arrays = {"whitening": whitening, "weights": weights, "bias": bias - centre @ weights}
        return [Part("tangent", arrays)]

    def _from_starter(self, examples: Examples, features: int) -> tuple[Array, Array]:
        """Its weights, features × classes, and its pattern of the sides in each band."""
        if self._starter is None:
            return np.zeros((features, len(examples.classes))), np.zeros((features, 0))
        sides, rest = directions(self._starter, examples.spec.channels)
        prior = np.outer(sides, (-_STARTER_SIDES, _STARTER_SIDES, 0.0))
        if REST in examples.classes:
            prior += _STARTER_REST * np.outer(rest, (-0.5, -0.5, 1.0))
        patterns = _STARTER_FREEDOM**0.5 * linalg.block_diag(*sides).T
        return prior[:, : len(examples.classes)], patterns


def _features(examples: Examples) -> tuple[Array, Array]:
    covariances = band_covariances(examples.windows, len(BANDS_HZ))
    whitening = inverse_root(typical_covariance(covariances))
    return tangent_vectors(covariances, whitening), whitening


def _regress(
    features: Array, labels: Indices, trials: Indices, penalty: float, prior: Array, patterns: Array
) -> Array:
    """Features × classes. The penalty is on the distance from `prior`.

    Moving along a column of `patterns` costs less, the longer that column is.
    """
    _, trial, windows = np.unique(trials, return_inverse=True, return_counts=True)
    means = np.zeros((len(windows), features.shape[1]))
    np.add.at(means, trial, features / windows[trial, None])
    drawn_in = means[trial] + _WITHIN_TRIAL * (features - means[trial])
    shares = compute_sample_weight("balanced", labels) * len(windows) / len(labels)
    targets = np.eye(prior.shape[1])[labels] - drawn_in @ prior
    widened = np.hstack([drawn_in, drawn_in @ patterns])
    found = Ridge(penalty, solver="cholesky").fit(widened, targets, shares).coef_.T
    weights: Array = prior + found[: len(prior)] + patterns @ found[len(prior) :]
    return weights


def _to_logits(scores: Array, examples: Examples) -> tuple[Array, Array]:
    """The matrix and bias that make honest logits of single windows' held-out scores.

    Telling classes of imagery apart and telling them from rest each get a gain of their own.
    """
    imagery = np.array([name != REST for name in examples.classes], dtype=np.float64)
    among = np.diag(imagery) - np.outer(imagery, imagery) / imagery.sum()
    shares = compute_sample_weight("balanced", examples.labels)

    def unpack(values: Array) -> tuple[Array, Array]:
        scaling = values[0] * among + values[1] * (np.eye(len(among)) - among)
        return scaling, values[2] * (1 - imagery)

    def loss(values: Array) -> float:
        scaling, bias = unpack(values)
        logs = special.log_softmax(scores @ scaling + bias, axis=1)
        return -float(np.average(logs[np.arange(len(logs)), examples.labels], weights=shares))

    return unpack(optimize.minimize(loss, (2.0, 2.0, 0.0), bounds=(_GAINS, _GAINS, (-5, 5))).x)
