import pickle

import mne
import numpy as np
import pytest
from sklearn.base import clone, is_classifier
from sklearn.exceptions import NotFittedError
from sklearn.model_selection import GridSearchCV, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer

from mi_bci_nodes import ImageryClassifier
from mi_bci_nodes.decoding.options import DECODERS
from test.decoding.rhythms import calibration

CAP = {"sfreq": 128, "ch_names": ["C3", "Cz", "C4"]}
QUICK = ("tangent", "starter", "ea-csp-svm", "bandnet")


def trials(count=24, **options):
    person = calibration(count, **options)
    firsts = [round(event.onset_s * 128) for event in person.events]
    X = np.array([person.read(first, first + 3 * 128) for first in firsts])
    return X, np.array([event.name for event in person.events])


@pytest.mark.parametrize(
    "decoder",
    [*QUICK, *(pytest.param(one, marks=pytest.mark.long) for one in DECODERS if one not in QUICK)],
)
def test_each_decoder_passes_through_scikit_learn(decoder):
    to_volts = FunctionTransformer(lambda X: 1e-6 * X)
    pipeline = clone(make_pipeline(to_volts, ImageryClassifier(decoder, **CAP)))
    assert is_classifier(pipeline)
    assert cross_val_score(pipeline, *trials(), cv=2, error_score="raise").mean() >= 0.85


def test_epochs_bring_their_own_rate_and_channels():
    X, y = trials()
    epochs = mne.EpochsArray(1e-6 * X, mne.create_info(CAP["ch_names"], 128, "eeg"))
    search = GridSearchCV(ImageryClassifier(), {"adapt": [False, True]}, cv=2, scoring="roc_auc")
    assert search.fit(epochs, y).best_score_ > 0.95
    X, y = trials(seed=1)
    later = mne.EpochsArray(1e-6 * X, epochs.info)
    assert search.score(later.reorder_channels(["C4", "Cz", "C3"]), y) > 0.95


def test_any_labels_will_do_and_rest_is_a_class_like_another():
    X, y = trials(classes=("left", "right", "feet"))
    y[y == "feet"] = "rest"
    fitted = pickle.loads(pickle.dumps(ImageryClassifier(sfreq=128).fit(X, y)))
    assert list(fitted.classes_) == ["left", "rest", "right"]
    assert fitted.score(X, y) == 1


def test_hands_says_which_label_is_which():
    X, y = trials()
    numbers = (y == "left").astype(int)
    scores = [
        ImageryClassifier("starter", hands=hands, **CAP).fit(X, numbers).score(X, numbers)
        for hands in ((1, 0), (0, 1))
    ]
    assert scores[0] > 0.9 > 0.1 > scores[1]


def test_a_prediction_depends_on_other_trials_only_if_it_adapts():
    fitted = ImageryClassifier(**CAP).fit(*trials())
    X, _ = trials(seed=1)
    X[3, 0] = np.nan
    shares = fitted.predict_proba(X)
    assert shares[3] == pytest.approx([0.5, 0.5])
    np.testing.assert_allclose(fitted.predict_proba(X[::-1])[::-1], shares)
    assert not np.allclose(fitted.set_params(adapt=True).predict_proba(X), shares)


def test_copies_of_the_trials_of_fit_are_not_scored():
    (X, y), (later, truth) = trials(), trials(8, seed=1)
    fitted = ImageryClassifier(**CAP).fit(X, y)
    wrong = np.where(truth == "left", "right", "left")
    with pytest.warns(UserWarning, match="Left out 24 trials"):
        assert fitted.score(np.r_[2 * X, later], np.r_[y, wrong]) == 0
    with pytest.raises(ValueError, match="Every trial is a copy"):
        fitted.score(X[::-1], y[::-1])
    with pytest.warns(UserWarning, match="5 of 5 trials are copies"):
        fitted.predict(X[:5])


def test_bad_input_is_named():
    X, y = trials()
    for options, words, cause in (
        ({}, (X, y), "sfreq"),
        (CAP, (X[:, 0], y), "trials × channels × samples"),
        (CAP, (X[:, :2], y), "has 2 channels"),
        (CAP, (X[..., :64], y), "lasts 0.50 s"),
        (CAP, (X, y[1:]), "23 labels"),
        (CAP, (0 * X, y), "flat"),
        (CAP, (X[:6], y[:6]), "Too few trials"),
        (CAP | {"hands": (0, 1)}, (X, y), "the labels are"),
        (CAP | {"decoder": "magic"}, (X, y), "one of auto"),
        (CAP | {"decoder": "starter"}, (X, y == "left"), "give `hands`"),
    ):
        with pytest.raises(ValueError, match=cause):
            ImageryClassifier(**options).fit(*words)
    with pytest.raises(NotFittedError):
        ImageryClassifier(**CAP).predict(X)
