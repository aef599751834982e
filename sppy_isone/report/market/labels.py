"""Titles, legends and time axes that the market's pictures share."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from sppy_isone.market.day import MarketDay
from sppy_isone.report.style import GREY, short
from sppy_isone.system.case import Case, Floats


def add_title(figure: Figure, subject: str, case: Case) -> None:
    stand_in = " (a stand-in, not the published data)" if case.stand_in else ""
    figure.suptitle(f"{subject}: {short(case.name)}{stand_in}", fontsize=11, x=0.01, ha="left")


def add_legend(panel: Axes, entries: Sequence[tuple[Any, str]]) -> None:
    """Takes (artist, name), because matplotlib's own search skips names that begin with an underscore."""
    artists, names = [artist for artist, _ in entries], [short(name) for _, name in entries]
    panel.legend(artists, names, loc="upper left", bbox_to_anchor=(1.01, 1), frameon=False, fontsize=8)


def hour_edges(days: Sequence[MarketDay]) -> Floats:
    """Hours count from 1 at the start of day 1, and each is drawn centred on its number."""
    hours = days[0].case.hours
    return np.arange((days[0].number - 1) * hours, days[-1].number * hours + 1, dtype=np.float64) + 0.5


def mark_days(panel: Axes, days: Sequence[MarketDay], label: bool = True) -> None:
    edges = hour_edges(days)
    for midnight in edges[days[0].case.hours : -1 : days[0].case.hours]:
        panel.axvline(midnight, color=GREY, linewidth=0.8, linestyle=":")
    panel.set_xlim(edges[0], edges[-1])
    panel.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 3, 6, 10], min_n_ticks=1))
    if label:
        span = f"day {days[0].number}" if len(days) == 1 else f"days {days[0].number} to {days[-1].number}"
        panel.set_xlabel(f"Hour ({span})")
