"""A t-SNE of the features: one point a trial."""

from collections.abc import Sequence
from itertools import cycle

import numpy as np
from matplotlib.figure import Figure

from mi_bci_nodes.decoding.scores import REST
from mi_bci_nodes.eeg.samples import Array
from mi_bci_nodes.reporting.colours import COLOURS, GREY
from mi_bci_nodes.reporting.drawing import literal, new_figure

_FEWEST_POINTS = 6
_MOST_POINTS = 600


def can_embed(features: Array) -> bool:
    return len(np.unique(features, axis=0)) >= _FEWEST_POINTS


def embedding_figure(features: Array, cues: Sequence[str], classes: Sequence[str]) -> Figure:
    """Points are coloured by their cue, which plays no part in placing them."""
    from sklearn.manifold import TSNE  # It takes a second to import.

    shown = np.sort(np.random.default_rng(0).permutation(len(features))[:_MOST_POINTS])
    # A random start, since principal components fail on a single feature.
    embed = TSNE(perplexity=min(30.0, (len(shown) - 1) / 3), init="random", random_state=0)
    points = embed.fit_transform(features[shown])
    figure = new_figure(6.4, 4.2)
    axes = figure.subplots()
    handles = []
    for name, colour, marker in zip(classes, cycle(COLOURS), cycle("o^sD"), strict=False):
        x, y = points[np.array(cues)[shown] == name].T
        handles.append(
            axes.scatter(x, y, s=22, color=GREY if name == REST else colour, marker=marker)
        )
    names = [literal(name) for name in classes]
    axes.legend(handles, names, loc="center left", bbox_to_anchor=(1, 0.5), frameon=False)
    axes.set(xticks=[], yticks=[])
    return figure
