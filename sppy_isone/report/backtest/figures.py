"""A backtest's figures. Each policy has one colour in all of them."""

import datetime
from collections.abc import Iterator
from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter, MaxNLocator

from sppy_isone.backtest.policies import PERFECT, STOCHASTIC, Policy
from sppy_isone.backtest.result import BacktestResult
from sppy_isone.backtest.savings import daily_savings, days_of, policy_of, rows_of
from sppy_isone.report.pictures import Picture, add_legend, picture
from sppy_isone.report.style import (
    BLUE,
    GREEN,
    GREY,
    INK,
    ORANGE,
    PURPLE,
    RED,
    SKY,
    YELLOW,
    new_figure,
    plain,
    short,
)

_WIDTH_IN = 9.5
_LEGEND_COLUMNS = 5
_MOST_FUELS = 14
_SPIKE_RATIO = 10
"""Prices go on a log scale once the highest is this many times the usual."""
_TITLES = {
    "cumulative": "Net cost of each policy, summed over the days",
    "daily_savings": "What stochastic commitment saved each day",
    "imbalance": "Shed load, reserve shortfall and curtailment, summed over the days",
    "prices": "Hourly prices",
    "price_duration": "Price-duration curve",
    "generation": "Generation by fuel",
    "earnings": "Earnings by fuel",
}


def draw_figures(result: BacktestResult) -> dict[str, Picture]:
    figures = {
        "cumulative": _cumulative(result),
        "imbalance": _imbalance(result),
        "prices": _prices(result),
        "price_duration": _price_duration(result),
        "generation": _by_fuel(result, result.generation, {"real_time_mwh": "Real-time generation, MWh"}),
    }
    if len(result.earnings):
        labels = {"revenue_usd": "Market revenue, $", "uplift_usd": "Uplift, $", "profit_usd": "Profit, $"}
        figures["earnings"] = _by_fuel(result, result.earnings, labels)
    if result.summary["savings"]:
        figures["daily_savings"] = _daily_savings(result)
    for name, figure in figures.items():
        add_legend(figure, _LEGEND_COLUMNS, _TITLES[name])
    return {name: picture(figure, result.summary["stand_in"]) for name, figure in figures.items()}


def _policies(result: BacktestResult) -> Iterator[tuple[Policy, dict[str, Any]]]:
    """Each policy, with its label and colour."""
    own, others = {STOCHASTIC: BLUE, PERFECT: GREEN}, cycle((ORANGE, RED, PURPLE, SKY, YELLOW, GREY))
    for row in result.summary["policies"]:
        policy = policy_of(row)
        yield policy, {"label": short(str(policy)), "color": own.get(policy.name) or next(others)}


