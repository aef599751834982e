"""Figures of the main plan's dispatch across the scenarios: fuels, prices, congestion and storage."""

from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from sppy_isone.report import charts
from sppy_isone.report.canvas import hour_axis, new_figure, short
from sppy_isone.report.colours import INK
from sppy_isone.report.run.result import Result

_MOST_LINES = 25
_ROW = ["scenario", "hour"]


def dispatch_figure(result: Result) -> Figure:
    """Draws the mean of the scenarios, between the two extremes of net load."""
    totals = result.frame("totals").set_index(_ROW)
    totals["demand_mw"] = totals["load_mw"] + totals["bid_served_mw"]
    frames = _by_name(result, "fuels", "fuel", "mw").reindex(totals.index), totals
    ranked = totals.groupby("scenario")["net_load_mw"].sum().sort_values(kind="stable").index
    views: dict[str, Any] = {"": [_mean(result, own) for own in frames]}
    if len(ranked) > 1:
        views = {
            f"Lowest net load\n{short(ranked[0])}": [own.loc[ranked[0]] for own in frames],
            f"Mean of\n{len(ranked):,} scenarios": views[""],
            f"Highest net load\n{short(ranked[-1])}": [own.loc[ranked[-1]] for own in frames],
        }
    figure, panels = new_figure(len(views), height_in=3.8, share_y=True)
    for panel, (title, (fuel_mw, own_totals)) in zip(panels, views.items(), strict=True):
        hour_axis(panel, len(own_totals))
        charts.dispatch(panel, fuel_mw, own_totals)
        panel.set_title(title, fontsize=10)
    panels[0].set_ylabel("MW")
    return figure


def price_figure(result: Result) -> Figure:
    system = result.frame("totals").set_index(_ROW)[["usd_per_mwh"]]
    mean, zonal = _mean(result, system), pd.DataFrame()
    if "prices" in result.tables:
        zonal = _mean(result, _by_name(result, "prices", "zone", "usd_per_mwh"))
    has_spread = bool((zonal.max(axis=1) - zonal.min(axis=1) > 0.005).any())
    figure, panels = new_figure(1 + has_spread, share_y=True)
    of_scenarios = ", mean of the scenarios" * (len(system) > len(mean))
    for panel, title in zip(panels, ("Weighted by load", "By zone"), strict=False):
        hour_axis(panel, len(mean))
        panel.set_title(title + of_scenarios, fontsize=10)
    if of_scenarios:
        lowest, highest = (end["usd_per_mwh"] for end in _range(system))
        charts.area(panels[0], lowest, highest, "range over scenarios", color="#D6EAF7")
    charts.steps(panels[0], mean.set_axis(["system"], axis=1), [INK])
    if has_spread:
        charts.zone_prices(panels[1], zonal)
    charts.price_axis(panels[0], system, zonal)
    return figure


def congestion_figure(result: Result) -> Figure:
    percent = 100 * result.frame("congestion").pivot(index="hour", columns="line", values="probability")
    hours, worst = result.frame("totals")["hour"].unique(), percent.sum().nlargest(_MOST_LINES).index
    return charts.heat_map(percent[worst].reindex(hours).fillna(0), "Probability, %", cmap="Oranges")


def storage_figure(result: Result) -> Figure:
    mwh = charts.few_stores(_by_name(result, "stores", "name", "stored_mwh"))
    figure, (panel,) = new_figure(height_in=2.8)
    charts.stored_energy(panel, _mean(result, mwh), _range(mwh))
    return figure


def _by_name(result: Result, table: str, key: str, column: str) -> pd.DataFrame:
    """Returns a table's `column` with a row for each scenario and hour, and a column for each `key`."""
    rows = result.frame(table)
    return rows.groupby([*_ROW, key])[column].sum(min_count=1).unstack()[rows[key].unique()]


def _mean(result: Result, frame: pd.DataFrame) -> pd.DataFrame:
    probabilities = result.frame("scenario_costs").groupby("scenario")["probability"].first()
    return frame.mul(probabilities, axis=0, level="scenario").groupby("hour").sum(min_count=1)


def _range(frame: pd.DataFrame) -> list[pd.DataFrame]:
    return [frame.groupby("hour").min(), frame.groupby("hour").max()]
