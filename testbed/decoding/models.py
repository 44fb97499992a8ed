"""A model with nothing to decode with, for tests that supply the decoder's output themselves."""

from mi_bci_nodes.decoding.model import Model
from mi_bci_nodes.decoding.scores import Scores
from mi_bci_nodes.decoding.spec import FrontEndSpec


def bare_model(right_of_20=20):
    wrong = 20 - right_of_20
    scores = Scores(("left", "right"), ((right_of_20, wrong, 0), (wrong, right_of_20, 0)))
    spec = FrontEndSpec(("C3", "C4"), 128.0, 1.0, ((8.0, 30.0),))
    return Model("none", spec, ("left", "right", "rest"), (), scores)
