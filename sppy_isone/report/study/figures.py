"""A study's figures. The first is the paper's figure 8."""

from collections.abc import Mapping, Sequence
from itertools import cycle, product
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from sppy_isone.report import charts
from sppy_isone.report.canvas import finish, new_figure, short
from sppy_isone.report.colours import BLUE, GREEN, GREY, INK, LINE_COLOURS, ORANGE, RED, SKY
from sppy_isone.study.curves import Curve, curve_of
from sppy_isone.study.experiment_plan import Study
from sppy_isone.study.result import StudyResult
from sppy_isone.study.savings import ALL_DAYS_MEASURE, PAPER_MEASURE
from sppy_isone.study.summary import expected_costs
from sppy_isone.system.case import Case

_RESERVE_SHARE = "Reserve, % of peak net load"
_OUT_OF_SAMPLE = "Out of sample, with its interval"
_PARTS = {
    "start_up_usd": "Start-up",
    "no_load_usd": "No-load",
    "shutdown_usd": "Shut-down",
    "dispatch_usd": "Dispatch",
    "penalty_usd": "Penalty",
    "other_usd": "Other",
}
_RING: dict[str, Any] = {"marker": "o", "markersize": 12, "markerfacecolor": "none", "linestyle": "none"}


def draw_figures(study: Study, result: StudyResult) -> dict[str, Figure]:
    cases, figures = [experiment.case for experiment in study.experiments], {}
    if study.design.reserves_mw:
        expected = expected_costs(result.costs)
        figures = {
            "savings": (
                _savings(cases, result.savings),
                "Saving of stochastic over deterministic commitment",
            ),
            "measures": (_measures(cases, result.savings), "Two measures of the saving"),
            "costs": (_costs(cases, expected), "Deterministic less stochastic cost, by part"),
            "imbalance": (_imbalance(cases, expected), "Expected shed load and curtailment"),
        }
    if not result.held_out_savings.empty:
        figures["held_out_savings"] = _held_out(cases, result), "The saving in and out of sample"
    if not result.scenarios_kept.empty:
        figures["scenarios_kept"] = _kept(cases, result.scenarios_kept), "Cost against the scenarios kept"
    if not result.frontier.empty:
        figures["frontier"] = _frontier(cases, result.frontier), "Tail cost against expected cost"
    return {name: finish(*titled, any(case.stand_in for case in cases)) for name, titled in figures.items()}


def _label(case: Case) -> str:
    wind = case.wind_penetration_percent
    return short(case.name) + ("" if wind is None else f" ({wind:.3g}% wind)")


def _panels(
    cases: Sequence[Case], x_label: str, y_labels: Mapping[str, str]
) -> tuple[Figure, list[tuple[Case, str, Axes]]]:
    """Returns a panel for each case and each key of `y_labels`. With several keys, a case has a row."""
    shown = list(product(cases, y_labels))
    figure, panels = new_figure(len(shown), len(y_labels) if len(y_labels) > 1 else 3, height_in=2.9)
    for (case, key), panel in zip(shown, panels, strict=True):
        panel.set(xlabel=x_label, ylabel=y_labels[key])
        panel.set_title(_label(case), fontsize=10)
    return figure, [(*own, panel) for own, panel in zip(shown, panels, strict=True)]


def _draw_curve(panel: Axes, curve: Curve, name: str, colour: str, marker: str = "o") -> None:
    columns = ["reserve_percent", "saving_percent", "low_percent", "high_percent"]
    points = pd.DataFrame(map(vars, curve.points), columns=columns).set_index("reserve_percent")
    band = points[["low_percent"]], points[["high_percent"]]
    panel.axhline(0, color=GREY, linewidth=0.8, zorder=1)
    charts.lines(panel, points["saving_percent"].to_frame(name), [colour], band, marker=marker)
    if curve.points:
        panel.plot(curve.best.reserve_percent, curve.best.saving_percent, color=colour, **_RING)


def _savings(cases: Sequence[Case], savings: pd.DataFrame) -> Figure:
    figure, (panel,) = new_figure(height_in=4.4)
    for case, colour, marker in zip(cases, cycle(LINE_COLOURS), cycle("os^Dv")):
        _draw_curve(panel, curve_of(case, savings, PAPER_MEASURE), _label(case), colour, marker)
    panel.plot([], [], color=INK, label="Best reserve", **_RING)
    days = " or ".join(map(str, sorted(set(savings.scored_day))))
    panel.set(xlabel=_RESERVE_SHARE, ylabel=f"Expected saving on day {days}, %")
    return figure


