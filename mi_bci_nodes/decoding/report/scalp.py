"""Maps of mu and beta power, class by class."""

from collections.abc import Mapping, Sequence
from functools import cache

import mne
import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from mi_bci_nodes.eeg.bands import RHYTHMS_HZ
from mi_bci_nodes.eeg.samples import Array
from mi_bci_nodes.reporting.colours import GREY
from mi_bci_nodes.reporting.drawing import literal, new_figure

_BANDS = [f"{name.capitalize()}, {low:g}–{high:g} Hz" for name, (low, high) in RHYTHMS_HZ.items()]
_REACH = 0.22
"""How far from an electrode the scalp is coloured, in head radii. Beyond, nothing was measured."""
_NAMED_UP_TO = 16
_PIXELS = 200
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
    """From each class's bands × channels. Bars stand in for one channel, or for unknown places."""
    rows = [row for row, label in enumerate(labels) if _place(label)]
    on_head = len(rows) > 1 and 2 * len(rows) > len(labels)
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
    """MNE's topographic map, left blank away from the electrodes."""
    places = np.array([_place(label) for label in labels])
    # MNE cannot triangulate electrodes that lie exactly on one circle or line, as a Muse's do.
    jitter = np.random.default_rng(0).uniform(-1e-3, 1e-3, places.shape)
    edge = 1.18
    image, _ = mne.viz.plot_topomap(
        values,
        places + jitter,
        axes=axes,
        sphere=(0.0, 0.0, 0.0, 1.0),
        cmap=scale.get_cmap(),
        vlim=scale.get_clim(),
        extrapolate="head",
        contours=0,
        sensors=False,
        res=_PIXELS,
        show=False,
    )
    left, right, bottom, top = image.get_extent()
    x, y = np.meshgrid(np.linspace(left, right, _PIXELS), np.linspace(bottom, top, _PIXELS))
    nearest = np.hypot(x[..., None] - places[:, 0], y[..., None] - places[:, 1]).min(axis=-1)
    image.set_data(np.ma.masked_where(nearest > _REACH, image.get_array()))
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
