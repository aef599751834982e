"""A simulation's figures: hour by hour its dispatch, prices, commitment, lines and stores; and learning."""

from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure

from sppy_isone.operation.result import DayResult
from sppy_isone.operation.traders import equipment_traders
from sppy_isone.report import charts
from sppy_isone.report.canvas import finish, hour_axis, new_figure, short, write_pngs
from sppy_isone.report.colours import BLUE, GREY, INK, SKY
from sppy_isone.report.market.learning import learning_figure, markup_history
from sppy_isone.system.case import Floats

DAYS_SHOWN = 7
"""The hourly figures show the last days of a longer run."""
_Days = Sequence[DayResult]


def write_figures(days: _Days, folder: Path) -> None:
    write_pngs(market_figures(days), folder)


def market_figures(days: _Days) -> dict[str, Figure]:
    case, shown, figures = days[0].case, days[-DAYS_SHOWN:], {}
    first, last = shown[0].number, shown[-1].number
    for name, title, draw, applies in (
        ("dispatch", "Real-time dispatch by fuel", _dispatch, True),
        ("prices", "Prices by zone", _prices, True),
        ("commitment", "Commitment (white is off)", _commitment, case.generators),
        ("lines", "Real-time line loading (a dot is at the limit)", _loading, case.lines),
        ("stores", "Real-time stored energy", _storage, case.stores),
    ):
        if applies:
            figures[name] = finish(draw(shown), f"{title}: {short(case.name)}", case.stand_in)
            for panel in filter(lambda panel: panel.get_xlabel(), figures[name].axes):
                panel.set_xlabel(f"Hour (day {first})" if first == last else f"Hour (days {first} to {last})")
                for day in range(first, last):
                    panel.axvline(day * case.hours + 0.5, color=GREY, linewidth=0.8, linestyle=":")
    if not (history := markup_history(days)).empty:
        figures["learning"] = learning_figure(history, case)
    return figures


def _hourly(days: _Days, names: Sequence[str], values: Callable[[DayResult], Floats]) -> pd.DataFrame:
    """Joins each day's values by [name, hour]. Hours count from 1 at the start of day 1."""
    frame = pd.DataFrame(np.hstack([values(day) for day in days]).T, columns=list(names))
    return frame.set_axis(frame.index + (days[0].number - 1) * days[0].case.hours + 1)


def _dispatch(days: _Days) -> Figure:
    def system_mw(day: DayResult) -> Floats:
        actual, planned = day.real_time, day.day_ahead
        given = actual.demand_mw, actual.scenario.wind_mw, planned.demand_mw, planned.scenario.wind_mw
        return np.sum([*given, actual.schedule.shed_mw, actual.schedule.curtailed_mw], axis=1)

    columns = ("demand_mw", "wind_mw", "day-ahead load", "planned_wind_mw", "shed_mw", "curtailed_mw")
    totals = _hourly(days, columns, system_mw)
    fuels = [trader.fuel for trader in equipment_traders(days[0].case)]
    figure, (panel,) = new_figure(height_in=3.8)
    hour_axis(panel, len(totals), totals.index[0])
    charts.dispatch(panel, _hourly(days, fuels, lambda day: day.real_time.equipment_mw), totals)
    charts.steps(panel, totals[["day-ahead load"]], [INK], linestyle="--")
    if totals["planned_wind_mw"].any():
        net_mw = totals["day-ahead load"] - totals["planned_wind_mw"]
        charts.steps(panel, net_mw.to_frame("day-ahead load less zonal wind"), [INK], linestyle=":")
    panel.set_ylabel("MW")
    return figure


def _prices(days: _Days) -> Figure:
    figure, panels = new_figure(2, 1, height_in=2.6, share_y=True)
    prices = {
        "Day-ahead": _hourly(days, days[0].case.zones, lambda day: day.day_ahead.schedule.price_usd_per_mwh),
        "Real-time": _hourly(days, days[0].case.zones, lambda day: day.real_time.schedule.price_usd_per_mwh),
    }
    for panel, (market, own) in zip(panels, prices.items(), strict=True):
        hour_axis(panel, len(own), own.index[0])
        charts.zone_prices(panel, own)
        charts.price_axis(panel, *prices.values(), label=market)
    return figure


def _commitment(days: _Days) -> Figure:
    def percent(day: DayResult) -> Floats:
        schedule, capacity_mw = day.real_time.schedule, [[unit.p_max_mw] for unit in day.case.generators]
        return np.where(schedule.commitment, _percent(schedule.output_mw, np.array(capacity_mw)), np.nan)

    output = _hourly(days, days[0].case.names("generators"), percent)
    shades = LinearSegmentedColormap.from_list("output", ["#D6EAF7", SKY, BLUE, "#003654"])
    order = np.lexsort((-output.sum(), -output.count()))
    return charts.heat_map(output.iloc[:, order], "Output, % of capacity", cmap=shades)


def _loading(days: _Days) -> Figure:
    def percent(day: DayResult) -> Floats:
        limit_mw = day.case.values("lines", "limit_mw", day.real_time.scenario)
        return _percent(np.abs(day.real_time.schedule.flow_mw), limit_mw)

    loading = _hourly(days, days[0].case.names("lines"), percent)
    figure = charts.heat_map(loading, "Flow, % of limit", cmap="YlOrRd")
    if loading.shape[1] <= charts.MOST_NAMED_ROWS:
        hours, lines = np.nonzero(loading.to_numpy() > 100 - 1e-4)
        figure.axes[0].scatter(loading.index[hours], lines, s=5, color="white", linewidths=0)
    return figure


def _storage(days: _Days) -> Figure:
    figure, (panel,) = new_figure()
    mwh = _hourly(days, days[0].case.names("stores"), lambda d: d.real_time.schedule.quantities["stored_mwh"])
    charts.stored_energy(panel, charts.few_stores(mwh))
    return figure


def _percent(mw: Floats, limit_mw: Floats) -> Floats:
    return 100 * mw / np.where(limit_mw > 0, limit_mw, np.inf)
