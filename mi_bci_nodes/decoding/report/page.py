"""The report: one HTML page that needs no other file, no script and no network."""

from collections.abc import Sequence

from mi_bci_nodes.decoding.model import Model
from mi_bci_nodes.decoding.report import sections
from mi_bci_nodes.decoding.scores import Scores
from mi_bci_nodes.decoding.starter.model import for_recordings
from mi_bci_nodes.decoding.trials import EventMap, find_trials
from mi_bci_nodes.eeg.recording import Recording
from mi_bci_nodes.reporting.pages import render, templates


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
    return render(
        templates(__package__).get_template("decoding.html"),
        title=f"Decoding report: {model.decoder}",
        model=model,
        recordings=recordings,
        scores=scores,
        people=people,
        trained_on_these=trained_on_these,
        scalp=sections.scalp_maps(cued),
        denoising=sections.denoising(model, cued),
        features=sections.features(model, cued),
    )
