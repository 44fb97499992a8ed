import mne
import numpy as np
import pytest

import mi_bci_nodes as bci
from mi_bci_nodes.api.recordings import as_raw, as_recording
from mi_bci_nodes.decoding.trials import find_trials
from mi_bci_nodes.eeg.reading import read_recording
from test.decoding.rhythms import calibration


@pytest.fixture(scope="module")
def raw():
    return as_raw(calibration())


@pytest.fixture(scope="module")
def model():
    return bci.train(as_raw(calibration(seed=1)), "tangent")


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(
    "name",
    [
        "imagery/graz.gdf",
        "imagery/bci4_2b/B0101-epo.fif",
        "awkward/gdf_rejected_trials.gdf",
        "awkward/gdf_missing_values.gdf",
        "awkward/edf_bad_spans.edf",
        "awkward/bdf_status_pause.bdf",
        "awkward/fif_bad_channel_raw.fif",
    ],
)
def test_a_raw_loses_nothing_of_its_file(data, name):
    file, through = read_recording(data / name), as_recording(bci.read_recording(data / name))
    assert (through.montage, through.bad_channels) == (file.montage, file.bad_channels)
    assert through.good_spans() == file.good_spans()
    assert find_trials(through) == find_trials(file)
    np.testing.assert_allclose(through.read(0, 2000), file.read(0, 2000))


def test_trials_that_are_left_out_are_warned_of(data):
    with pytest.warns(UserWarning, match="Left out 8 trials"):
        model = bci.train(data / "awkward/edf_bad_spans.edf", "tangent")
    assert model.validation.trials == 22


def test_a_model_is_the_same_to_the_command(raw, model, tmp_path, run_json):
    files = [str(tmp_path / name) for name in ("me.model", "me_raw.fif")]
    bci.save_model(model, files[0])
    raw.save(files[1], fmt="double", verbose="error")
    _, printed, _ = run_json("evaluate", *files)
    assert printed["window_accuracy"] == bci.evaluate(files[0], raw).window_accuracy > 0.9
    assert bci.load_model(files[0]).synthetic


def test_epochs_that_are_not_loaded_are_taken_and_left_as_they_were(raw, model):
    cues, _ = mne.events_from_annotations(raw, {"left": 7, "right": 9})
    epochs = mne.Epochs(raw, cues, tmin=-2, tmax=3, baseline=None)
    scores = bci.evaluate(model, epochs, events={"left": 7, "right": [9]})
    assert (scores.correct, scores.trials) == (15, 15)  # The last runs past the end.
    assert (len(epochs.events), epochs.preload) == (16, False)


def test_a_cropped_raw_keeps_its_cues_in_place(raw, model):
    assert bci.evaluate(model, raw.copy().crop(31.5)).accuracy == 1


def test_bad_input_is_named(raw, model):
    with pytest.raises(TypeError, match="RawArray"):
        bci.train(raw.get_data())
    with pytest.raises(bci.InputError, match="empty"):
        bci.evaluate(model, [])
    with pytest.raises(bci.InputError, match="no event T1 in the RawArray at index 0"):
        bci.evaluate(model, [raw], events="left=T1")
    with pytest.raises(bci.InputError, match="look like uV"):
        bci.evaluate(model, raw.copy().apply_function(lambda volts: 1e6 * volts))
    with pytest.raises(bci.InputError, match="same EEG"):
        bci.train(raw, "tangent", others=raw)


@pytest.mark.parametrize("starter", [False, True])
def test_a_stream_is_decoded_alike_in_chunks_of_any_size(raw, model, starter):
    volts, outputs = raw.get_data(tmax=15), []
    for count in (1, 333):
        decoder = bci.StreamDecoder("starter" if starter else model, raw.info)
        pushed = [decoder.push(chunk) for chunk in np.array_split(volts, count, axis=1)]
        outputs.append(np.vstack([np.column_stack(pair) for pair in pushed]))
    np.testing.assert_allclose(*outputs, atol=1e-5)
    (row,) = outputs[0][np.isclose(outputs[0][:, 0], 13.5), 1:3]
    assert decoder.classes[row.argmax()] == raw.annotations.description[1]


def test_a_stream_refuses_microvolts_and_a_transposed_chunk_and_goes_on(raw, model):
    decoder, volts = bci.StreamDecoder(model, raw.info), raw.get_data(tmax=2)
    with pytest.raises(bci.InputError, match="look like uV"):
        decoder.push(1e6 * volts)
    with pytest.raises(bci.InputError, match="3 channels × samples"):
        decoder.push(volts.T)
    assert decoder.push(volts[:, :0])[1].shape == (0, 3)
    assert decoder.push(volts)[0][-1] == 2
    assert not len(decoder.push(volts[:, :100], after_gap=True)[0])
    decoder.push(0 * volts)
    assert "flat" in decoder.problem


def test_gestures_are_those_of_the_command(data, run_json):
    path = data / "gestures" / "epoc_clench_raw.fif"
    printed = run_json("replay", path)[1]["events"]
    with pytest.warns(UserWarning, match="FC4"):
        found = bci.detect_gestures(mne.io.read_raw(path))
    assert list(found.description) == [event["kind"] for event in printed]
    assert found.onset == pytest.approx([event["time"] for event in printed], abs=1e-3)
    assert list(found.description).count("clench") == 3
