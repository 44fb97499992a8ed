"""The report's figures in words and numbers. Every name from outside is escaped here."""

from collections.abc import Sequence
from html import escape

from mi_bci_nodes.decoding.model import Model
from mi_bci_nodes.decoding.scores import Scores
from mi_bci_nodes.eeg.recording import Recording
from mi_bci_nodes.reporting import markup


def headline(scores: Scores) -> str:
    figures = [
        ("Accuracy", f"{scores.accuracy:.1%}", f"95% interval {_interval(scores)}"),
        ("Chance", f"{scores.chance:.1%}", f"p = {scores.p_value:.2g}, {scores.trials} trials"),
        ("Kappa", f"{scores.kappa:.2f}", "0 is chance, 1 perfect"),
        ("Live windows", f"{scores.window_accuracy:.1%}", "each on its own"),
    ]
    if scores.rest_accuracy is None:
        return markup.headline(figures)
    figures.append(("Rest", f"{scores.rest_accuracy:.1%}", "of resting time is seen as rest"))
    return markup.headline(figures) + (
        "<p><b>Rest</b> is the share of live windows, taken while the person rested, in "
        "which the decoder thought rest likelier than each imagined movement. Guessing would give "
        f"{1 / (len(scores.classes) + 1):.0%}, and 60% or more is good. A miss is not a false "
        "turn: a turn needs evidence for one side that lasts.</p>"
    )


def verdict(model: Model) -> str:
    if model.fit_to_drive:
        return '<p class="notice fit">By its calibration, this model is <b>fit to drive</b>.</p>'
    return (
        '<p class="notice">By its calibration, this model is <b>not fit to drive</b>. '
        f"{escape(model.unfit_reason)}</p>"
    )


def confusion(scores: Scores) -> str:
    unanswered = any(row[-1] for row in scores.confusion)
    answers = [*scores.classes, *["no answer"] * unanswered]
    rows = [
        (name, "".join(_shaded(count, sum(row)) for count in row[: len(answers)]))
        for name, row in zip(scores.classes, scores.confusion, strict=True)
    ]
    return "<p>Trials, by cue and by answer.</p>" + _table(["Cue ↓ Answer →", *answers], rows)


def by_person(people: Sequence[Scores]) -> str:
    rows = [
        (str(number), _cells(one.trials, f"{one.accuracy:.1%}", _interval(one), f"{one.kappa:.2f}"))
        for number, one in enumerate(people, 1)
    ]
    return _table(["Person", "Trials", "Accuracy", "95% interval", "Kappa"], rows)


def facts(model: Model, recordings: Sequence[Recording]) -> str:
    spec = model.front_end
    steps = {"ICA": spec.cleaning is not None, "running alignment": spec.align}
    steps |= {"conditional EMD": spec.denoiser == "cemd", "first 3 IMFs": spec.denoiser == "emd3"}
    bands = ", ".join(f"{low:g}–{high:g}" for low, high in spec.bands_hz)
    lines = {
        "Classes": ", ".join(model.classes),
        "Channels": ", ".join(spec.channels),
        "Window": f"{spec.window_s:g} s at {spec.rate_hz:g} Hz",
        "Front end": ", ".join([f"{bands} Hz", *(name for name, used in steps.items() if used)]),
        "Recordings": ", ".join(f"{one.name} ({one.duration_s:.0f} s)" for one in recordings),
    }
    rows = "".join(_row(name, _cells(text)) for name, text in lines.items())
    return f'<table class="facts">{rows}</table>'


def _interval(scores: Scores) -> str:
    low, high = scores.interval
    return f"{100 * low:.0f}–{high:.0%}"


def _shaded(count: int, total: int) -> str:
    share = count / max(total, 1)
    return f'<td style="background: rgba(0, 114, 178, {0.45 * share:.2f})">{count}</td>'


def _cells(*values: object) -> str:
    return "".join(f"<td>{escape(str(value))}</td>" for value in values)


def _row(name: str, cells: str) -> str:
    return f'<tr><th scope="row">{escape(name)}</th>{cells}</tr>'


def _table(headings: Sequence[str], rows: Sequence[tuple[str, str]]) -> str:
    head = "".join(f'<th scope="col">{escape(heading)}</th>' for heading in headings)
    return f"<table><tr>{head}</tr>{''.join(_row(*row) for row in rows)}</table>"
