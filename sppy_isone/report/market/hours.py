"""A simulation hour by hour: dispatch by fuel, commitment, prices and line loading."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Colormap, LinearSegmentedColormap, Normalize
from matplotlib.figure import Figure
from matplotlib.ticker import StrMethodFormatter

from sppy_isone.market.day import MarketDay
from sppy_isone.report.market.labels import add_legend, add_title, hour_edges, mark_days
from sppy_isone.report.style import BLUE, GREY, INK, LINE_COLOURS, PALETTE, RED, SKY, new_figure, plain, short
from sppy_isone.system.case import Floats

_MOST_NAMED_ROWS = 100
_NOISE_MW = 1e-6
_SPIKE_RATIO = 20
"""A price this many times the usual one would flatten the rest on a linear axis."""


def dispatch_figure(days: Sequence[MarketDay]) -> Figure:
    figure, (panel,) = new_figure(size_in=(9, 4.5))
    markets, edges = [day.real_time for day in days], hour_edges(days)
    top_mw = np.zeros(len(edges) - 1)
    entries = []
    for (fuel, mw), colour in zip(_output_by_fuel(days), (*PALETTE, GREY), strict=False):
        entries.append((panel.stairs(top_mw + mw, edges, baseline=top_mw, fill=True, color=colour), fuel))
        top_mw = top_mw + mw
    taken_mw = np.hstack([market.equipment_mw for market in markets]).clip(max=0).sum(axis=0)
    if taken_mw.min() < -_NOISE_MW:
        entries.insert(
            0, (panel.stairs(taken_mw, edges, fill=True, color="#BBBBBB"), "charging, flexible load")
        )
    shed_mw = np.hstack([market.schedule.shed_mw for market in markets]).sum(axis=0)
    if shed_mw.max() > _NOISE_MW:
        look: dict[str, Any] = {"facecolor": "white", "edgecolor": RED, "hatch": "////", "linewidth": 0}
        entries.append(
            (panel.stairs(top_mw + shed_mw, edges, baseline=top_mw, fill=True, **look), "shed load")
        )
    # The stack holds the plants, so only the zones' own wind comes off the load.
    is_windy = any(market.scenario.wind_mw.any() for day in days for market in day.markets.values())
    load = "load" if not is_windy else "load less zonal wind" if days[0].case.plants else "net load"
    for name, dashes, shown in (
        ("day-ahead", "--", [day.day_ahead for day in days]),
        ("actual", "-", markets),
    ):
        net_mw = np.hstack([market.demand_mw - market.scenario.wind_mw for market in shown]).sum(axis=0)
        line = panel.stairs(net_mw, edges, baseline=None, color=INK, linestyle=dashes, linewidth=1.3)
        entries.append((line, f"{name} {load}"))
    panel.set_ylabel("MW")
    panel.yaxis.set_major_formatter(StrMethodFormatter("{x:,g}"))
    mark_days(panel, days)
    add_legend(panel, entries[::-1])
    add_title(figure, "Real-time dispatch by fuel", days[0].case)
    return figure


def commitment_figure(days: Sequence[MarketDay]) -> Figure:
    units = days[0].case.generators
    on = np.hstack([day.real_time.schedule.commitment for day in days])
    output_mw = np.hstack([day.real_time.schedule.output_mw for day in days])
    percent = np.where(on, _percent(output_mw, np.array([[unit.p_max_mw] for unit in units])), np.nan)
    order = np.lexsort((-np.nansum(percent, axis=1), -on.sum(axis=1)))
    shades = LinearSegmentedColormap.from_list("output", ["#D6EAF7", SKY, BLUE, "#003654"])
    figure = _heat_map(
        days, percent[order], [units[row].name for row in order], shades, "Output, % of capacity"
    )
    add_title(figure, "Commitment (white is off)", days[0].case)
    return figure


def loading_figure(days: Sequence[MarketDay]) -> Figure:
    lines = days[0].case.lines
    flow_mw = np.hstack([day.real_time.schedule.flow_mw for day in days])
    limit_mw = np.hstack([day.case.values("lines", "limit_mw", day.real_time.scenario) for day in days])
    percent = _percent(np.abs(flow_mw), limit_mw)
    figure = _heat_map(days, percent, [line.name for line in lines], colormaps["YlOrRd"], "Flow, % of limit")
    if len(lines) <= _MOST_NAMED_ROWS:
        rows, hours = np.nonzero(percent > 100 - 1e-4)
        figure.axes[0].scatter(hour_edges(days)[hours] + 0.5, rows, s=5, color="white", linewidths=0)
    add_title(figure, "Real-time line loading (a dot is at the limit)", days[0].case)
    return figure


def storage_figure(days: Sequence[MarketDay]) -> Figure:
    figure, (panel,) = new_figure(size_in=(9, 4))
    level_mwh = np.hstack([day.real_time.schedule.quantities["stored_mwh"] for day in days])
    curves = list(zip(days[0].case.names("stores"), level_mwh, strict=True))
    if len(curves) > len(LINE_COLOURS):
        curves = [("all stores", level_mwh.sum(axis=0))]
    entries = [
        (panel.plot(hour_edges(days)[1:], mwh, color=colour, marker=".")[0], name)
        for (name, mwh), colour in zip(curves, LINE_COLOURS, strict=False)
    ]
    panel.set_ylabel("MWh at the end of the hour")
    panel.yaxis.set_major_formatter(StrMethodFormatter("{x:,g}"))
    mark_days(panel, days)
    add_legend(panel, entries)
    add_title(figure, "Real-time stored energy", days[0].case)
    return figure


def price_figure(days: Sequence[MarketDay]) -> Figure:
    figure, panels = new_figure(rows=2, size_in=(9, 6), share_y=True)
    prices = {
        "Day-ahead": np.hstack([day.day_ahead.schedule.price_usd_per_mwh for day in days]),
        "Real-time": np.hstack([day.real_time.schedule.price_usd_per_mwh for day in days]),
    }
    for panel, (market, price) in zip(panels, prices.items(), strict=True):
        _draw_prices(panel, days, price)
        panel.set_ylabel(plain(f"{market} price, $/MWh"))
        mark_days(panel, days, label=panel is panels[-1])
    sizes = np.abs(list(prices.values()))
    usual = max(float(np.median(sizes)), 1.0)
    if sizes.max() > _SPIKE_RATIO * usual:
        panels[0].set_yscale("symlog", linthresh=10 ** np.ceil(np.log10(usual)), linscale=2)
        panels[0].autoscale(axis="y")
    panels[0].yaxis.set_major_formatter(StrMethodFormatter("{x:,g}"))
    add_title(figure, "Prices by zone", days[0].case)
    return figure


def _draw_prices(panel: Axes, days: Sequence[MarketDay], price: Floats) -> None:
    zones, edges = days[0].case.zones, hour_edges(days)
    if len(zones) > 1 and np.ptp(price, axis=0).max() < 0.005:
        curves = [("every zone", price[0])]
    elif len(zones) > len(LINE_COLOURS):
        curves = [("highest", price.max(0)), ("median", np.median(price, axis=0)), ("lowest", price.min(0))]
    else:
        curves = list(zip(zones, price, strict=True))
    # Zones often share a price, so each line is thinner than the one beneath it.
    widths = np.linspace(1.0 + 0.4 * len(curves), 1.0, len(curves))
    entries = [
        (panel.stairs(values, edges, baseline=None, color=colour, linewidth=width), name)
        for (name, values), colour, width in zip(curves, LINE_COLOURS, widths, strict=False)
    ]
    add_legend(panel, entries)


def _output_by_fuel(days: Sequence[MarketDay]) -> list[tuple[str, Floats]]:
    """The steadiest first. Fuels beyond the palette, the least used, go together."""
    output_mw = np.hstack([day.real_time.equipment_mw for day in days]).clip(min=0)
    fuels = np.array(
        [own.fuel or f"{kind.noun}s" for kind, records in days[0].case.suppliers() for own in records]
    )
    totals = [(str(fuel), output_mw[fuels == fuel].sum(axis=0)) for fuel in np.unique(fuels)]
    used = sorted((pair for pair in totals if pair[1].max() > _NOISE_MW), key=lambda pair: -pair[1].sum())
    named, rest = used[: len(PALETTE)], used[len(PALETTE) :]
    named.sort(key=lambda pair: pair[1].std() / pair[1].mean())
    return [*named, ("other fuels", np.sum([mw for _, mw in rest], axis=0))] if rest else named


def _percent(mw: Floats, limit_mw: Floats) -> Floats:
    return 100 * mw / np.where(limit_mw > 0, limit_mw, np.inf)


def _heat_map(
    days: Sequence[MarketDay], percent: Floats, names: list[str], shades: Colormap, label: str
) -> Figure:
    rows = len(names)
    figure, (panel,) = new_figure(size_in=(9, min(max(1.6 + 0.13 * rows, 3.2), 14)))
    edges, scale = hour_edges(days), Normalize(0, 100)
    extent = (edges[0], edges[-1], rows - 0.5, -0.5)
    panel.imshow(percent, cmap=shades, norm=scale, extent=extent, aspect="auto", interpolation="nearest")
    panel.grid(visible=False)
    if rows <= _MOST_NAMED_ROWS:
        panel.set_yticks(range(rows), [short(name) for name in names], fontsize=7 if rows > 12 else 9)
    else:
        panel.set_yticks([])
        panel.set_ylabel(f"{rows:,} in all")
    figure.colorbar(ScalarMappable(scale, shades), ax=panel, label=label, shrink=min(1.0, 25 / rows + 0.1))
    mark_days(panel, days)
    return figure
