"""Figures of the main plan's dispatch across the scenarios: fuels, prices, congestion and storage."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import FixedLocator, PercentFormatter

from sppy_isone.report.run.canvas import (
    WIDTH_IN,
    cube,
    heat_map,
    hour_edges,
    label_hours,
    legend_below,
    mean,
    probabilities,
)
from sppy_isone.report.run.result import Result
from sppy_isone.report.style import GREY, INK, LINE_COLOURS, PALETTE, RED, SKY, new_figure, short
from sppy_isone.system.case import Floats

_FUEL_COLOURS = (*(colour for colour in PALETTE if colour != SKY), "#7A5C3E", "#4B4B8F", GREY)
_NOISE_MW = 1e-6
_MOST_LINES = 25
_SPIKE_RATIO = 10
"""A price this many times the usual one would flatten the rest on a linear axis."""


def dispatch_figure(result: Result) -> Figure:
    totals = result.frame("totals")

    def total(name: str) -> Floats:
        return cube(totals, None, f"{name}_mw")[1][:, 0]

    fuels, fuel_mw = _largest_fuels(result)
    looks: list[tuple[str, Floats, dict[str, Any]]] = [
        (fuel, fuel_mw[:, row].clip(min=0), {"color": colour})
        for row, (fuel, colour) in enumerate(zip(fuels, _FUEL_COLOURS, strict=False))
    ]
    hatched = {"facecolor": "white", "hatch": "//////", "linewidth": 0}
    looks += [
        ("wind", total("wind") - total("curtailed"), {"color": SKY}),
        ("shed load", total("shed"), hatched | {"edgecolor": RED}),
        ("curtailed wind", total("curtailed"), hatched | {"edgecolor": SKY}),
    ]
    taken_mw, load_mw = fuel_mw.clip(max=0).sum(axis=1), total("load") + total("bid_served")
    views = _views(result)
    figure, panels = new_figure(1, len(views), (WIDTH_IN, 4.2), share_y=True)
    edges, entries = hour_edges(load_mw.shape[1]), {}
    for panel, (title, weights) in zip(panels, views, strict=True):
        top_mw = np.zeros(len(edges) - 1)
        for place, (name, by_scenario, look) in enumerate(looks):
            if (mw := weights @ by_scenario).max() > _NOISE_MW:
                entries[place] = panel.stairs(top_mw + mw, edges, baseline=top_mw, fill=True, **look), name
                top_mw = top_mw + mw
        if (mw := weights @ taken_mw).min() < -_NOISE_MW:
            entries[len(looks)] = (
                panel.stairs(mw, edges, fill=True, color="#CCCCCC"),
                "charging, flexible load",
            )
        entries[len(looks) + 1] = (
            panel.stairs(weights @ load_mw, edges, baseline=None, color=INK, lw=1.4),
            "load",
        )
        panel.set_title(title, fontsize=10)
        label_hours(panel, len(top_mw), "MW" if panel is panels[0] else "")
    lowest_mw, highest_mw = panels[0].get_ylim()
    panels[0].set_ylim(1.05 * min(lowest_mw, 0), 1.03 * highest_mw)
    legend_below(figure, [entries[place] for place in sorted(entries)])
    return figure


def _largest_fuels(result: Result) -> tuple[list[str], Floats]:
    """By [scenario, fuel, hour], the steadiest first. Those for which no colour is left are summed."""
    table = result.frame("fuels")
    if table.empty:
        return [], cube(result.frame("totals"), None, "load_mw")[1][:, :0]
    fuels, mw = cube(table, "fuel", "mw")
    energy = np.abs(mw).sum(axis=(0, 2))
    used = [row for row in np.argsort(-energy, kind="stable") if energy[row] > _NOISE_MW]
    count = len(used) if len(used) <= len(_FUEL_COLOURS) else len(_FUEL_COLOURS) - 1
    named = sorted(used[:count], key=lambda row: mw[:, row].std() / energy[row])
    rest_mw = mw[:, used[count:]].sum(axis=1, keepdims=True)
    return [*(fuels[row] for row in named), "all other fuels"], np.hstack([mw[:, named], rest_mw])


def _views(result: Result) -> list[tuple[str, Floats]]:
    """Titles, each with a weight for every scenario: the mean, between the two extremes of net load."""
    likelihood = probabilities(result)
    names, alone = list(likelihood.index), np.arange(len(likelihood))
    if len(names) == 1:
        return [("", np.ones(1))]
    order = np.argsort(result.frame("totals").groupby("scenario", sort=False)["net_load_mw"].sum().to_numpy())
    return [
        (f"Lowest net load\n{short(names[order[0]])}", (alone == order[0]).astype(np.float64)),
        (f"Mean of\n{len(names):,} scenarios", np.array(likelihood, dtype=np.float64)),
        (f"Highest net load\n{short(names[order[-1]])}", (alone == order[-1]).astype(np.float64)),
    ]


def price_figure(result: Result) -> Figure:
    system = cube(result.frame("totals"), None, "usd_per_mwh")[1][:, 0]
    zones: list[str] = []
    zonal = np.zeros((0, system.shape[1]))
    if "prices" in result.tables:
        zones, by_scenario = cube(result.frame("prices"), "zone", "usd_per_mwh")
        zonal = mean(result, by_scenario)
    has_spread = len(zones) > 1 and not np.allclose(zonal, zonal[0], atol=0.005)
    figure, panels = new_figure(1, 1 + has_spread, (WIDTH_IN, 3.9), share_y=True)
    edges, panel = hour_edges(system.shape[1]), panels[0]
    line = panel.stairs(mean(result, system), edges, baseline=None, color=INK, linewidth=1.8, zorder=3)
    entries: list[tuple[Any, str]] = [(line, "system")]
    if len(system) > 1:
        band = panel.stairs(
            system.max(axis=0), edges, baseline=system.min(axis=0), fill=True, color="#D6EAF7"
        )
        entries = [(line, "system, mean"), (band, "range over scenarios")]
    panel.set_title("Weighted by load", fontsize=10)
    if has_spread:
        curves = list(zip(zones, zonal, strict=True))
        if len(curves) > len(LINE_COLOURS) - 1:
            curves = [("cheapest zone", zonal.min(axis=0)), ("dearest zone", zonal.max(axis=0))]
        colours = [colour for colour in LINE_COLOURS if colour != INK] + ["#7A5C3E"]
        for (name, price), colour in zip(curves, colours, strict=False):
            entries.append((panels[1].stairs(price, edges, baseline=None, color=colour, linewidth=1.3), name))
        panels[1].set_title("By zone" + ", mean of the scenarios" * (len(system) > 1), fontsize=10)
    usual, y_label = max(float(np.median(np.abs(system))), 1.0), r"\$/MWh"
    if max(np.abs(system).max(), np.abs(zonal).max(initial=0)) > _SPIKE_RATIO * usual:
        linear = 10 ** np.ceil(np.log10(usual))
        panel.set_yscale("symlog", linthresh=linear)
        panel.yaxis.set_major_locator(FixedLocator(_spike_ticks(linear, np.ptp(panel.get_ylim()))))
        y_label += f", logarithmic beyond {linear:,.0f}"
    for own in panels:
        own.use_sticky_edges = False
        label_hours(own, system.shape[1], y_label if own is panel else "")
    legend_below(figure, entries)
    return figure


def _spike_ticks(linear: float, span: float) -> list[float]:
    """Halves of the linear part, then powers of ten, with 3 times each where they are few."""
    decades = linear * 10.0 ** np.arange(np.ceil(np.log10(max(span / linear, 1))) + 1)
    sizes = [linear / 2, *decades, *(3 * decades if len(decades) <= 3 else ())]
    return sorted([0.0, *sizes, *(-size for size in sizes)])


def congestion_figure(result: Result) -> Figure:
    by_hour = result.frame("congestion").pivot(index="line", columns="hour", values="probability")
    hours = range(1, result.frame("totals")["hour"].max() + 1)
    worst = by_hour.sum(axis=1).nlargest(_MOST_LINES).index
    shown = by_hour.reindex(index=worst, columns=hours).fillna(0)
    figure, image = heat_map(shown.to_numpy(), list(worst), cmap="Oranges", vmin=0, vmax=1)
    figure.colorbar(image, label="Probability", format=PercentFormatter(1), aspect=12, pad=0.02)
    return figure


def storage_figure(result: Result) -> Figure:
    names, mwh = cube(result.frame("stores"), "name", "stored_mwh")
    if len(names) > len(LINE_COLOURS):
        names, mwh = ["all stores"], mwh.sum(axis=1, keepdims=True)
    figure, (panel,) = new_figure(size_in=(WIDTH_IN, 3.4))
    hours, entries = np.arange(1, mwh.shape[2] + 1), []
    for own, name, colour in zip(mwh.swapaxes(0, 1), names, LINE_COLOURS, strict=False):
        panel.fill_between(hours, own.min(axis=0), own.max(axis=0), color=colour, alpha=0.15, linewidth=0)
        entries.append((panel.plot(hours, mean(result, own), ".-", color=colour)[0], name))
    label_hours(panel, len(hours), "MWh at the end of the hour")
    legend_below(figure, entries)
    return figure
