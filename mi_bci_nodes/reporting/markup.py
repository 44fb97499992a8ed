"""What the reports' HTML shares. Arguments are text, unless they are called `html`."""

from collections.abc import Sequence
from html import escape

POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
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
.plain th, .plain td { text-align: left; padding-left: 0; vertical-align: top }
.plain th { white-space: nowrap }
.facts th { white-space: nowrap; padding-left: 0 }
"""


def document(title: str, html: Sequence[str]) -> str:
    """One page that needs no other file, no script and no network."""
    foot = "<p><small>Research equipment, not a certified medical device.</small></p>"
    page = (
        '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">'
        f'<meta http-equiv="Content-Security-Policy" content="{POLICY}">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"{tag('title', title)}<style>{_STYLE}</style></head>\n<body><main>\n"
        + "\n".join(filter(None, (tag("h1", title), *html, foot)))
        + "\n</main></body></html>\n"
    )
    # A file name that is not valid UTF-8 must not make the page impossible to save.
    return page.encode(errors="replace").decode()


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


def plain_table(headings: Sequence[str], rows: Sequence[Sequence[object]]) -> str:
    lines = ["".join(tag("th", one) for one in headings)]
    lines += ["".join(tag("td", one) for one in row) for row in rows]
    return '<table class="plain">' + "".join(f"<tr>{line}</tr>" for line in lines) + "</table>"
