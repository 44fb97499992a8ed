"""The report: one HTML page that needs no other file, no script and no network."""

from collections.abc import Sequence

from mi_bci_nodes.decoding.model import Model
from mi_bci_nodes.decoding.report import sections, tables
from mi_bci_nodes.decoding.scores import Scores
from mi_bci_nodes.decoding.starter.model import for_recordings
from mi_bci_nodes.decoding.trials import EventMap, find_trials
from mi_bci_nodes.eeg.recording import Recording
from mi_bci_nodes.reporting.markup import document


def render_report(
    model: Model,
    recordings: Sequence[Recording],
    scores: Scores,
    event_map: EventMap | None = None,
    *,
    trained_on_these: bool = False,
    people: Sequence[Scores] = (),
) -> str:
    """The page for `scores`, with figures of what `model` makes of `recordings`.

    After a calibration or a cross-validation, give the held-out scores and `trained_on_these`.
    After leaving people out, give each one's scores, and the last one's model and recordings.
    """
    model = for_recordings(model, recordings)
    cued = [(recording, find_trials(recording, event_map)) for recording in recordings]
    if people:
        method = "Each person was scored by a model of the others. The figures show the last one."
    elif trained_on_these:
        method = "Cross-validated: each trial was scored by a model that had not learnt from it."
    else:
        method = "A saved model, scored on the cued trials of these recordings, in order."
    synthetic = model.synthetic or any(recording.synthetic for recording in recordings)
    title = f"Decoding report: {model.decoder}"
    parts = [
        f"<p>{method}</p>",
        '<p class="notice">Synthetic EEG was used. This says nothing about a person.</p>'
        * synthetic,
        tables.headline(scores),
        "" if people else tables.verdict(model),
        _section("People", tables.by_person(people)) if people else "",
        _section("Confusion matrix", tables.confusion(scores)),
        _section("Mu and beta power", sections.scalp_maps(cued)),
        _section("Conditional EMD", sections.denoising(model, cued)),
        _section("Features (t-SNE)", sections.features(model, cued, trained_on_these)),
        _section("Model and recordings", tables.facts(model, recordings)),
    ]
    return document(title, parts)


def _section(heading: str, content: str) -> str:
    return f"<section><h2>{heading}</h2>{content}</section>"
