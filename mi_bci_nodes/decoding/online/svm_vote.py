"""The bagged vote of `ea-csp-svm`, from plain arrays, so that driving needs no scikit-learn."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, fields
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mi_bci_nodes.decoding.model import Part
from mi_bci_nodes.decoding.online.classifier import Scorer
from mi_bci_nodes.eeg.samples import Array


@dataclass(frozen=True, eq=False)
class Voter:
    """Spatial filters, and an RBF SVM on their log power for each pair of classes."""

    filters: Array
    gamma: Array
    support: Array
    weights: Array
    """Support vectors × pairs."""
    bias: Array
    pairs: NDArray[np.int64]
    """Pairs × 2. A positive margin favours the second class."""

    def margins(self, features: Array) -> Array:
        """Windows × pairs."""
        distances = ((features[:, None] - self.support) ** 2).sum(axis=2)
        return np.asarray(np.exp(-self.gamma * distances) @ self.weights + self.bias)

    def opinion(self, features: Array, classes: int) -> Array:
        """Shares of the classes, by each one's worst duel. A class it never saw gets none."""
        worst = np.full((len(features), classes), -np.inf)
        worst[:, self.pairs.ravel()] = np.inf
        for (first, second), margin in zip(self.pairs, self.margins(features).T, strict=True):
            worst[:, first] = np.minimum(worst[:, first], -margin)
            worst[:, second] = np.minimum(worst[:, second], margin)
        odds = np.exp(worst - worst.max(axis=1, keepdims=True))
        return np.asarray(odds / odds.sum(axis=1, keepdims=True))


def log_power(filters: Array, windows: NDArray[Any]) -> Array:
    return np.asarray(np.log(((filters @ windows) ** 2).mean(axis=2) + 1e-12))


def pack(voters: Sequence[Voter], classes: int) -> Part:
    """The first voter is the one that learnt from everything, and gives the features."""
    arrays = {
        f"{name}{index}": array
        for index, voter in enumerate(voters)
        for name, array in asdict(voter).items()
    }
    return Part("svm-vote", {**arrays, "size": np.array([len(voters), classes])})


def vote_scorer(part: Part) -> Scorer:
    """The majority decides. The voters' mean opinion counts as one more, to break ties."""
    count, classes = part.arrays["size"].tolist()
    voters = [
        Voter(*(part.arrays[f"{item.name}{index}"] for item in fields(Voter)))
        for index in range(count)
    ]

    def score(windows: NDArray[np.float32]) -> tuple[Array, Array]:
        features = [log_power(voter.filters, windows) for voter in voters]
        opinions = np.array(
            [voter.opinion(own, classes) for voter, own in zip(voters, features, strict=True)]
        )
        votes = np.eye(classes)[opinions.argmax(axis=2)].sum(axis=0)
        return np.log(votes + opinions.mean(axis=0) + 1e-6), features[0]

    return score
