"""What the reports' HTML shares. Arguments are text, unless they are called `html`."""

from collections.abc import Sequence
from html import escape

from mi_bci_nodes.reporting.pages import render, templates


def document(title: str, html: Sequence[str]) -> str:
    return render(templates().get_template("page.html"), title=title, html=html)


def tag(name: str, text: object) -> str:
    return f"<{name}>{escape(str(text))}</{name}>"


def notice(text: str) -> str:
    return f'<p class="notice">{escape(text)}</p>'


def headline(figures: Sequence[tuple[str, str, str]]) -> str:
    """From each figure's name, value and note."""
    items = (
        f"<div>{tag('dt', name)}<dd>{tag('b', value)}{tag('small', note)}</dd></div>"
        for name, value, note in figures
    )
    return f'<dl class="figures">{"".join(items)}</dl>'
