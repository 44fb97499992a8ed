import numpy as np

from testbed.decoding.early_stopping import refitted, steady, summary


def test_stopping_early_lets_no_more_guessers_pass():
    for guessers in (steady(0.5), (refitted(20_000, np.random.default_rng(0)),)):
        to_the_end, early, trials = summary(*guessers)
        assert 0 < early <= to_the_end
        assert trials < 40


def test_clear_imagery_passes_sooner_and_as_surely():
    _, early, trials = summary(*steady(0.9))
    assert early > 0.999
    assert trials < 40