def _date_panels(result: BacktestResult, y_labels: list[str]) -> tuple[Figure, list[Axes]]:
    """Panels side by side. Their x is in days, and day n runs from n to n + 1."""
    figure, panels = new_figure(1, len(y_labels), (_WIDTH_IN, 3.7))
    first, days = datetime.date.fromisoformat(result.summary["first_date"]), result.summary["days"]
    locator = MaxNLocator(10 // len(panels), integer=True, min_n_ticks=1)
    ticks = [int(tick) for tick in locator.tick_values(0, days) if 0 <= tick < days]
    for panel, label in zip(panels, y_labels, strict=True):
        panel.set_ylabel(plain(label), fontsize=9)
        panel.set_xlim(0, days)
        panel.set_xticks(ticks, [f"{first + datetime.timedelta(tick):%b %d}" for tick in ticks])
        panel.yaxis.set_major_formatter(_tick_label)
    return figure, panels


def _tick_label(value: float, _: float) -> str:
    """Such as 250k or 1.5M. EngFormatter alone would write 0.8 as 800m."""
    return EngFormatter(sep="").format_eng(value) if abs(value) >= 1 else f"{value:z.2g}"


def _plot_cumulative(panel: Axes, daily: pd.Series, style: dict[str, Any]) -> None:
    panel.plot(np.r_[0, daily.cumsum()], **style)


def _cumulative(result: BacktestResult) -> Figure:
    """Totals lie close together, so a second panel shows their differences."""
    policies = list(_policies(result))
    cheapest = min((policy for policy, _ in policies), key=lambda p: days_of(result.days, p)["net_usd"].sum())
    labels = ["Cumulative net cost, $", f"Above {cheapest}, $"]
    figure, panels = _date_panels(result, labels[: len(policies)])
    for policy, style in policies:
        net_usd = days_of(result.days, policy)["net_usd"]
        _plot_cumulative(panels[0], net_usd, style)
        if len(panels) > 1:
            _plot_cumulative(panels[1], net_usd - days_of(result.days, cheapest)["net_usd"], style)
    return figure


def _daily_savings(result: BacktestResult) -> Figure:
    figure, (panel,) = _date_panels(result, ["Saving of the day, $"])
    saved = daily_savings(result.days, policy_of(result.summary["rival"]))
    middles = np.arange(len(saved)) + 0.5
    panel.bar(middles - 0.2, saved["real_cost_usd"], 0.4, color=BLUE, label="in real costs")
    panel.bar(middles + 0.2, saved["penalty_usd"], 0.4, color=RED, label="in penalties")
    panel.axhline(0, color=INK, linewidth=0.8)
    return figure


def _imbalance(result: BacktestResult) -> Figure:
    labels = {
        "shed_mwh": "Shed load, MWh",
        "reserve_shortfall_mwh": "Reserve shortfall, MWh",
        "curtailed_mwh": "Curtailed, MWh",
    }
    figure, panels = _date_panels(result, list(labels.values()))
    for panel, column in zip(panels, labels, strict=True):
        for policy, style in _policies(result):
            _plot_cumulative(panel, days_of(result.days, policy)[column], style)
        panel.set_ylim(top=max(panel.get_ylim()[1], 1))
        panel.set_ylim(bottom=-0.03 * panel.get_ylim()[1])
    return figure


def _prices(result: BacktestResult) -> Figure:
    columns = {"day_ahead_usd_per_mwh": "Day-ahead, $/MWh", "real_time_usd_per_mwh": "Real-time, $/MWh"}
    figure, panels = _date_panels(result, list(columns.values()))
    panels[1].sharey(panels[0])
    for panel, column in zip(panels, columns, strict=True):
        for policy, style in _policies(result):
            prices = days_of(result.prices, policy)[column].to_numpy(float)
            edges = np.linspace(0, result.summary["days"], len(prices) + 1)
            panel.stairs(prices, edges, baseline=None, linewidth=0.9, **style)
    _allow_for_spikes(panels[0], result.prices[list(columns)])
    return figure


def _price_duration(result: BacktestResult) -> Figure:
    figure, (panel,) = new_figure(size_in=(_WIDTH_IN, 3.4))
    for policy, style in _policies(result):
        prices = np.sort(days_of(result.prices, policy)["real_time_usd_per_mwh"].to_numpy(float))[::-1]
        panel.stairs(prices, np.linspace(0, 100, len(prices) + 1), baseline=None, linewidth=1.3, **style)
    panel.set_xlim(0, 100)
    panel.set_xlabel("Hours with at least this price, %", fontsize=9)
    panel.set_ylabel(plain("Real-time price, $/MWh"), fontsize=9)
    _allow_for_spikes(panel, result.prices[["real_time_usd_per_mwh"]])
    return figure


def _allow_for_spikes(panel: Axes, prices: pd.DataFrame) -> None:
    usual = max(prices.abs().median().max(), 1.0)
    if prices.abs().max().max() > _SPIKE_RATIO * usual:
        panel.set_yscale("symlog", linthresh=10 ** np.floor(np.log10(usual)), linscale=0.5)
        panel.yaxis.set_major_formatter(_tick_label)
        panel.autoscale(axis="y")


def _by_fuel(result: BacktestResult, table: pd.DataFrame, labels: dict[str, str]) -> Figure:
    """A panel for each column in `labels`, with a bar for each fuel and policy."""
    policies = list(_policies(result))
    fuels = table.groupby("fuel")[next(iter(labels))].sum().abs().nlargest(_MOST_FUELS).index[::-1]
    height_in = 1.6 + len(fuels) * (0.12 + 0.09 * len(policies))
    figure, panels = new_figure(1, len(labels), (_WIDTH_IN, height_in), share_y=True)
    thickness = 0.8 / len(policies)
    for panel, (column, label) in zip(panels, labels.items(), strict=True):
        for place, (policy, style) in enumerate(policies):
            totals = rows_of(table, policy).groupby("fuel")[column].sum().reindex(fuels, fill_value=0)
            panel.barh(np.arange(len(fuels)) + 0.4 - (place + 0.5) * thickness, totals, thickness, **style)
        panel.set_xlabel(plain(label), fontsize=9)
        panel.xaxis.set_major_formatter(_tick_label)
    panels[0].set_yticks(range(len(fuels)), [short(fuel) for fuel in fuels])
    return figure
