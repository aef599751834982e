"""A study's figures. The first is the paper's figure 8."""

import math
from collections.abc import Sequence
from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from sppy_isone.report import style
from sppy_isone.report.pictures import Picture, add_legend, picture
from sppy_isone.report.study.canvas import case_label, case_panels
from sppy_isone.study.curves import Curve, curve_of
from sppy_isone.study.experiment_plan import Study
from sppy_isone.study.result import StudyResult
from sppy_isone.study.savings import ALL_DAYS_MEASURE, PAPER_MEASURE
from sppy_isone.study.summary import expected_costs
from sppy_isone.system.case import Case

_RESERVE_SHARE = "Reserve, % of peak net load"
_KINDS = {
    "start_up_usd": ("Start-up", style.BLUE),
    "no_load_usd": ("No-load", style.SKY),
    "shutdown_usd": ("Shut-down", style.GREEN),
    "dispatch_usd": ("Dispatch", style.ORANGE),
    "penalty_usd": ("Penalty", style.RED),
    "other_usd": ("Other", style.GREY),
}
_RING: dict[str, Any] = {"marker": "o", "markersize": 12, "markerfacecolor": "none", "linestyle": "none"}


def draw_figures(study: Study, result: StudyResult) -> dict[str, Picture]:
    cases = [experiment.case for experiment in study.experiments]
    figures = {}
    if study.design.reserves_mw:
        expected = expected_costs(result.costs)
        figures["savings"] = _savings(cases, result.savings)
        figures["measures"] = _measures(cases, result.savings)
        figures["costs"] = _costs(cases, expected)
        figures["imbalance"] = _imbalance(cases, expected)
    if not result.held_out_savings.empty:
        figures["held_out_savings"] = _held_out(cases, result)
    if not result.scenarios_kept.empty:
        figures["scenarios_kept"] = _scenarios_kept(cases, result.scenarios_kept)
    if not result.frontier.empty:
        figures["frontier"] = _frontier(cases, result.frontier)
    is_stand_in = any(case.stand_in for case in cases)
    return {name: picture(figure, is_stand_in) for name, figure in figures.items()}


def _savings(cases: Sequence[Case], savings: pd.DataFrame) -> Figure:
    figure, (panel,) = style.new_figure(size_in=(8.5, 4.8))
    handles = [
        _draw_curve(panel, curve_of(case, savings, PAPER_MEASURE), colour, marker=marker)
        for case, colour, marker in zip(cases, cycle(style.PALETTE[:6]), cycle("os^Dv"))
    ]
    days = " or ".join(map(str, sorted(set(savings.scored_day))))
    panel.set(xlabel=_RESERVE_SHARE, ylabel=f"Expected saving on day {days}, %")
    panel.set_title("Saving of stochastic over deterministic commitment", fontsize=11, color=style.INK)
    panel.legend(
        [*handles, Line2D([], [], color=style.INK, **_RING)],
        [*map(case_label, cases), "Best reserve"],
        frameon=False,
        fontsize=9,
    )
    return figure


def _draw_curve(panel: Axes, curve: Curve, colour: str, label: str = "", marker: str = "o") -> Line2D:
    points = curve.points
    shares = [point.reserve_percent for point in points]
    panel.axhline(0, color=style.GREY, linewidth=0.8, zorder=1)
    savings = [point.saving_percent for point in points]
    (line,) = panel.plot(shares, savings, color=colour, marker=marker, markersize=4, label=label)
    if points:
        panel.plot(curve.best.reserve_percent, curve.best.saving_percent, color=colour, **_RING)
    if points and not math.isnan(points[0].low_percent):
        lows, highs = [point.low_percent for point in points], [point.high_percent for point in points]
        panel.fill_between(shares, lows, highs, color=colour, alpha=0.15, linewidth=0)
    return line


def _measures(cases: Sequence[Case], savings: pd.DataFrame) -> Figure:
    figure, panels = case_panels(cases, _RESERVE_SHARE, ["Saving, %"])
    for case, (panel,) in zip(cases, panels, strict=True):
        _draw_curve(panel, curve_of(case, savings, PAPER_MEASURE), style.BLUE, "The paper's saving (34)")
        all_days = curve_of(case, savings, ALL_DAYS_MEASURE)
        _draw_curve(panel, all_days, style.RED, "Saving in expected cost, all days", "s")
    add_legend(figure)
    return figure


def _held_out(cases: Sequence[Case], result: StudyResult) -> Figure:
    labels = {PAPER_MEASURE: "The paper's saving (34), %", ALL_DAYS_MEASURE: "Saving in expected cost, %"}
    figure, panels = case_panels(cases, _RESERVE_SHARE, list(labels.values()))
    for case, column in zip(cases, panels, strict=True):
        for panel, measure in zip(column, labels, strict=True):
            _draw_curve(panel, curve_of(case, result.savings, measure), style.BLUE, "In sample")
            held_out = curve_of(case, result.held_out_savings, measure)
            _draw_curve(panel, held_out, style.RED, "Out of sample, with its interval", "s")
    add_legend(figure)
    return figure


