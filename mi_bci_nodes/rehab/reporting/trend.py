"""Draws the trend over days."""

from collections.abc import Sequence
from datetime import datetime
from itertools import cycle

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mi_bci_nodes.decoding.scores import REST
from mi_bci_nodes.eeg.bands import RHYTHMS_HZ
from mi_bci_nodes.rehab.log import Entry, SessionLog
from mi_bci_nodes.rehab.reporting.outcomes import cues_of, erd_percent, figures, sites_of
from mi_bci_nodes.reporting.drawing import COLOURS, GREY, literal, new_figure

_MOST_TICKS = 7


def trend_figure(sessions: Sequence[SessionLog]) -> Figure:
    """A point for each day, from all of its sessions."""
    by_day: dict[int, list[Entry]] = {}
    for session in sessions:
        day = datetime.fromisoformat(session.heading.started).toordinal()
        by_day.setdefault(day, []).extend(session.entries)
    days = sorted(by_day)
    daily = [by_day[day] for day in days]
    figure = new_figure(8.6, 6.2)
    (success, detection), rhythms = figure.subplots(2, 2, sharex=True)

    totals = [figures(entries) for entries in daily]
    _line(success, days, [one and 100 * one.share for one in totals], "Successes", COLOURS[0])
    _line(success, days, [one and 100 * one.chance for one in totals], "Chance", GREY, "x--")
    success.set(title="Successes, %", ylim=(-4, 104))
    success.legend(fontsize=8)
    _line(detection, days, [one and one.detection_s for one in totals], "", COLOURS[0])
    detection.set(title="Time to detection, s", ylim=(0, 1.2 * max(1, detection.get_ylim()[1])))

    everything = [entry for entries in daily for entry in entries]
    cues = [cue for cue in cues_of(everything) if cue != REST]
    for axes, band in zip(rhythms, RHYTHMS_HZ, strict=True):
        for cue, colour in zip(cues, cycle(COLOURS)):
            for site, style in zip(sites_of(everything), cycle(("o-", "s--", "^:", "v-."))):
                values = [erd_percent(entries, cue, site, band) for entries in daily]
                _line(
                    axes, days, values, literal(f"{cue.replace('_', ' ')}, {site}"), colour, style
                )
        axes.axhline(0, color=GREY, linewidth=0.8)
        axes.set(title=f"Change of {band} power, %", xlim=(days[0] - 0.5, days[-1] + 0.5))
        ticks = range(days[0], days[-1] + 1, 1 + (days[-1] - days[0]) // _MOST_TICKS)
        dates = [datetime.fromordinal(day).strftime("%d %b") for day in ticks]
        axes.set_xticks(ticks, dates, size=8)
    if (lines := rhythms[0].get_legend_handles_labels())[0]:
        figure.legend(*lines, loc="outside lower center", ncols=4, fontsize=8)
    return figure


def _line(
    axes: Axes,
    days: Sequence[int],
    values: Sequence[object],
    name: str,
    colour: str,
    style: str = "o-",
) -> None:
    axes.plot(days, np.array(values, dtype=float), style, color=colour, label=name)
    axes.spines[["top", "right"]].set_visible(False)
