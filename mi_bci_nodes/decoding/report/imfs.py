"""One channel of one window before and after conditional EMD, with the IMFs between."""

import numpy as np
from matplotlib.figure import Figure

from mi_bci_nodes.decoding.cemd import Selection
from mi_bci_nodes.eeg.samples import Array
from mi_bci_nodes.reporting.colours import COLOURS, GREY
from mi_bci_nodes.reporting.drawing import new_figure


def imf_figure(signal_uv: Array, rate_hz: float, selection: Selection) -> Figure:
    """`selection` is that of `signal_uv` as the only channel. All rows share one scale."""
    orders = np.flatnonzero(selection.imfs[0].any(axis=1))
    time_s = np.arange(len(signal_uv)) / rate_hz
    figure = new_figure(8.6, 1.6 + 0.62 * (len(orders) + 1))
    top, *rows = figure.subplots(
        len(orders) + 1, sharex=True, squeeze=False, height_ratios=[2.5] + [1] * len(orders)
    )[:, 0]
    reach = 1.1 * max(np.abs(signal_uv).max(), np.abs(selection.imfs).max()) or 1.0
    top.plot(time_s, signal_uv, color=GREY, linewidth=2.4, label="before")
    top.plot(time_s, selection.denoised[0], color=COLOURS[0], linewidth=1.2, label="after")
    top.legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False)
    top.set_ylabel("µV")
    for order, axes in zip(orders, rows, strict=True):
        kept = selection.kept[0, order]
        axes.plot(time_s, selection.imfs[0, order], color=COLOURS[0] if kept else GREY)
        axes.set(ylim=(-reach, reach), yticks=[], ylabel=f"IMF {order + 1}")
        share = selection.share[0, order]
        verdict = f"{'kept' if kept else 'dropped'}: r = {selection.correlation[0, order]:.2f}"
        verdict += f"\n{share:.0%} of the energy" if share else ""
        axes.text(1.015, 0.5, verdict, transform=axes.transAxes, va="center", size=9)
    for axes in figure.axes:
        axes.spines[["top", "right"]].set_visible(False)
    figure.axes[-1].set_xlabel("Seconds")
    return figure