def _by_policy(case: Case, expected: pd.DataFrame) -> tuple[pd.Series, pd.DataFrame]:
    """The stochastic policy's row, and those of the feasible reserves."""
    own = expected[expected["case"] == case.name]
    return own[own.policy == "stochastic"].iloc[0], own[own.policy == "deterministic"].dropna()


def _costs(cases: Sequence[Case], expected: pd.DataFrame) -> Figure:
    figure, panels = case_panels(cases, "Reserve, MW", ["Deterministic less stochastic, $1,000"])
    for case, (panel,) in zip(cases, panels, strict=True):
        stochastic, deterministic = _by_policy(case, expected)
        reserves_mw = deterministic.reserve_mw.to_numpy(float)
        width_mw = 0.75 * min(np.diff(reserves_mw), default=1)
        above, below = np.zeros((2, len(reserves_mw)))
        for kind, (name, colour) in _KINDS.items():
            if kind == "other_usd" and not expected[kind].any():
                continue
            extra = np.nan_to_num((deterministic[kind] - stochastic[kind]).to_numpy(float)) / 1000
            panel.bar(
                reserves_mw, extra, width_mw, np.where(extra > 0, above, below), color=colour, label=name
            )
            above, below = above + extra.clip(min=0), below + extra.clip(max=0)
        net = (deterministic.total_usd - stochastic.total_usd) / 1000
        panel.plot(reserves_mw, net, color=style.INK, marker="o", markersize=3, linewidth=1, label="Total")
        panel.axhline(0, color=style.GREY, linewidth=0.8)
        panel.use_sticky_edges = False
    add_legend(figure)
    return figure


def _imbalance(cases: Sequence[Case], expected: pd.DataFrame) -> Figure:
    labels = {"shed_mwh": "Shed load, MWh", "spilled_mwh": "Spilled wind, MWh"}
    if any(case.plants for case in cases):
        labels["curtailed_plant_mwh"] = "Curtailed plants, MWh"
    figure, panels = case_panels(cases, "Reserve, MW", list(labels.values()))
    for case, column in zip(cases, panels, strict=True):
        stochastic, deterministic = _by_policy(case, expected)
        for panel, name in zip(column, labels, strict=True):
            reserves_mw = deterministic.reserve_mw.to_numpy(float)
            panel.plot(reserves_mw, deterministic[name], "o-", color=style.RED, ms=4, label="Deterministic")
            panel.axhline(stochastic[name], color=style.BLUE, linestyle="--", label="Stochastic")
            top = float(np.nanmax([1.0, stochastic[name], *deterministic[name]]))
            panel.set_ylim(-0.05 * top, 1.08 * top)
    add_legend(figure)
    return figure


def _scenarios_kept(cases: Sequence[Case], kept: pd.DataFrame) -> Figure:
    figure, panels = case_panels(cases, "Scenarios kept", ["First-day cost, $1,000"])
    for case, (panel,) in zip(cases, panels, strict=True):
        rows = kept[kept["case"] == case.name]
        panel.plot(rows.kept, rows.planned_usd / 1000, "o-", color=style.BLUE, ms=4, label="As planned")
        label = "Out of sample, with its interval"
        panel.plot(rows.kept, rows.expected_usd / 1000, "s-", color=style.RED, ms=4, label=label)
        limits = rows.expected_low_usd / 1000, rows.expected_high_usd / 1000
        panel.fill_between(rows.kept, *limits, color=style.RED, alpha=0.15, linewidth=0)
        panel.set_xscale("log")
        panel.set_xticks(rows.kept, map(str, rows.kept))
        panel.minorticks_off()
    add_legend(figure)
    return figure


def _frontier(cases: Sequence[Case], frontier: pd.DataFrame) -> Figure:
    samples = list(dict.fromkeys(frontier["sample"]))
    labels = [f"Tail cost {sample}, $1,000" for sample in samples]
    figure, panels = case_panels(cases, style.plain("Expected first-day cost, $1,000"), labels)
    for case, column in zip(cases, panels, strict=True):
        for panel, sample, colour in zip(column, samples, (style.BLUE, style.RED), strict=False):
            rows = frontier[(frontier["case"] == case.name) & (frontier["sample"] == sample)].dropna()
            panel.plot(rows.expected_usd / 1000, rows.tail_usd / 1000, "o-", color=colour, ms=5)
            _label_weights(panel, rows)
            panel.margins(0.18)
            panel.ticklabel_format(useOffset=False, style="plain")
            panel.locator_params(axis="x", nbins=4)
    return figure


def _label_weights(panel: Axes, rows: pd.DataFrame) -> None:
    """Weights whose points nearly coincide share a label."""
    points = rows[["expected_usd", "tail_usd"]].to_numpy(float) / 1000
    labels: dict[int, list[str]] = {}
    for place, weight in enumerate(rows.cvar_weight):
        reach = 0.08 * np.ptp(points, axis=0) + 1e-6
        near = (other for other in labels if (abs(points[other] - points[place]) <= reach).all())
        labels.setdefault(next(near, place), []).append(f"{weight:g}")
    for place, weights in labels.items():
        x, y = points[place]
        panel.annotate(", ".join(weights), (x, y), (5, 5), textcoords="offset points", fontsize=8)
