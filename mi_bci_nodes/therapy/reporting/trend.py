"""Lays out the charts of the trend, which have a point for each session."""

import math
from collections.abc import Sequence
from datetime import datetime
from itertools import cycle
from typing import NamedTuple

from mi_bci_nodes.eeg.bands import RHYTHMS_HZ
from mi_bci_nodes.reporting.colours import COLOURS, GREY
from mi_bci_nodes.therapy.reporting.outcomes import SessionFigures

_DASHES = ("none", "6 3", "2 3", "8 3 2 3")
_MOST_DATES, _MOST_STEPS = 4, 5
_TOP, _BOTTOM, _SIDE = 8, 24, 22


class Series(NamedTuple):
    name: str
    colour: str
    dashes: str
    values: Sequence[float | None]


class Chart:
    """In the units of an SVG, which is about as wide as a phone."""

    width, height, left = 340, 180, 36

    def __init__(
        self, title: str, series: Sequence[Series], days: Sequence[datetime], least_top: float
    ) -> None:
        self.title, self.radius = title, 3.5 if len(days) < 40 else 1.2
        values = [0, least_top, *(x for one in series for x in one.values if x is not None)]
        rough = (max(values) - min(values)) / _MOST_STEPS
        steps = (size * 10 ** math.floor(math.log10(rough)) for size in (1, 2, 5, 10))
        step: float = next(one for one in steps if one >= rough)
        low, high = math.floor(min(values) / step), math.ceil(max(values) / step)
        across, down = self.width - self.left - 2 * _SIDE, self.height - _TOP - _BOTTOM

        def x(index: int) -> float:
            share = index / (len(days) - 1) if len(days) > 1 else 0.5
            return round(self.left + _SIDE + across * share, 1)

        def y(value: float) -> float:
            return round(_TOP + down * (high - value / step) / (high - low), 1)

        self.levels = [(y(n * step), f"{n * step:g}") for n in range(low, high + 1)]
        dated = range(len(days) - 1, -1, -math.ceil(len(days) / _MOST_DATES))
        self.dates = [(x(index), days[index].strftime("%d %b")) for index in dated]
        self.lines = [
            {**one._asdict(), "points": points}
            for one in series
            if (points := [(x(at), y(v)) for at, v in enumerate(one.values) if v is not None])
        ]


def trend_charts(sessions: Sequence[SessionFigures]) -> list[Chart]:
    days = [datetime.fromisoformat(one.log.heading.started) for one in sessions]
    totals = [one.overall for one in sessions]
    successes = [
        Series("Successes", COLOURS[0], _DASHES[0], [100 * x.share if x else None for x in totals]),
        Series("Chance", GREY, _DASHES[1], [100 * x.chance if x else None for x in totals]),
    ]
    detection = Series("", COLOURS[0], _DASHES[0], [x.detection_s if x else None for x in totals])
    return [
        Chart("Successes, %", successes, days, 100),
        Chart("Time to detection, s", [detection], days, 1),
        *(Chart(f"Change of {one} power, %", _erd(sessions, one), days, 10) for one in RHYTHMS_HZ),
    ]


def _erd(sessions: Sequence[SessionFigures], band: str) -> list[Series]:
    by_cue = [{cue.name: cue.erd_percent for cue in one.cues if cue.outcomes} for one in sessions]
    sites = dict.fromkeys(site for one in sessions for site in one.sites)
    return [
        Series(
            f"{cue.replace('_', ' ')}, {site}",
            colour,
            dashes,
            [one.get(cue, {}).get((site, band)) for one in by_cue],
        )
        for cue, colour in zip(sorted({cue for one in by_cue for cue in one}), cycle(COLOURS))
        for site, dashes in zip(sites, cycle(_DASHES))
    ]
