"""The report as a reader gets it, and on recordings that leave a figure nothing to show."""

import base64
import io
from dataclasses import replace

import numpy as np
import pytest
from bs4 import BeautifulSoup
from matplotlib.image import imread

from mi_bci_nodes.decoding.options import TrainOptions
from mi_bci_nodes.decoding.report.figures import scalp_figure
from mi_bci_nodes.decoding.report.page import render_report, scalp_maps
from mi_bci_nodes.decoding.scores import Scores
from mi_bci_nodes.decoding.training.evaluation import evaluate
from mi_bci_nodes.decoding.training.trainer import train
from mi_bci_nodes.decoding.trials import find_trials
from mi_bci_nodes.eeg.samples import Montage
from test.decoding.rhythms import calibration, overwritten


class Page:
    def __init__(self, html):
        soup = BeautifulSoup(html, "html.parser")
        self.text, self.tags = soup.get_text(" "), {tag.name for tag in soup(True)}
        self.links = [tag[name] for name in ("src", "href") for tag in soup.select(f"[{name}]")]


def picture(link):
    return imread(io.BytesIO(base64.b64decode(link.removeprefix("data:image/png;base64,"))))


@pytest.fixture(scope="module")
def model():
    return train([calibration()], TrainOptions("ea-csp-svm", folds=0))


def test_the_command_leaves_nothing_out_and_nothing_outside(run_json, data, tmp_path):
    words = ("--cross-validate", 2, "--decoder", "ea-csp-svm", "--report", tmp_path / "r.html")
    _, result, _ = run_json("evaluate", data / "imagery/graz.gdf", *words)
    page = Page((tmp_path / "r.html").read_text(encoding="utf-8"))
    for name, form in (("accuracy", ".1%"), ("chance", ".1%"), ("kappa", ".2f")):
        assert f"{name.title()} {result[name]:{form}}" in page.text
    assert "right {} {}".format(*result["confusion"][1]) in page.text
    assert "flatters" in page.text
    assert "Synthetic" not in page.text
    assert [picture(link).std() > 0.02 for link in page.links] == [True] * 3
    assert not page.tags & {"script", "link", "iframe"}


@pytest.mark.parametrize(("name", "cause"), [("me.model", "in .html"), ("no/r.html", "not exist")])
def test_a_bad_destination_is_refused_before_any_work(mi_bci, tmp_path, name, cause):
    (tmp_path / "me.model").write_text("mine")
    done = mi_bci("evaluate", "--report", name, "a.model", "b.edf", cwd=tmp_path)
    assert done.returncode
    assert cause in done.stderr
    assert (tmp_path / "me.model").read_text() == "mine"


def test_no_name_becomes_markup_or_tex():
    odd = "<script>$\\bad{$ 左&amp;"
    recording = calibration(12)
    montage = Montage((odd, "$x^$", "<b>"), 128.0)
    recording = replace(recording, name="<i>\udcff.fif", montage=montage)
    events = {"left": odd, "right": "_<td>"}
    model = train([recording], TrainOptions("ea-csp-svm", events, montage.labels, folds=0))
    scores = evaluate(model, [replace(calibration(12, seed=1), montage=montage)], events)
    html = render_report(replace(model, decoder="</title><u>"), [recording], scores, events)
    page = Page(html.encode().decode())
    assert not page.tags & {"script", "i", "u"}
    assert all(name in page.text for name in (odd, "_<td>", "<b>", "<i>?.fif", "</title><u>"))
    assert len(page.links) == 3
    assert "Synthetic EEG" in page.text


def test_the_hemispheres_are_not_swapped_on_the_maps():
    recording = calibration(labels=("C4", "Cz", "C3"))
    link = scalp_maps([(recording, find_trials(recording))]).picture.source
    pixels = picture(link)[:, : int(0.8 * picture(link).shape[1])]  # Without the colour bar.
    blue = np.flatnonzero((pixels[..., 2] - pixels[..., 0] > 0.2).any(axis=0))
    outline = np.flatnonzero((pixels[pixels.shape[0] // 3, 60:, :3] < 0.7).all(axis=1)) + 60
    left_hand_centre, right_hand_centre = np.quantile(outline[[0, -1]], [0.2, 0.8])
    # C4 of the first head and C3 of the second both lie between the heads' centres.
    assert left_hand_centre < blue.min() < blue.max() < right_hand_centre


@pytest.mark.parametrize("labels", ["C3", "C3 C4", "C3 C1 Cz C2 C4", "TP9 AF7 AF8 TP10"])
def test_electrodes_that_are_few_or_in_a_line_or_a_circle_are_drawn(labels):
    labels = labels.split()
    axes = scalp_figure({"left": np.full((2, len(labels)), -2.0)}, labels).axes[0]
    if len(labels) == 1:
        assert [bar.get_height() for bar in axes.patches] == [-2]
    else:
        field = axes.images[0].get_array()
        assert np.allclose(field.compressed(), -2, atol=0.01)
        assert 0.02 < field.count() / field.size < 0.3


def test_a_dead_recording_gets_reasons_in_place_of_figures(model):
    dead = overwritten(calibration(4), ..., np.nan)
    scores = Scores(("left", "right"), ((0, 0, 2), (0, 0, 2)))
    page = Page(render_report(model, [dead], scores, people=[scores, scores]))
    assert not page.links
    for reason in ("no answer", "nothing to map", "No trial holds", "too few", "2 4 0.0%"):
        assert reason in page.text


def test_a_model_that_was_never_validated_is_not_called_fit(model):
    recording = calibration(2)
    page = Page(render_report(model, [recording], evaluate(model, [recording])))
    assert "not fit to drive" in page.text
