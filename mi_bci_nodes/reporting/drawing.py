"""What the reports' figures share. None is made by pyplot, so none needs a display."""

import base64
import io
import warnings
from typing import NamedTuple

from matplotlib.figure import Figure

_DOTS_PER_INCH = 130
_LONGEST_NAME = 24


class Picture(NamedTuple):
    source: str
    """A `data:` address, which holds the figure itself."""
    width: int


def new_figure(width_in: float, height_in: float) -> Figure:
    return Figure(figsize=(width_in, height_in), layout="constrained")


def literal(name: str) -> str:
    """A name from a user's file, such that Matplotlib draws it and does not read it as TeX."""
    name = "".join(letter if letter.isprintable() else " " for letter in name)
    short = name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 1] + "…"
    return short.replace("$", r"\$")


def picture(figure: Figure) -> Picture:
    png = io.BytesIO()
    with warnings.catch_warnings():
        # The page's own text spells out any name that the figure's font cannot.
        warnings.filterwarnings("ignore", message="Glyph .* missing")
        figure.savefig(png, format="png", dpi=_DOTS_PER_INCH)
    source = "data:image/png;base64," + base64.b64encode(png.getvalue()).decode()
    return Picture(source, round(96 * figure.get_figwidth()))
