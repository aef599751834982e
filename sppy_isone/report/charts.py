"""The charts that all commands draw. Each takes a labelled frame, whose columns name the legend's entries.

In a chart of steps, the rows are equal spans of time that fill the panel from left to right.
"""

from collections.abc import Iterable, Mapping, Sequence
from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FixedLocator

from sppy_isone.report.canvas import entry, hour_axis, new_figure, short, tick_label
from sppy_isone.report.colours import GREY, INK, LINE_COLOURS, RED, SKY, fuel_colours

_NOISE_MW = 1e-6
_MOST_FUELS = 12
MOST_NAMED_ROWS = 100
_SPIKE_RATIO = 10
"""A price this many times the usual one would flatten the rest on a linear axis."""


def steps(panel: Axes, frame: pd.DataFrame, colours: Iterable[str] = LINE_COLOURS, **look: Any) -> None:
    """Draws a line of steps for each column. Lines often coincide, so each is thinner than the one below."""
    widths = np.linspace(1.1 + 0.3 * frame.shape[1], 1.0, frame.shape[1])
    for (name, values), colour, width in zip(frame.items(), cycle(colours), widths):
        style = {"color": colour, "linewidth": width, "label": entry(name)} | look
        panel.stairs(values.to_numpy(float), _edges(panel, frame), baseline=None, **style)


def area(panel: Axes, low: Any, high: Any, name: str, **look: Any) -> None:
    """Fills the space between two lines of steps."""
    edges, low = _edges(panel, high), np.asarray(low)
    panel.stairs(np.asarray(high), edges, baseline=low, fill=True, linewidth=0, label=entry(name), **look)


def _edges(panel: Axes, rows: Any) -> np.ndarray:
    return np.linspace(*panel.get_xlim(), len(rows) + 1)


def lines(
    panel: Axes,
    frame: pd.DataFrame,
    colours: Iterable[str] = LINE_COLOURS,
    band: Sequence[pd.DataFrame] = (),
    **look: Any,
) -> None:
    """Draws each column against the index. `band` is two like frames: the ends of a range or an interval."""
    x = frame.index.to_numpy(float)
    for place, ((name, values), colour) in enumerate(zip(frame.items(), cycle(colours))):
        panel.plot(x, values.to_numpy(float), color=colour, markersize=4, label=entry(name), **look)
        if band:
            low, high = (end.iloc[:, place].to_numpy(float) for end in band)
            panel.fill_between(x, low, high, color=colour, alpha=0.15, linewidth=0)


def dispatch(panel: Axes, fuel_mw: pd.DataFrame, totals: pd.DataFrame) -> None:
    """Stacks output by fuel against load. Several columns may have one fuel.

    `totals` has the system's `demand_mw` and `shed_mw`, and its zones' own `wind_mw` and `curtailed_mw`.
    """
    wind_mw = (totals["wind_mw"] - totals["curtailed_mw"]).rename("wind")
    given_mw = pd.concat([fuel_mw.clip(lower=0), wind_mw], axis=1).T.groupby(level=0).sum().T
    named = given_mw.sum().nlargest(_MOST_FUELS).index
    colours = fuel_colours(given_mw.columns)
    hatched = {"facecolor": "white", "hatch": "//////"}
    layers: list[tuple[str, pd.Series, dict[str, Any]]] = [
        *((f, given_mw[f], {"color": colour}) for f, colour in colours.items() if f in named),
        ("all other fuels", given_mw.drop(columns=named).sum(axis=1), {"color": "#DDD5C7"}),
        ("shed load", totals["shed_mw"], hatched | {"edgecolor": RED}),
        ("curtailed wind", totals["curtailed_mw"], hatched | {"edgecolor": SKY}),
    ]
    top_mw = np.zeros(len(totals))
    for name, mw, look in layers:
        if mw.max() > _NOISE_MW:
            area(panel, top_mw, top_mw := top_mw + mw.to_numpy(), name, **look)
    if (taken_mw := fuel_mw.clip(upper=0).sum(axis=1)).min() < -_NOISE_MW:
        area(panel, 0, taken_mw, "charging, flexible load", color="#CCCCCC")
    steps(panel, totals["demand_mw"].to_frame("load"), [INK])


def zone_prices(panel: Axes, prices: pd.DataFrame) -> None:
    """Draws each zone's price, or their range where there are too many to tell apart."""
    lowest, highest = prices.min(axis=1), prices.max(axis=1)
    if prices.shape[1] > 1 and (highest - lowest).max() < 0.005:
        steps(panel, lowest.to_frame("every zone"), [INK])
    elif prices.shape[1] > len(LINE_COLOURS):
        median = prices.median(axis=1)
        steps(panel, pd.DataFrame({"highest zone": highest, "median zone": median, "lowest zone": lowest}))
    else:
        steps(panel, prices)


def price_axis(panel: Axes, *prices: pd.DataFrame, label: str = "Price") -> None:
    """Makes y a price, on a scale that shows these prices' spikes and their usual level alike."""
    sizes = pd.Series(np.concatenate([own.to_numpy(float).ravel() for own in prices])).abs()
    usual, highest, label = max(1.0, sizes.median()), sizes.max(), f"{label}, $/MWh"
    if highest > _SPIKE_RATIO * usual:
        linear = 10 ** np.ceil(np.log10(usual))
        decades = linear * 10.0 ** np.arange(np.ceil(np.log10(highest / linear)) + 1)
        ticks = [linear / 2, *decades, *(3 * decades if len(decades) <= 3 else ())]
        panel.set_yscale("symlog", linthresh=linear)
        panel.yaxis.set_major_locator(FixedLocator(sorted([0.0, *ticks, *np.negative(ticks)])))
        panel.yaxis.set_major_formatter(tick_label)
        panel.autoscale(axis="y")
        label += f"\n(logarithmic beyond {linear:,.0f})"
    panel.set_ylabel(label)


