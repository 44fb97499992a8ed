"""The report: one HTML page that needs no other file, no script and no network."""

from collections.abc import Sequence
from html import escape

from mi_bci_nodes.decoding.model import Model
from mi_bci_nodes.decoding.report import sections, tables
from mi_bci_nodes.decoding.scores import Scores
from mi_bci_nodes.decoding.trials import EventMap, find_trials
from mi_bci_nodes.eeg.recording import Recording

_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #1d2329; background: white;
  max-width: 54rem; margin: 2rem auto; padding: 0 1rem; overflow-wrap: anywhere }
h1 { margin-bottom: 0 } h2 { margin: 2.2rem 0 .3rem } img { max-width: 100% }
p { margin: .4rem 0 .8rem } section { break-inside: avoid }
.notice { border-left: .3rem solid #d55e00; background: #fdf1e7; padding: .5rem .8rem }
.fit { border-color: #009e73; background: #e6f6f1 }
.figures { display: flex; flex-wrap: wrap; gap: .6rem 2.4rem; margin: 1.2rem 0 }
.figures dt, small { color: #545c66 } .figures dd { margin: 0 }
.figures b { display: block; font-size: 1.9rem; line-height: 1.2 }
table { border-collapse: collapse; font-variant-numeric: tabular-nums }
th, td { padding: .4rem .9rem; border-bottom: 1px solid #d9dde2; text-align: right }
th[scope=row], .facts td { text-align: left; vertical-align: top }
.facts th { white-space: nowrap; padding-left: 0 }
"""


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
    cued = [(recording, find_trials(recording, event_map)) for recording in recordings]
    if people:
        method = "Each person was scored by a model of the others. The figures show the last one."
    elif trained_on_these:
        method = "Cross-validated: each trial was scored by a model that had not learnt from it."
    else:
        method = "A saved model, scored on the cued trials of these recordings, in order."
    synthetic = model.synthetic or any(recording.synthetic for recording in recordings)
    title = escape(f"Decoding report: {model.decoder}")
    parts = [
        f"<h1>{title}</h1><p>{method}</p>",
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
        "<p><small>Research equipment, not a certified medical device.</small></p>",
    ]
    page = (
        '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">'
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>{title}</title><style>{_STYLE}</style></head>\n<body><main>\n"
        + "\n".join(filter(None, parts))
        + "\n</main></body></html>\n"
    )
    # A file name that is not valid UTF-8 must not make the page impossible to save.
    return page.encode(errors="replace").decode()


def _section(heading: str, content: str) -> str:
    return f"<section><h2>{heading}</h2>{content}</section>"
