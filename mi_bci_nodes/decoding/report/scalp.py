"""Maps of mu and beta power, class by class."""

from collections.abc import Mapping, Sequence
from functools import cache

import mne
import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.patches import Circle

from mi_bci_nodes.decoding.preprocessing.channels import RHYTHMS_HZ
from mi_bci_nodes.decoding.report.drawing import GREY, literal, new_figure
from mi_bci_nodes.eeg.samples import Array

_BANDS = [f"{name.capitalize()}, {low:g}–{high:g} Hz" for name, (low, high) in RHYTHMS_HZ.items()]
_REACH = 0.22
"""How far from an electrode the scalp is coloured, in head radii. Beyond, nothing was measured."""
_NAMED_UP_TO = 16
_INION_RAD = np.radians(115)
"""From the vertex to the outline of the head."""


def _place(label: str) -> tuple[float, float] | None:
    """Where an electrode lies seen from above, nose up, in head radii. None if it is unknown."""
    return _places().get(label.casefold())


@cache
def _places() -> dict[str, tuple[float, float]]:
    positions = mne.channels.make_standard_montage("easycap-M1").get_positions()["ch_pos"]
    places = {}
    for label, (x, y, z) in positions.items():
        radius, azimuth = np.arctan2(np.hypot(x, y), z) / _INION_RAD, np.arctan2(y, x)
        places[label.casefold()] = (radius * np.cos(azimuth), radius * np.sin(azimuth))
    return places


def scalp_figure(change_db: Mapping[str, Array], labels: Sequence[str]) -> Figure:
    """From each class's bands × channels. Bars stand in where the places are unknown."""
    rows = [row for row, label in enumerate(labels) if _place(label)]
    on_head = 2 * len(rows) > len(labels)
    if not on_head:
        rows = list(range(len(labels)))
    limit = max(0.5, *(np.abs(change[:, rows]).max() for change in change_db.values()))
    scale = ScalarMappable(Normalize(-limit, limit), "RdBu_r")
    figure = new_figure(1.4 + 2.7 * len(change_db), 5.2)
    grid = figure.subplots(len(_BANDS), len(change_db), squeeze=False)
    draw = _draw_head if on_head else _draw_bars
    for column, (name, change) in enumerate(change_db.items()):
        grid[0, column].set_title(literal(name))
        for band, axes in enumerate(grid[:, column]):
            draw(axes, change[band, rows], [labels[row] for row in rows], scale)
    for axes, name in zip(grid[:, 0], _BANDS, strict=True):
        axes.set_ylabel(name)
    figure.colorbar(scale, ax=grid, shrink=0.6, label="Change of power, dB")
    return figure


def _draw_head(axes: Axes, values: Array, labels: Sequence[str], scale: ScalarMappable) -> None:
    places = np.array([_place(label) for label in labels])
    edge = 1.18
    x, y = np.meshgrid(*[np.linspace(-edge, edge, 280)] * 2)
    squared = (x[..., None] - places[:, 0]) ** 2 + (y[..., None] - places[:, 1]) ** 2
    weights = 1 / (squared + 0.01) ** 3
    measured = (squared.min(axis=-1) < _REACH**2) & (np.hypot(x, y) <= 1)
    field = np.where(measured, weights @ values / weights.sum(-1), np.nan)
    axes.imshow(scale.to_rgba(field), origin="lower", extent=(-edge, edge, -edge, edge))
    axes.add_patch(Circle((0, 0), 1, fill=False, color=GREY))
    axes.plot([-0.12, 0, 0.12], [0.99, 1.14, 0.99], color=GREY, linewidth=1)
    if len(labels) <= _NAMED_UP_TO:
        backing = {"facecolor": "white", "alpha": 0.7, "pad": 0.8, "linewidth": 0}
        for label, (across, up) in zip(labels, places, strict=True):
            axes.text(across, up, label, size=7, ha="center", va="center", bbox=backing)
    else:
        axes.scatter(places[:, 0], places[:, 1], s=2, color="black")
    axes.set(xticks=[], yticks=[], frame_on=False, xlim=(-edge, edge), ylim=(-edge, edge))


def _draw_bars(axes: Axes, values: Array, labels: Sequence[str], scale: ScalarMappable) -> None:
    rows = range(len(labels))
    axes.bar(rows, values, color=scale.to_rgba(values), edgecolor=GREY)
    axes.axhline(0, color=GREY, linewidth=0.8)
    step = 1 + len(labels) // _NAMED_UP_TO
    names = [literal(label) for label in labels[::step]]
    axes.set_xticks(rows[::step], names, size=7, rotation=45, ha="right")
    axes.set_ylim(scale.get_clim())
    axes.spines[["top", "right"]].set_visible(False)
