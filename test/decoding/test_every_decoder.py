"""What holds for each line of the table of decoders."""

import numpy as np
import pytest

from mi_bci_nodes.decoding.live import LiveDecoder
from mi_bci_nodes.decoding.model import load_model, save_model
from mi_bci_nodes.decoding.options import DECODERS, TrainOptions
from mi_bci_nodes.decoding.training.evaluation import answer_trials, evaluate, score
from mi_bci_nodes.decoding.training.trainer import train
from mi_bci_nodes.eeg.reading import read_recording
from test.decoding.rhythms import calibration
from testbed.decoding.shuffling import shuffle_cues


@pytest.mark.parametrize("decoder", DECODERS)
def test_it_learns_and_gives_the_same_live_from_its_file(decoder, tmp_path):
    model = train([calibration(24)], TrainOptions(decoder, folds=0))
    later = calibration(8, seed=1, rate_hz=250.0, labels=("C4", "F8", "C3", "Cz"))
    answers = answer_trials(model, [later])
    assert "rest" in model.classes or model.window_s >= 3
    assert score(model.classes, answers).correct >= 7

    save_model(model, tmp_path / "me.model")
    loaded = load_model(tmp_path / "me.model")
    running = LiveDecoder(loaded, later.montage)
    chunks = later.crop(0, 14 * 250).chunks(0.03)
    live = np.concatenate([running.push(chunk)[1] for chunk in chunks])
    offline = np.concatenate([answer.probabilities for answer in answers[:4]])
    assert np.abs(offline[:, None] - live).max(axis=2).min(axis=1).max() < 1e-4


@pytest.mark.long
@pytest.mark.parametrize("decoder", DECODERS)
def test_shuffled_labels_score_chance_and_are_not_fit_to_drive(decoder, data):
    model = train(
        [shuffle_cues(read_recording(data / "imagery/graz.gdf"), 1)], TrainOptions(decoder)
    )
    assert model.accuracy < 0.7
    assert not model.fit_to_drive


@pytest.mark.long
def test_cemd_spcnn_decodes_a_later_day_of_a_good_imaginer(data):
    *days, later = (read_recording(data / f"imagery/bci4_2b/B040{n}-epo.fif") for n in (1, 2, 3, 4))
    assert evaluate(train(days, TrainOptions("cemd-spcnn", folds=0)), [later]).accuracy >= 0.9
