import numpy as np
import pytest

from mi_bci_nodes.decoding.model import load_model
from mi_bci_nodes.decoding.training.copies import find_copies
from mi_bci_nodes.decoding.training.evaluation import answer_trials, evaluate
from mi_bci_nodes.decoding.trials import find_trials
from mi_bci_nodes.eeg.reading import read_recording
from mi_bci_nodes.sim.riders import synthetic
from mi_bci_nodes.sim.riders.eeg_clips import Clip, EegClips
from mi_bci_nodes.sim.riders.eeg_generator import EegGenerator
from mi_bci_nodes.sim.riders.rider_data import SHIPPED_PATH, cut_clips, halves, train_shipped_model
from mi_bci_nodes.validation.errors import InputError

GESTURES = [synthetic.gesture_recording(np.random.default_rng(0))]


@pytest.mark.parametrize(
    ("name", "events", "counts"),
    [
        ("graz.gdf", None, [20, 20]),
        ("physionet/S001R06.edf", {"T0": "rest", "T1": "left", "T2": "right"}, [8, 7]),
    ],
)
def test_the_halves_share_no_sample_and_lose_no_trial(data, name, events, counts):
    recording = read_recording(data / "imagery" / name)
    [pair] = halves([recording], events)
    joined = np.hstack([half.read(0, half.samples) for half in pair])
    assert np.array_equal(joined, recording.read(0, recording.samples))
    assert [sum(t.label != "rest" for t in find_trials(h, events)) for h in pair] == counts


def test_a_recording_without_rest_cannot_make_a_rider(data):
    epochs = read_recording(data / "imagery" / "bci4_2b" / "B0401-epo.fif")
    with pytest.raises(InputError, match="has no rest"):
        cut_clips([epochs], GESTURES, None, ["C3"])


def test_gestures_without_double_blinks_are_refused_by_name(data):
    imagery = synthetic.imagery_recording(4, np.random.default_rng(0))
    clenches = read_recording(data / "gestures" / "epoc_clench_raw.fif")
    with pytest.raises(InputError, match=r"double_blink.*epoc_clench_raw"):
        cut_clips([imagery], [clenches], None, ["F3"])


def test_real_imagery_with_synthetic_gestures_is_labelled_so(data):
    eeg_clips = cut_clips([read_recording(data / "imagery" / "graz.gdf")], GESTURES, None, [])
    assert eeg_clips.synthetic
    assert "gestures from synthetic EEG" in eeg_clips.description


@pytest.fixture
def eeg_clips():
    imagery = synthetic.imagery_recording(4, np.random.default_rng(0))
    return cut_clips([imagery], GESTURES, None, ["F3", "F4"])


def test_clips_survive_their_file_and_a_damaged_one_is_refused(eeg_clips, tmp_path):
    path = tmp_path / "rider.npz"
    eeg_clips.save(path)
    loaded = EegClips.load(path)
    assert loaded.montage == eeg_clips.montage
    for kind in Clip:
        for before, after in zip(eeg_clips.clips[kind], loaded.clips[kind], strict=True):
            np.testing.assert_allclose(after, before, atol=1e-3)
    path.write_bytes(path.read_bytes()[:1000])
    with pytest.raises(InputError, match=r"rider\.npz"):
        EegClips.load(path)


def test_a_clench_lands_on_the_jaw_channels_only():
    imagery = synthetic.imagery_recording(4, np.random.default_rng(0))
    eeg_clips = cut_clips([imagery], GESTURES, None, ["F3", "T7"])
    plain, clenching = (EegGenerator(eeg_clips, np.random.default_rng(0)) for _ in range(2))
    clenching.gesture(Clip.CLENCH)
    added = clenching.produce_until(1.0) - plain.produce_until(1.0)
    assert [bool(row.any()) for row in added] == [False, True, True, False]


REBUILD = "Run `python -m scripts.build_rider_model`."


def test_the_shipped_model_reads_a_synthetic_rider_that_it_has_never_met():
    model = load_model(SHIPPED_PATH)
    scores = evaluate(model, [synthetic.imagery_recording(20, np.random.default_rng(5))])
    assert (model.decoder, model.front_end.denoiser) == ("cemd-spcnn", "cemd")
    assert (model.synthetic, model.fit_to_drive) == (True, True)
    assert (scores.trials, scores.correct) == (20, 20), REBUILD
    assert (scores.window_accuracy > 0.95, scores.rest_accuracy > 0.8) == (True, True), REBUILD


def test_the_shipped_model_learnt_from_todays_first_half_and_not_from_what_is_ridden():
    [pair] = halves([synthetic.imagery_recording(48, np.random.default_rng(0))], None)
    copies = find_copies(pair, None, load_model(SHIPPED_PATH))
    assert [copy.recording for copy in copies] == [0] * len(find_trials(pair[0])), REBUILD


@pytest.mark.long
def test_training_today_gives_the_shipped_model():
    later = [synthetic.imagery_recording(8, np.random.default_rng(5))]
    shipped, fresh = (
        np.vstack([answer.probabilities for answer in answer_trials(model, later)])
        for model in (load_model(SHIPPED_PATH), train_shipped_model(print))
    )
    assert np.abs(shipped - fresh).mean() < 0.02, REBUILD
