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

from sppy_isone.backtest.design import PERFECT, STOCHASTIC, Policy
from sppy_isone.backtest.result import BacktestResult
from sppy_isone.backtest.savings import daily_savings, days_of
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
    short_name,
)

_WIDTH_IN = 9.5
_LEGEND_COLUMNS = 4
_MOST_FUELS = 14
_SPIKE_RATIO = 10
"""Prices go on a log scale once the highest is this many times the usual."""


def draw_figures(result: BacktestResult) -> dict[str, Picture]:
    figures = {
        "cumulative": _cumulative(result),
        "imbalance": _imbalance(result),
        "prices": _prices(result),
        "generation": _generation(result),
    }
    if result.summary["savings"]:
        figures["daily_savings"] = _daily_savings(result)
    for figure in figures.values():
        add_legend(figure, _LEGEND_COLUMNS)
    return {name: picture(figure, result.summary["stand_in"]) for name, figure in figures.items()}


def _policies(result: BacktestResult) -> Iterator[tuple[Policy, dict[str, Any]]]:
    """Each policy, with its label and colour."""
    own, others = {STOCHASTIC: BLUE, PERFECT: GREEN}, cycle((ORANGE, RED, PURPLE, SKY, YELLOW, GREY))
    for row in result.summary["policies"]:
        policy = Policy(row["policy"], row["reserve_mw"])
        yield policy, {"label": str(policy), "color": own.get(policy.name) or next(others)}


def _date_panels(result: BacktestResult, y_labels: list[str]) -> tuple[Figure, list[Axes]]:
    """Panels side by side. Their x is in days, and day n runs from n to n + 1."""
    figure, panels = new_figure(1, len(y_labels), (_WIDTH_IN, 3.4))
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
    saved = daily_savings(result.days, result.summary["best_reserve_mw"])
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
    sizes = result.prices[list(columns)].abs()
    usual = max(sizes.median().max(), 1.0)
    if sizes.max().max() > _SPIKE_RATIO * usual:
        panels[0].set_yscale("symlog", linthresh=10 ** np.floor(np.log10(usual)), linscale=0.5)
        panels[0].yaxis.set_major_formatter(_tick_label)
    return figure


def _generation(result: BacktestResult) -> Figure:
    table, policies = result.generation, list(_policies(result))
    sizes = table.groupby("fuel")["real_time_mwh"].sum().abs()
    fuels = sizes.nlargest(_MOST_FUELS).index[::-1]
    height_in = 1.3 + len(fuels) * (0.12 + 0.09 * len(policies))
    figure, (panel,) = new_figure(size_in=(_WIDTH_IN, height_in))
    thickness = 0.8 / len(policies)
    for place, (policy, style) in enumerate(policies):
        mwh = days_of(table, policy).groupby("fuel")["real_time_mwh"].sum().reindex(fuels, fill_value=0)
        panel.barh(np.arange(len(fuels)) + 0.4 - (place + 0.5) * thickness, mwh, thickness, **style)
    panel.set_yticks(range(len(fuels)), [plain(short_name(fuel)) for fuel in fuels])
    panel.set_xlabel("Real-time generation, MWh", fontsize=9)
    panel.xaxis.set_major_formatter(_tick_label)
    return figure
