"""A backtest's figures. Each policy has one colour in all of them."""

import datetime
from itertools import cycle

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from sppy_isone.backtest.result import BacktestResult
from sppy_isone.backtest.savings import daily_savings, policy_of, rows_of
from sppy_isone.operation.policies import PERFECT, STOCHASTIC
from sppy_isone.report import charts
from sppy_isone.report.canvas import finish, new_figure, short
from sppy_isone.report.colours import BLUE, GREEN, INK, LINE_COLOURS, RED, YELLOW

_MOST_FUELS = 14
_EARNINGS = {"revenue_usd": "Market revenue, $", "uplift_usd": "Uplift, $", "profit_usd": "Profit, $"}
_IMBALANCES = {
    "shed_mwh": "Shed load, MWh",
    "reserve_shortfall_mwh": "Reserve shortfall, MWh",
    "curtailed_mwh": "Curtailed, MWh",
}


def draw_figures(result: BacktestResult) -> dict[str, Figure]:
    generation = {"real_time_mwh": "Real-time generation, MWh"}
    figures = {
        "cumulative": (_cumulative(result), "Net cost of each policy, summed over the days"),
        "imbalance": (_imbalance(result), "Shed load, shortfall and curtailment, summed over the days"),
        "prices": (_prices(result), "Hourly prices"),
        "price_duration": (_price_duration(result), "Price-duration curve"),
        "generation": (_by_fuel(result, result.generation, generation), "Generation by fuel"),
    }
    if len(result.earnings):
        figures["earnings"] = _by_fuel(result, result.earnings, _EARNINGS), "Earnings by fuel"
    if result.summary["savings"]:
        figures["daily_savings"] = _daily_savings(result), "What stochastic commitment saved each day"
    return {name: finish(*titled, result.summary["stand_in"]) for name, titled in figures.items()}


def _colours(result: BacktestResult) -> list[str]:
    own = {STOCHASTIC: BLUE, PERFECT: GREEN}
    others = cycle(colour for colour in (*LINE_COLOURS, INK, YELLOW) if colour not in own.values())
    return [own.get(row["policy"]) or next(others) for row in result.summary["policies"]]


def _by_policy(result: BacktestResult, table: pd.DataFrame, column: str, key: str = "") -> pd.DataFrame:
    """Returns `column` with a column for each policy, and summed by `key` if there is one."""
    columns = {}
    for policy in map(policy_of, result.summary["policies"]):
        rows = rows_of(table, policy)
        columns[str(policy)] = rows.groupby(key)[column].sum() if key else rows[column].to_numpy(float)
    return pd.DataFrame(columns)


def _summed_to_date(result: BacktestResult, column: str) -> pd.DataFrame:
    """Row n has the sum of the first n days."""
    daily = _by_policy(result, result.days, column)
    return daily.reindex(range(len(daily) + 1)).shift().fillna(0).cumsum()


def _date_panels(result: BacktestResult, y_labels: list[str]) -> tuple[Figure, list[Axes]]:
    """Returns panels side by side. Their x is in days, and day n runs from n to n + 1."""
    figure, panels = new_figure(len(y_labels), height_in=3.1)
    first, days = datetime.date.fromisoformat(result.summary["first_date"]), result.summary["days"]
    locator = MaxNLocator(10 // len(panels), integer=True, min_n_ticks=1)
    ticks = [int(tick) for tick in locator.tick_values(0, days) if 0 <= tick < days]
    for panel, label in zip(panels, y_labels, strict=True):
        panel.set(ylabel=label, xlim=(0, days))
        panel.set_xticks(ticks, [f"{first + datetime.timedelta(tick):%b %d}" for tick in ticks])
    return figure, panels


def _cumulative(result: BacktestResult) -> Figure:
    """Totals lie close together, so a second panel shows their differences."""
    usd = _summed_to_date(result, "net_usd")
    cheapest = str(usd.iloc[-1].idxmin())
    labels = ["Cumulative net cost, $", f"Above {short(cheapest)}, $"]
    figure, panels = _date_panels(result, labels[: usd.shape[1]])
    for panel, shown in zip(panels, (usd, usd.sub(usd[cheapest], axis=0)), strict=False):
        charts.lines(panel, shown, _colours(result))
    return figure


def _daily_savings(result: BacktestResult) -> Figure:
    figure, (panel,) = _date_panels(result, ["Saving of the day, $"])
    saved = daily_savings(result.days, policy_of(result.summary["rival"]))
    parts = pd.DataFrame({"In real costs": saved["real_cost_usd"], "In penalties": saved["penalty_usd"]})
    charts.cost_parts(panel, parts.set_axis(np.arange(len(saved)) + 0.5), [BLUE, RED])
    return figure


def _imbalance(result: BacktestResult) -> Figure:
    figure, panels = _date_panels(result, list(_IMBALANCES.values()))
    for panel, column in zip(panels, _IMBALANCES, strict=True):
        charts.lines(panel, _summed_to_date(result, column), _colours(result))
        charts.from_zero(panel)
    return figure


def _prices(result: BacktestResult) -> Figure:
    columns = {"day_ahead_usd_per_mwh": "Day-ahead", "real_time_usd_per_mwh": "Real-time"}
    figure, panels = _date_panels(result, list(columns.values()))
    panels[1].sharey(panels[0])
    for panel, (column, market) in zip(panels, columns.items(), strict=True):
        charts.steps(panel, _by_policy(result, result.prices, column), _colours(result), linewidth=0.9)
        charts.price_axis(panel, result.prices[list(columns)], label=market)
    return figure


def _price_duration(result: BacktestResult) -> Figure:
    figure, (panel,) = new_figure(height_in=3.0)
    prices = _by_policy(result, result.prices, "real_time_usd_per_mwh")
    charts.duration(panel, prices, _colours(result))
    charts.price_axis(panel, prices, label="Real-time price")
    return figure


def _by_fuel(result: BacktestResult, table: pd.DataFrame, labels: dict[str, str]) -> Figure:
    """Draws a panel for each column in `labels`, with a bar for each fuel and policy."""
    colours = _colours(result)
    fuels = table.groupby("fuel")[next(iter(labels))].sum().abs().nlargest(_MOST_FUELS).index
    height_in = 0.9 + len(fuels) * (0.12 + 0.09 * len(colours))
    figure, panels = new_figure(len(labels), height_in=height_in, share_y=True)
    for panel, (column, label) in zip(panels, labels.items(), strict=True):
        charts.bars(panel, _by_policy(result, table, column, "fuel").reindex(fuels).fillna(0), colours)
        panel.set_xlabel(label)
    return figure
