"""CSP and an SVM on aligned EEG (He and Wu, 2020, doi:10.1109/TBME.2019.2913914), bagged."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np
from pyriemann.estimation import Covariances
from pyriemann.spatialfilters import CSP
from sklearn.svm import SVC

from mi_bci_nodes.decoding.decoders.base import Decoder, Examples
from mi_bci_nodes.decoding.model import Part
from mi_bci_nodes.decoding.online.svm_vote import Voter, log_power, pack
from mi_bci_nodes.decoding.spec import FrontEndSpec
from mi_bci_nodes.eeg.samples import Array, Indices, Montage

_COMPONENTS = 4
_FEWEST_PEOPLE, _MOST_BAGS, _BLOCKS = 3, 10, 4


class EaCspSvm(Decoder):
    stride = 4

    def front_end(self, montage: Montage) -> FrontEndSpec:
        # Imagery begins about half a second after its cue.
        return FrontEndSpec(
            montage.labels, 128.0, window_s=1.5, bands_hz=((8.0, 16.0),), imagery_s=(0.5, 2.0)
        )

    def fit(self, examples: Examples) -> Sequence[Part]:
        examples = self.with_others(examples)
        shrunk = Covariances("lwf").transform(examples.windows.astype(np.float64))
        groups = bag_groups(examples)
        bags = [np.full(len(examples), True), *(groups != group for group in np.unique(groups))]
        voters = [
            fit_voter(examples[bag], shrunk[bag])
            for bag in bags
            if len(np.unique(examples.labels[bag])) > 1
        ]
        return [pack(voters, len(examples.classes))]


def bag_groups(examples: Examples) -> Indices:
    """What each voter leaves out: a person, or with too few people a stretch of the trials."""
    people, person = np.unique(examples.people, return_inverse=True)
    if len(people) >= _FEWEST_PEOPLE:
        return np.asarray(person * min(len(people), _MOST_BAGS) // len(people), dtype=np.int64)
    return examples.folds(_BLOCKS)


def fit_voter(examples: Examples, covariances: Array) -> Voter:
    """One SVM for each pair of classes, as scikit-learn's own `SVC` has within."""
    labels = examples.labels
    filters = np.ones((1, 1))
    if (rows := covariances.shape[1]) > 1:
        filters = CSP(min(_COMPONENTS, rows)).fit(covariances, labels).filters_
    features = log_power(filters, examples.windows)
    gamma = 1 / (features.shape[1] * features.var(axis=0).mean() + 1e-12)
    pairs = np.array(list(combinations(np.unique(labels), 2)))
    weights, bias = np.zeros((len(labels), len(pairs))), np.zeros(len(pairs))
    for column, pair in enumerate(pairs):
        members = np.flatnonzero(np.isin(labels, pair))
        svm = SVC(gamma=gamma, class_weight="balanced").fit(features[members], labels[members])
        weights[members[svm.support_], column], bias[column] = svm.dual_coef_[0], svm.intercept_[0]
    support = weights.any(axis=1)
    return Voter(filters, np.array(gamma), features[support], weights[support], bias, pairs)