def _measures(cases: Sequence[Case], savings: pd.DataFrame) -> Figure:
    figure, panels = _panels(cases, _RESERVE_SHARE, {"": "Saving, %"})
    for case, _, panel in panels:
        _draw_curve(panel, curve_of(case, savings, PAPER_MEASURE), "The paper's saving (34)", BLUE)
        all_days = curve_of(case, savings, ALL_DAYS_MEASURE)
        _draw_curve(panel, all_days, "Saving in expected cost, all days", RED, "s")
    return figure


def _held_out(cases: Sequence[Case], result: StudyResult) -> Figure:
    labels = {PAPER_MEASURE: "The paper's saving (34), %", ALL_DAYS_MEASURE: "Saving in expected cost, %"}
    figure, panels = _panels(cases, _RESERVE_SHARE, labels)
    for case, measure, panel in panels:
        _draw_curve(panel, curve_of(case, result.savings, measure), "In sample", BLUE)
        _draw_curve(panel, curve_of(case, result.held_out_savings, measure), _OUT_OF_SAMPLE, RED, "s")
    return figure


def _by_policy(case: Case, expected: pd.DataFrame) -> tuple[pd.Series, pd.DataFrame]:
    """Returns the stochastic policy's row, and those of the feasible reserves by their level."""
    own = expected[expected["case"] == case.name]
    deterministic = own[own.policy == "deterministic"].dropna().set_index("reserve_mw")
    return own[own.policy == "stochastic"].iloc[0], deterministic


def _costs(cases: Sequence[Case], expected: pd.DataFrame) -> Figure:
    figure, panels = _panels(cases, "Reserve, MW", {"": "Extra expected cost, $"})
    parts = [part for part in _PARTS if part != "other_usd" or expected[part].any()]
    for case, _, panel in panels:
        stochastic, deterministic = _by_policy(case, expected)
        extra_usd = (deterministic[parts] - stochastic[parts].astype(float)).fillna(0)
        charts.cost_parts(panel, extra_usd.rename(columns=_PARTS), (BLUE, SKY, GREEN, ORANGE, RED, GREY))
    return figure


def _imbalance(cases: Sequence[Case], expected: pd.DataFrame) -> Figure:
    labels = {"shed_mwh": "Shed load, MWh", "spilled_mwh": "Spilled wind, MWh"}
    if any(case.plants for case in cases):
        labels["curtailed_plant_mwh"] = "Curtailed plants, MWh"
    figure, panels = _panels(cases, "Reserve, MW", labels)
    for case, column, panel in panels:
        stochastic, deterministic = _by_policy(case, expected)
        charts.lines(panel, deterministic[column].to_frame("Deterministic"), [ORANGE], marker="o")
        panel.axhline(stochastic[column], color=BLUE, linestyle="--", label="Stochastic")
        charts.from_zero(panel)
    return figure


def _kept(cases: Sequence[Case], kept: pd.DataFrame) -> Figure:
    figure, panels = _panels(cases, "Scenarios kept", {"": "First-day cost, $"})
    for case, _, panel in panels:
        rows = kept[kept["case"] == case.name].set_index("kept")
        band = rows[["expected_low_usd"]], rows[["expected_high_usd"]]
        charts.lines(panel, rows["planned_usd"].to_frame("As planned"), [BLUE], marker="o")
        charts.lines(panel, rows["expected_usd"].to_frame(_OUT_OF_SAMPLE), [RED], band, marker="s")
        panel.set_xscale("log")
        panel.set_xticks(rows.index, map(str, rows.index))
        panel.minorticks_off()
    return figure


def _frontier(cases: Sequence[Case], frontier: pd.DataFrame) -> Figure:
    labels = {sample: f"Tail cost {sample}, $" for sample in frontier["sample"]}
    figure, panels = _panels(cases, "Expected first-day cost, $", labels)
    for case, sample, panel in panels:
        rows = frontier[(frontier["case"] == case.name) & (frontier["sample"] == sample)].dropna()
        tail_usd = rows.set_index("expected_usd")["tail_usd"].to_frame("A plan, with its CVaR weight")
        charts.lines(panel, tail_usd, marker="o")
        _label_weights(panel, rows)
        panel.margins(0.18)
    return figure


def _label_weights(panel: Axes, rows: pd.DataFrame) -> None:
    """Weights whose points nearly coincide share a label."""
    points = rows[["expected_usd", "tail_usd"]].to_numpy(float)
    labels: dict[int, list[str]] = {}
    for place, weight in enumerate(rows.cvar_weight):
        reach = 0.08 * np.ptp(points, axis=0) + 1e-3
        near = (other for other in labels if (abs(points[other] - points[place]) <= reach).all())
        labels.setdefault(next(near, place), []).append(f"{weight:g}")
    for place, weights in labels.items():
        panel.annotate(
            ", ".join(weights), tuple(points[place]), (5, 5), textcoords="offset points", fontsize=8
        )
