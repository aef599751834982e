"""Figures of the plans: their costs, their commitments, and how the solve converged."""

import pandas as pd
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure

from sppy_isone.report import charts
from sppy_isone.report.canvas import new_figure
from sppy_isone.report.colours import BLUE, GREEN, INK, ORANGE
from sppy_isone.report.run.headline import PART_NAMES, is_number, rival
from sppy_isone.report.run.result import Result, commitment_table

_ON_IN_BOTH = 3
_FEW_UNITS = 20


def savings_figure(result: Result) -> Figure:
    summary, best = result.summary, rival(result.summary)
    assert best
    split_usd = pd.Series(best.get("saving_usd"), dtype=float).rename(PART_NAMES).round() + 0.0
    figure, (panel, *parts) = new_figure(2 if split_usd.any() else 1)
    tried = result.frame("reserve_search").to_dict("records") if "reserve_search" in result.tables else None
    for plan in tried or summary["deterministic"]:
        if is_number(usd := plan["expected_cost"]):
            levels = [plan["reserve_mw"], plan.get("held_mw", plan["reserve_mw"])]
            panel.plot(levels, [usd, usd], "o-", c=ORANGE, ms=3.5, markevery=[0], label="deterministic plans")
    point = best["reserve_mw"], best["expected_cost"]
    panel.plot(*point, "o", color=INK, ms=10, fillstyle="none", label="the best of them")
    panel.axhline(summary["expected_cost"], color=BLUE, label="stochastic plan")
    panel.set(xlabel="Reserve, MW", ylabel="Expected cost, $")
    for panel in parts:
        charts.bars(panel, split_usd.to_frame("saving, by part"), [GREEN])
        panel.bar_label(panel.containers[0], fmt="{:,.0f}", padding=3, fontsize=9)  # type: ignore[arg-type]
        panel.set(xmargin=0.3, xlabel=f"Saving against {best['reserve_mw']:,} MW, $")
    return figure


def commitment_figure(result: Result) -> Figure:
    def statuses(reserve_mw: int | None) -> pd.DataFrame:
        table = result.frame(commitment_table(reserve_mw))
        return table.pivot(index="hour", columns="generator", values="on")[table["generator"].unique()]

    other = rival(result.summary)
    states = 2 * statuses(None) + statuses(other["reserve_mw"] if other else None)
    never, always = ~states.any(), (states == _ON_IN_BOTH).all()
    is_hidden = (never | always) & (len(never) > _FEW_UNITS and not all(never | always))
    shown = states.sum()[~is_hidden].sort_values(ascending=False, kind="stable").index
    colours = ["#F4F4F4", ORANGE, BLUE, "#B5BCC2" if other else BLUE]
    figure = charts.heat_map(states[shown], cmap=ListedColormap(colours), vmin=0, vmax=_ON_IN_BOTH)
    if is_hidden.any():
        title = f"Not shown: {always.sum()} unit(s) on all day, and {never.sum()} off all day"
        figure.axes[0].set_title(title, fontsize=9, loc="left")
    meanings = {_ON_IN_BOTH: "on in both" if other else "on", 0: "off"}
    if other:
        meanings |= {2: "stochastic plan only", 1: f"{other['reserve_mw']:,} MW reserve only"}
    for state, meaning in meanings.items():
        figure.axes[0].fill([], [], color=colours[state], label=meaning)
    return figure


def convergence_figure(result: Result) -> Figure:
    figure, (panel,) = new_figure(height_in=2.8)
    progress, name = result.frame("progress"), "best commitment"
    end = progress.tail(1).assign(seconds=max(result.summary["seconds"], progress["seconds"].max()))
    charts.convergence(panel, {name: pd.concat([progress, end])}, {name: {"c": BLUE, "marker": "."}}, 0.25)
    panel.set_xlim(left=0)
    return figure