def from_zero(panel: Axes) -> None:
    """Makes y run from 0 to at least 1, so that the solver's noise does not look like an amount."""
    top = max(panel.get_ylim()[1], 1)
    panel.set_ylim(-0.04 * top, top)


def duration(panel: Axes, frame: pd.DataFrame, colours: Iterable[str]) -> None:
    """Draws each column from its highest hour to its lowest."""
    panel.set(xlim=(0, 100), xlabel="Hours with at least this much, %")
    steps(panel, pd.DataFrame(-np.sort(-frame.to_numpy(float), axis=0), columns=frame.columns), colours)


def stored_energy(panel: Axes, mwh: pd.DataFrame, band: Sequence[pd.DataFrame] = ()) -> None:
    hour_axis(panel, len(mwh), mwh.index[0])
    lines(panel, mwh, band=band, marker="o")
    panel.set_ylabel("MWh at the end of the hour")


def few_stores(mwh: pd.DataFrame) -> pd.DataFrame:
    """Returns the stores' sum if they are too many to tell apart."""
    return mwh if mwh.shape[1] <= len(LINE_COLOURS) else mwh.sum(axis=1).to_frame("all stores")


def heat_map(frame: pd.DataFrame, scale: str = "", **look: Any) -> Figure:
    """Returns a figure with a row for each column, by hour. `scale` names a bar of percentages."""
    hours, rows = frame.shape
    figure, (panel,) = new_figure(height_in=1.2 + 0.14 * np.clip(rows, 8, MOST_NAMED_ROWS))
    hour_axis(panel, hours, frame.index[0])
    extent = (*panel.get_xlim(), rows - 0.5, -0.5)
    image = panel.imshow(
        frame.to_numpy(float).T, aspect="auto", interpolation="nearest", extent=extent, **look
    )
    panel.grid(visible=False)
    if rows <= MOST_NAMED_ROWS:
        panel.set_yticks(range(rows), map(short, frame.columns), fontsize=8)
        panel.hlines(np.arange(rows - 1) + 0.5, *panel.get_xlim(), color="white", linewidth=1)
    else:
        panel.set(yticks=[], ylabel=f"{rows:,} in all")
    if scale:
        image.set_clim(0, 100)
        figure.colorbar(image, label=scale, pad=0.02, shrink=min(1.0, 25 / rows + 0.1))
    return figure


def bars(panel: Axes, frame: pd.DataFrame, colours: Iterable[str]) -> None:
    """Draws a group of level bars for each row, with a bar for each column."""
    thickness, places = 0.8 / frame.shape[1], np.arange(len(frame))
    for place, ((name, values), colour) in enumerate(zip(frame.items(), cycle(colours))):
        panel.barh(
            places - 0.4 + (place + 0.5) * thickness, values, thickness, color=colour, label=entry(name)
        )
    panel.set_yticks(places, map(short, frame.index))
    panel.set_ylim(len(frame) - 0.5, -0.5)
    panel.axvline(0, color=INK, linewidth=0.8)


def cost_parts(panel: Axes, usd: pd.DataFrame, colours: Iterable[str]) -> None:
    """Stacks each row's parts above and below 0, at the x in its index, and marks their sum."""
    x = usd.index.to_numpy(float)
    width, (above, below) = 0.75 * min(np.diff(x), default=1), np.zeros((2, len(x)))
    for (name, part), colour in zip(usd.items(), colours, strict=False):
        own = part.to_numpy(float)
        panel.bar(x, own, width, np.where(own > 0, above, below), color=colour, label=entry(name))
        above, below = above + own.clip(min=0), below + own.clip(max=0)
    lines(panel, usd.sum(axis=1).to_frame("Total"), [INK], marker="o", linestyle="none")
    panel.axhline(0, color=GREY, linewidth=0.8)


def convergence(
    panel: Axes, solves: Mapping[str, pd.DataFrame], looks: Mapping[str, dict[str, Any]], reach: float
) -> None:
    """Draws each solve's cost and bound, from a frame that is as progress.csv.

    A first commitment can cost many times the optimum, which would flatten all that follows. So the panel
    spans only the final values, and those within the share `reach` of the best cost.
    """
    best_usd, shown = min(own["objective"].iloc[-1] for own in solves.values()), []
    for name, progress in solves.items():
        usd = progress[["objective", "bound"]].to_numpy(float)
        panel.step(progress["seconds"], usd[:, 0], where="post", label=entry(name), **looks[name])
        panel.step(progress["seconds"], usd[:, 1], where="post", linestyle="--", **looks[name])
        shown += [*usd[abs(usd - best_usd) <= reach * abs(best_usd)], *usd[-1, np.isfinite(usd[-1])]]
    panel.plot([], [], "--", color=GREY, label="lower bound")
    margin_usd = 0.08 * np.ptp(shown) + 1
    panel.set(
        xlabel="Seconds", ylabel="Objective, $", ylim=(min(shown) - margin_usd, max(shown) + margin_usd)
    )
