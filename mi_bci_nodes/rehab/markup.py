"""HTML for the therapist's report. Arguments are text, unless they are called `html`."""

from collections.abc import Sequence
from html import escape

_HEAD = """<!doctype html><html lang="en"><meta charset="utf-8">
<meta http-equiv="Content-Security-Policy"
  content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width"><style>
body { font: 16px/1.5 system-ui, sans-serif; max-width: 54rem; margin: 2rem auto; padding: 0 1rem }
h1, p, td:last-child { overflow-wrap: anywhere; white-space: pre-line }
h2 { margin: 2rem 0 0; break-after: avoid } img { max-width: 100% } small { color: #545c66 }
.notice { border-left: .3rem solid #d55e00; background: #fdf1e7; padding: .5rem .8rem }
dl { display: flex; flex-wrap: wrap; gap: 1rem 3rem } dd { margin: 0 } dd b { font-size: 1.9rem }
table { border-collapse: collapse } tr { border-bottom: 1px solid #d9dde2; vertical-align: top }
th, td { padding: .35rem 1.2rem .35rem 0; text-align: left }
</style>"""


def document(title: str, html: Sequence[str]) -> bytes:
    """One page that needs no other file, no script and no network."""
    foot = "<p><small>Research equipment, not a certified medical device.</small></p></html>"
    parts = (_HEAD, tag("title", title), tag("h1", title), *html, foot)
    return "\n".join(parts).encode(errors="replace")


def tag(name: str, text: object) -> str:
    return f"<{name}>{escape(str(text))}</{name}>"


def notice(text: str) -> str:
    return f'<p class="notice">{escape(text)}</p>'


def headline(figures: Sequence[tuple[str, str, str]]) -> str:
    """From each figure's name, value and note."""
    items = (
        f"<div>{tag('dt', name)}<dd>{tag('b', value)}<br>{tag('small', note)}</dd></div>"
        for name, value, note in figures
    )
    return f"<dl>{''.join(items)}</dl>"


def table(headings: Sequence[str], rows: Sequence[Sequence[object]]) -> str:
    lines = ["".join(tag("th", one) for one in headings)]
    lines += ["".join(tag("td", one) for one in row) for row in rows]
    return f"<table>{''.join(f'<tr>{line}</tr>' for line in lines)}</table>"
