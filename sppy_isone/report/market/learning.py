"""A simulation day by day: the markups that participants chose, and what they earned."""

from collections.abc import Sequence

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, StrMethodFormatter

from sppy_isone.market.day import MarketDay
from sppy_isone.market.tables import earnings_table
from sppy_isone.report.market.labels import add_legend, add_title
from sppy_isone.report.style import LINE_COLOURS, new_figure, plain
from sppy_isone.system.case import Case

_MOST_PARTICIPANTS = 6


def markup_history(days: Sequence[MarketDay]) -> pd.DataFrame:
    """The daily earnings of those who ever departed from the truth."""
    earnings = pd.concat([earnings_table(day).assign(day=day.number) for day in days])
    departed = earnings.loc[earnings["markup_percent"].abs() > 0, "participant"]
    return earnings[earnings["participant"].isin(departed)]


def learning_figure(history: pd.DataFrame, case: Case) -> Figure:
    figure, (markups, earnings) = new_figure(rows=2, size_in=(9, 5.5))
    totals = history.groupby("participant")["net_earnings_usd"].sum()
    shown = totals.abs().nlargest(_MOST_PARTICIPANTS).index
    entries = []
    for name, colour in zip(shown, LINE_COLOURS, strict=False):
        own = history[history["participant"] == name]
        for panel, column in ((markups, "markup_percent"), (earnings, "net_earnings_usd")):
            panel.plot(own["day"], own[column], color=colour, linewidth=0.7, alpha=0.35)
            dots = panel.scatter(own["day"], own[column], s=12, color=colour)
        entries.append((dots, name))
    for panel in (markups, earnings):
        panel.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    markups.set_ylabel("Markup, %")
    earnings.set_ylabel(plain("Net earnings, $"))
    earnings.yaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
    earnings.set_xlabel("Day")
    add_legend(markups, entries)
    some = f" of the {len(shown)} largest" if len(shown) < len(totals) else ""
    add_title(figure, f"Markups and earnings{some}", case)
    return figure
