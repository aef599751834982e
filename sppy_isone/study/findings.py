"""Judges the three findings of the paper's section VII from a study's numbers."""

import math
from collections.abc import Iterator, Sequence
from itertools import combinations, product
from typing import TypeAlias

import pandas as pd

from sppy_isone.study.curves import Curve, Point, curve_of
from sppy_isone.study.experiment_plan import Study
from sppy_isone.study.records import Row
from sppy_isone.study.savings import ALL_DAYS_MEASURE, PAPER_MEASURE
from sppy_isone.study.variants import IN_SAMPLE, OUT_OF_SAMPLE

HOLDS, FAILS, UNDECIDED = "holds", "does not hold", "undecided"
U_SHAPE = "The saving is U-shaped in the reserve"
RISING_RESERVE = "The best reserve rises with wind"
POSITIVE_SAVING = "The saving stays positive"

Judgement: TypeAlias = tuple[str, str]
"""A verdict, and the evidence in words."""


def resolution_percent(solves: pd.DataFrame) -> float:
    """The least difference in saving that counts: two plans may each be off by the largest gap."""
    return max(200 * float(solves.gap.fillna(0).max()), 1e-6)


def finding_rows(
    study: Study, savings: pd.DataFrame, held_out: pd.DataFrame, solves: pd.DataFrame
) -> Iterator[Row]:
    samples = {IN_SAMPLE: savings, OUT_OF_SAMPLE: held_out}
    # Only the solves that the savings rest on.
    compared = {c.stochastic.name for e in study.experiments for c in (e.paper, *e.held_out)}
    resolution = resolution_percent(solves[solves.trial.isin(compared)])
    for sample, measure in product(samples, (PAPER_MEASURE, ALL_DAYS_MEASURE)):
        if samples[sample].empty:
            continue
        curves = [curve_of(experiment.case, samples[sample], measure) for experiment in study.experiments]
        judgements = {
            U_SHAPE: _for_all(curves, [u_shape(curve, resolution) for curve in curves]),
            RISING_RESERVE: rising_reserve(curves),
            POSITIVE_SAVING: _for_all(curves, [positive_saving(curve, resolution) for curve in curves]),
        }
        for finding, (verdict, evidence) in judgements.items():
            yield {
                "sample": sample,
                "measure": measure,
                "finding": finding,
                "verdict": verdict,
                "evidence": evidence,
                "resolution_percent": resolution,
            }


def _for_all(curves: Sequence[Curve], judgements: Sequence[Judgement]) -> Judgement:
    """The paper claims each finding for every penetration, so one exception refutes it."""
    verdict = min((verdict for verdict, _ in judgements), key=(FAILS, UNDECIDED, HOLDS).index)
    lines = (
        f"{curve.case.name} ({own}): {evidence}."
        for curve, (own, evidence) in zip(curves, judgements, strict=True)
    )
    return verdict, "\n".join(lines)


def u_shape(curve: Curve, resolution: float) -> Judgement:
    if len(curve.points) < 3:
        return UNDECIDED, "fewer than three reserve levels were run and feasible"
    first, best, last = curve.points[0], curve.best, curve.points[-1]
    if curve.edge:
        other = first if curve.edge == "upper" else last
        return FAILS, (
            f"the least saving, {_at(best)}, lies at the {curve.edge} edge of the range, "
            f"against {_at(other)}; no U shows within this range"
        )
    course = f"the saving falls from {_at(first)} to {_at(best)}, then rises to {_at(last)}"
    if min(first.saving_percent, last.saving_percent) - best.saving_percent <= resolution:
        return UNDECIDED, f"{course}, but one side is within what the solver gaps allow"
    return HOLDS, course


def positive_saving(curve: Curve, resolution: float) -> Judgement:
    if not curve.points:
        return UNDECIDED, "no reserve level is feasible"
    best = curve.best
    evidence = f"the least saving is {_at(best)}"
    if curve.edge and len(curve.points) > 1:
        evidence += f", the {curve.edge} edge of the range"
    if abs(best.saving_percent) <= resolution:
        return UNDECIDED, f"{evidence}, which is no further from zero than the solver gaps allow"
    if math.isnan(best.low_percent):
        return HOLDS if best.saving_percent > 0 else FAILS, evidence
    if any(point.high_percent < 0 and point.saving_percent < -resolution for point in curve.points):
        return FAILS, f"{evidence}, and at least one level's interval lies wholly below zero"
    unsure = sum(point.low_percent <= 0 for point in curve.points)
    if unsure:
        return UNDECIDED, f"{evidence}; the interval reaches zero at {unsure} of {len(curve.points)} levels"
    return HOLDS, f"{evidence}, and every level's interval lies above zero"


def rising_reserve(curves: Sequence[Curve]) -> Judgement:
    known = [
        (wind, curve)
        for curve in curves
        if (wind := curve.case.wind_penetration_percent) is not None and len(curve.points) > 1
    ]
    known.sort(key=lambda pair: pair[0])
    pairs = [(less, more) for (low, less), (high, more) in combinations(known, 2) if low < high]
    if not pairs:
        return UNDECIDED, "This needs cases at two wind penetrations, each with two feasible reserve levels."
    lines = [
        f"{curve.case.name} ({wind:.3g}% wind): {curve.best.reserve_mw:,} MW, "
        f"{curve.best.reserve_percent:.1f}% of peak net load"
        + (f", at the {curve.edge} edge of the range." if curve.edge else ".")
        for wind, curve in known
    ]
    rises_mw = [more.best.reserve_mw - less.best.reserve_mw for less, more in pairs]
    # A best reserve at an edge may lie beyond it, which could undo a rise or a fall.
    if any(
        rise < 0 and more.edge != "upper" and less.edge != "lower"
        for rise, (less, more) in zip(rises_mw, pairs, strict=True)
    ):
        return FAILS, "\n".join([*lines, "It falls from one penetration to a higher one."])
    if min(rises_mw) > 0 and not any(less.edge == "upper" or more.edge == "lower" for less, more in pairs):
        return HOLDS, "\n".join(lines)
    trend = "It never falls, but the" if min(rises_mw) == 0 < max(rises_mw) else "The"
    return UNDECIDED, "\n".join([*lines, f"{trend} levels tried do not separate every penetration."])


def _at(point: Point) -> str:
    has_interval = not math.isnan(point.low_percent)
    interval = f" (interval {point.low_percent:.2f} to {point.high_percent:.2f})" if has_interval else ""
    return f"{point.saving_percent:.2f}%{interval} at {point.reserve_mw:,} MW"
