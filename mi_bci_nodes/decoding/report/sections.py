"""Gathers what each figure shows from the recordings, and captions it, or says why it cannot."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from html import escape
from importlib.util import find_spec

import numpy as np

from mi_bci_nodes.decoding.cemd import select_imfs
from mi_bci_nodes.decoding.model import Model
from mi_bci_nodes.decoding.online.classifier import Classifier
from mi_bci_nodes.decoding.preprocessing.channels import find_faults, motor_distance, trial_power
from mi_bci_nodes.decoding.report.embedding import can_embed, embedding_figure
from mi_bci_nodes.decoding.report.imfs import imf_figure
from mi_bci_nodes.decoding.report.scalp import scalp_figure
from mi_bci_nodes.decoding.scores import REST
from mi_bci_nodes.decoding.spec import FrontEndSpec
from mi_bci_nodes.decoding.training.windowing import live_windows, place
from mi_bci_nodes.decoding.trials import Trial
from mi_bci_nodes.eeg.recording import Recording
from mi_bci_nodes.eeg.samples import Array
from mi_bci_nodes.reporting.drawing import image

Cued = Sequence[tuple[Recording, Sequence[Trial]]]
_FEWEST_RESTS = 2
_DB_PER_NEPER = 10 / np.log(10)


def scalp_maps(cued: Cued) -> str:
    faulty = {label for recording, _ in cued for label in find_faults(recording)}
    labels = [
        label
        for label in cued[0][0].montage.labels
        if label not in faulty and all(one.montage.find(label) is not None for one, _ in cued)
    ]
    if not labels:
        return "<p>No channel is sound in every recording, so there is nothing to map.</p>"
    powers = defaultdict(list)
    for recording, trials in cued:
        for trial in trials:
            powers[trial.label].append(_DB_PER_NEPER * trial_power(recording, trial, labels))
    rests = powers.pop(REST, [])
    # Medians, which a spoiled trial hardly moves.
    typical = {name: np.median(powers[name], axis=0) for name in sorted(powers)}
    if len(rests) >= _FEWEST_RESTS:
        against, base = "rest", np.median(rests, axis=0)
    elif len(typical) > 1:
        against, base = "the mean of the classes", np.mean(list(typical.values()), axis=0)
    else:
        return "<p>There is no rest and no second class to compare with.</p>"
    figure = scalp_figure({name: power - base for name, power in typical.items()}, labels)
    return (
        f"<p>Each class against {against}. Imagining a hand should lower the power (blue) over the "
        "opposite hemisphere: near C4 for the left hand, near C3 for the right. A strong change at "
        "the forehead or temples points to eyes or muscle instead.</p>"
        + image(figure, "The change of mu and beta power at each electrode, for each class")
    )


def denoising(model: Model, cued: Cued) -> str:
    spec = model.front_end
    channel = min(spec.channels, key=motor_distance)
    plain = FrontEndSpec((channel,), spec.rate_hz, window_s=1.0, bands_hz=((8.0, 30.0),))
    for recording, trials in cued:
        for trial in (one for one in trials if one.label != REST):
            if windows := list(live_windows(plain, recording.crop(trial.first, trial.last))):
                signal_uv = windows[len(windows) // 2].data.astype(np.float64)
                selection = select_imfs(signal_uv, spec.alpha, spec.beta)
                kept = ", ".join(str(order + 1) for order in np.flatnonzero(selection.kept[0]))
                unused = "" if spec.denoiser == "cemd" else " This decoder does not use it."
                return (
                    f"<p>One second of {escape(channel)} at 8–30 Hz, from the first trial "
                    f"({escape(trial.label)}), before and after. With α = {spec.alpha:g} and "
                    f"β = {spec.beta:g}, the IMFs kept are: {kept or 'none'}.{unused}</p>"
                ) + image(
                    imf_figure(signal_uv[0], spec.rate_hz, selection),
                    "One window before and after conditional EMD, and its IMFs",
                )
    return f"<p>No trial holds a sound second of {escape(channel)}.</p>"


def features(model: Model, cued: Cued, trained_on_these: bool) -> str:
    if find_spec("sklearn") is None:
        return "<p>This figure needs scikit-learn: install the <code>train</code> extra.</p>"
    points = [point for recording, trials in cued for point in _points(model, recording, trials)]
    vectors = np.array([vector for _, vector in points])
    if not can_embed(vectors):
        return "<p>There are too few distinct trials to draw.</p>"
    caution = " The model learnt from these very trials, so it flatters them." * trained_on_these
    return (
        "<p>One point a trial: what the decoder's last layer sees, laid out without the cues. "
        f"Classes that can be told apart form groups.{caution}</p>"
    ) + image(
        embedding_figure(vectors, [name for name, _ in points], model.classes),
        "A t-SNE of the decoder's features, coloured by cue",
    )


def _points(
    model: Model, recording: Recording, trials: Sequence[Trial]
) -> Iterator[tuple[str, Array]]:
    """Each trial's class and mean features, from a pass that keeps no windows in memory."""
    classifier, spec = Classifier(model), model.front_end
    firsts_s = np.array([trial.first for trial in trials]) / recording.montage.rate_hz
    sums: dict[int, Array] = {}
    counts: dict[int, int] = defaultdict(int)
    for window in live_windows(spec, recording):
        number = int(np.searchsorted(firsts_s, window.end_s - spec.window_s / 2)) - 1
        near = trials[number : number + 1] if number >= 0 else []
        if place(spec, np.array([window.end_s]), near, recording.montage.rate_hz).counts[0]:
            sums[number] = sums.get(number, 0.0) + classifier.features(window.data)[0]
            counts[number] += 1
    for number, total in sums.items():
        if trials[number].label in model.classes and np.isfinite(total).all():
            yield trials[number].label, total / counts[number]
