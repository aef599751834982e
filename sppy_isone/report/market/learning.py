"""A simulation day by day: the markups that participants chose, and what they earned."""

from collections.abc import Sequence

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from sppy_isone.operation.result import DayResult
from sppy_isone.operation.tables import earnings_table
from sppy_isone.report import charts
from sppy_isone.report.canvas import finish, new_figure, short
from sppy_isone.system.case import Case

_MOST_PARTICIPANTS = 6


def markup_history(days: Sequence[DayResult]) -> pd.DataFrame:
    """Returns the daily earnings of those who ever departed from the truth."""
    earnings = pd.concat([earnings_table(day).assign(day=day.number) for day in days])
    departed = earnings.loc[earnings["markup_percent"].abs() > 0, "participant"]
    return earnings[earnings["participant"].isin(departed)]


def learning_figure(history: pd.DataFrame, case: Case) -> Figure:
    figure, panels = new_figure(2, 1, height_in=2.4)
    totals = history.groupby("participant")["net_earnings_usd"].sum()
    shown = totals.abs().nlargest(_MOST_PARTICIPANTS).index
    labels = {"markup_percent": "Markup, %", "net_earnings_usd": "Net earnings, $"}
    for panel, (column, label) in zip(panels, labels.items(), strict=True):
        by_day = history.pivot(index="day", columns="participant", values=column)
        charts.lines(panel, by_day[shown], marker="o", linewidth=0.4)
        panel.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
        panel.set(xlabel="Day", ylabel=label)
    some = f" of the {len(shown)} largest" if len(shown) < len(totals) else ""
    return finish(figure, f"Markups and earnings{some}: {short(case.name)}", case.stand_in)
