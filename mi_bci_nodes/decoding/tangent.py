"""Ridge regression in the tangent space of a filter bank, drawn toward what other people taught."""

from collections.abc import Sequence

import numpy as np
from sklearn.linear_model import LogisticRegression, Ridge
from sklearn.utils.class_weight import compute_sample_weight

from mi_bci_nodes.decoding.alignment import inverse_root, typical_covariance
from mi_bci_nodes.decoding.decoder import Decoder, Examples
from mi_bci_nodes.decoding.model import Part
from mi_bci_nodes.decoding.spec import FrontEndSpec
from mi_bci_nodes.decoding.tangent_space import band_covariances, tangent_vectors
from mi_bci_nodes.eeg.samples import Array, Montage

# Narrow across mu, whose peak differs from person to person, and wider across beta.
BANDS_HZ = ((7, 10), (9, 12), (11, 14), (13, 17), (16, 21), (20, 25), (24, 30))
_PENALTY = 60.0
_PENALTY_FOR_OTHERS = 200.0
_WITHIN_TRIAL = 0.4
"""Swings within a trial count this much beside differences between trials."""


class Tangent(Decoder):
    most_channels = 9
    stride = 2
    _prior: Array | None = None

    def front_end(self, montage: Montage) -> FrontEndSpec:
        return FrontEndSpec(montage.labels, 128.0, 1.0, BANDS_HZ, imagery_s=(0.5, 60.0))

    def learn_from_others(self, others: Examples) -> None:
        self._prior = _regress(_features(others)[0], others, _PENALTY_FOR_OTHERS, None)

    def fit(self, examples: Examples) -> Sequence[Part]:
        features, whitening = _features(examples)
        weights = _regress(features, examples, _PENALTY, self._prior)
        # Ridge scores are no logits, and single windows scatter more than it was shown.
        scaling = LogisticRegression(class_weight="balanced", max_iter=300)
        scaling.fit(features @ weights, examples.labels)
        gains, offsets = scaling.coef_, scaling.intercept_
        if len(gains) == 1:
            gains, offsets = np.vstack((-gains, gains)) / 2, np.hstack((-offsets, offsets)) / 2
        arrays = {"whitening": whitening, "weights": weights @ gains.T, "bias": offsets}
        return [Part("tangent", arrays)]


def _features(examples: Examples) -> tuple[Array, Array]:
    covariances = band_covariances(examples.windows, len(BANDS_HZ))
    whitening = inverse_root(typical_covariance(covariances))
    return tangent_vectors(covariances, whitening), whitening


def _regress(features: Array, examples: Examples, penalty: float, prior: Array | None) -> Array:
    """Features × classes. The penalty is on the distance from `prior`."""
    _, trial, windows = np.unique(examples.trials, return_inverse=True, return_counts=True)
    means = np.zeros((len(windows), features.shape[1]))
    np.add.at(means, trial, features / windows[trial, None])
    drawn_in = means[trial] + _WITHIN_TRIAL * (features - means[trial])
    shares = 1 / windows[trial]
    shares *= compute_sample_weight("balanced", examples.labels)
    targets = np.eye(len(examples.classes))[examples.labels]
    start = np.zeros((features.shape[1], targets.shape[1])) if prior is None else prior
    ridge = Ridge(penalty, solver="cholesky").fit(drawn_in, targets - drawn_in @ start, shares)
    weights: Array = start + ridge.coef_.T
    return weights
