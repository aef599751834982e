"""Figures of the plans: their costs, their commitments, and how the solve converged."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator, StrMethodFormatter

from sppy_isone.report.run.canvas import WIDTH_IN, heat_map, label_amounts, legend_below
from sppy_isone.report.run.headline import PART_NAMES, is_number, rival
from sppy_isone.report.run.result import Result, commitment_table
from sppy_isone.report.style import BLUE, GREY, INK, ORANGE, new_figure

_COST = r"Expected cost, \$"
_ON_IN_BOTH = 3
_FEW_UNITS = 20
_FIRST_GAP_SHOWN = 0.25
"""A first commitment can cost many times the optimum, which would flatten all that follows."""


def savings_figure(result: Result) -> Figure:
    summary, best = result.summary, rival(result.summary)
    assert best
    split = best["saving_usd"] if any(map(round, (best.get("saving_usd") or {}).values())) else None
    figure, panels = new_figure(1, 2 if split else 1, (WIDTH_IN, 3.8))
    tried = result.frame("reserve_search").to_dict("records") if "reserve_search" in result.tables else None
    plans = [plan for plan in tried or summary["deterministic"] if is_number(plan["expected_cost"])]
    panel = panels[0]
    for plan in plans:
        levels = [plan["reserve_mw"], plan.get("held_mw", plan["reserve_mw"])]
        (steps,) = panel.plot(levels, [plan["expected_cost"]] * 2, "o-", color=ORANGE, ms=3.5, markevery=[0])
    (ring,) = panel.plot(best["reserve_mw"], best["expected_cost"], "o", color=INK, ms=10, fillstyle="none")
    line = panel.axhline(summary["expected_cost"], color=BLUE)
    panel.set_xlabel("Reserve, MW")
    panel.xaxis.set_major_locator(MaxNLocator(6, integer=True, min_n_ticks=1))
    label_amounts(panel, _COST)
    if split:
        _draw_split(panels[1], split, best["reserve_mw"])
    legend_below(
        figure, [(steps, "deterministic plans"), (ring, "the best of them"), (line, "stochastic plan")]
    )
    return figure


def _draw_split(panel: Axes, saving_usd: dict[str, float], reserve_mw: int) -> None:
    usd = np.round([saving_usd[part] for part in PART_NAMES]) + 0.0
    bars = panel.barh(list(PART_NAMES.values()), usd, color=np.where(usd >= 0, BLUE, ORANGE), height=0.6)
    panel.bar_label(bars, fmt="{:,.0f}", padding=3, fontsize=9)
    panel.axvline(0, color=INK, linewidth=0.8)
    room = 0.3 * max(np.abs(usd).max(), 1)
    panel.set_xlim(min(usd.min(), 0) - room, max(usd.max(), 0) + room)
    panel.invert_yaxis()
    panel.set_xlabel(rf"Saving against {reserve_mw:,} MW, \$")
    panel.xaxis.set_major_locator(MaxNLocator(4))
    panel.xaxis.set_major_formatter(StrMethodFormatter("{x:,.10g}"))


def commitment_figure(result: Result) -> Figure:
    table, other = result.frame("commitment"), rival(result.summary)
    names = table["generator"].unique()
    on = theirs = table["on"].to_numpy().reshape(len(names), -1)
    if other:
        theirs = result.frame(commitment_table(other["reserve_mw"]))["on"].to_numpy().reshape(on.shape)
    states = 2 * on + theirs
    never, always = ~states.any(axis=1), (states == _ON_IN_BOTH).all(axis=1)
    is_hidden = (never | always) & (len(names) > _FEW_UNITS) & (~never & ~always).any()
    shown = np.flatnonzero(~is_hidden)
    shown = shown[np.argsort(-states[shown].sum(axis=1), kind="stable")]
    colours = ["#F4F4F4", ORANGE, BLUE, "#B5BCC2" if other else BLUE]
    figure, _ = heat_map(
        states[shown], list(names[shown]), cmap=ListedColormap(colours), vmin=0, vmax=_ON_IN_BOTH
    )
    if is_hidden.any():
        title = f"Not shown: {always.sum()} unit(s) on all day, and {never.sum()} off all day"
        figure.axes[0].set_title(title, fontsize=9, loc="left")
    meanings = {_ON_IN_BOTH: "on"}
    if other:
        meanings = {
            _ON_IN_BOTH: "on in both",
            2: "stochastic plan only",
            1: f"{other['reserve_mw']:,} MW reserve only",
        }
    legend_below(
        figure, [(Patch(color=colours[state]), text) for state, text in (meanings | {0: "off"}).items()]
    )
    return figure


def convergence_figure(result: Result) -> Figure:
    figure, (panel,) = new_figure(size_in=(WIDTH_IN, 3.4))
    progress, final_usd = result.frame("progress"), result.summary["objective"]
    seconds = [*progress["seconds"], max(result.summary["seconds"], progress["seconds"].max())]
    entries, reach_usd = [], _FIRST_GAP_SHOWN * abs(final_usd)
    for column, name, colour in (("objective", "best commitment", BLUE), ("bound", "lower bound", GREY)):
        usd = progress[column].to_numpy(dtype=float)
        is_shown = (np.abs(usd - final_usd) <= reach_usd) | (usd == usd[-1])
        usd = np.where(is_shown & np.isfinite(usd), usd, np.nan)
        (line,) = panel.step(seconds, [*usd, usd[-1]], ".-", where="post", color=colour)
        entries.append((line, name))
    panel.set_xlim(left=0)
    panel.set_xlabel("Seconds")
    label_amounts(panel, r"Objective, \$")
    legend_below(figure, entries)
    return figure
