"""Judges the three findings of the paper's section VII from a study's numbers.

Both "holds" and "does not hold" need evidence: a difference beyond the solver gaps and, out of sample,
beyond the intervals, at enough reserve levels. Anything less is undecided.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import combinations, product
from typing import TypeAlias

import pandas as pd

from sppy_isone.study.curves import Curve, Point, curve_of
from sppy_isone.study.experiment_plan import Study
from sppy_isone.study.records import Row
from sppy_isone.study.savings import ALL_DAYS_MEASURE, PAPER_MEASURE, days_covered
from sppy_isone.study.variants import IN_SAMPLE, OUT_OF_SAMPLE

HOLDS, FAILS, UNDECIDED = "holds", "does not hold", "undecided"
U_SHAPE = "The saving is U-shaped in the reserve"
RISING_RESERVE = "The best reserve rises with wind"
POSITIVE_SAVING = "The saving stays positive"
_FEWEST_LEVELS = 3
"""To judge the shape of a curve, or that all of it lies above zero."""
_NO_INTERVAL = "the held-out scenarios form one block, which gives no interval"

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
            RISING_RESERVE: rising_reserve(curves, resolution),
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
                "covers": days_covered(study, measure),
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
    if len(curve.points) < _FEWEST_LEVELS:
        return UNDECIDED, _too_few(curve)
    first, best, last = curve.points[0], curve.best, curve.points[-1]
    near_best = curve.near_best(resolution)
    if not curve.edge:
        course = f"the saving falls from {_at(first)} to {_at(best)}, then rises to {_at(last)}"
        if first in near_best or last in near_best:
            return UNDECIDED, f"{course}, but one side is within {_uncertainty(curve)}"
        return HOLDS, course
    evidence = f"the least saving, {_at(best)}, lies at the {curve.edge} edge of the range"
    if rivals := [point for point in near_best if point not in (first, last)]:
        rival = min(rivals, key=lambda point: point.saving_percent)
        return UNDECIDED, f"{evidence}, but its difference from {_at(rival)} is within {_uncertainty(curve)}"
    if _is_poorly_covered(curve, near_best):
        return UNDECIDED, f"{evidence}, but {_levels_known(curve)}"
    other = first if curve.edge == "upper" else last
    return FAILS, f"{evidence}, against {_at(other)}; no U shows within this range"


def positive_saving(curve: Curve, resolution: float) -> Judgement:
    """One level that is clearly below zero refutes it. To hold, it needs the curve around its least value."""
    if not curve.points:
        return UNDECIDED, _too_few(curve)
    best = curve.best
    evidence = f"the least saving is {_at(best)}"
    if curve.edge and len(curve.points) > 1:
        evidence += f", the {curve.edge} edge of the range"
    if abs(best.saving_percent) <= resolution:
        return UNDECIDED, f"{evidence}, which is no further from zero than the solver gaps allow"
    if curve.lacks_intervals:
        return UNDECIDED, f"{evidence}, but {_NO_INTERVAL}"
    if not curve.is_held_out and best.saving_percent < 0:
        return FAILS, evidence
    if any(point.high_percent < 0 and point.saving_percent < -resolution for point in curve.points):
        return FAILS, f"{evidence}, and at least one level's interval lies wholly below zero"
    if unsure := sum(point.low_percent <= 0 for point in curve.points):
        return UNDECIDED, f"{evidence}; the interval reaches zero at {unsure} of {len(curve.points)} levels"
    if len(curve.points) < _FEWEST_LEVELS:
        return UNDECIDED, f"{evidence}, but {_too_few(curve)}"
    if _is_poorly_covered(curve, curve.near_best(resolution)):
        return UNDECIDED, f"{evidence}, but {_levels_known(curve)}"
    evidence += ", and every level's interval lies above zero" if curve.is_held_out else ""
    return HOLDS, evidence + (f"; {_levels_known(curve)}" if curve.missing_mw else "")


def rising_reserve(curves: Sequence[Curve], resolution: float) -> Judgement:
    known = [
        (wind, curve)
        for curve in curves
        if (wind := curve.case.wind_penetration_percent) is not None and len(curve.points) > 1
    ]
    known.sort(key=lambda pair: pair[0])
    spans = [(wind, _best_span_mw(curve, resolution)) for wind, curve in known]
    pairs = [(less, more) for (low, less), (high, more) in combinations(spans, 2) if low < high]
    if not pairs:
        return UNDECIDED, "This needs cases at two wind penetrations, each with two feasible reserve levels."
    lines = [_best_in_words(wind, curve, resolution) for wind, curve in known]
    if any(max(more) < min(less) for less, more in pairs):
        return FAILS, "\n".join([*lines, "It falls from one penetration to a higher one."])
    left_out = [
        c.case.name for c in curves if c.case.wind_penetration_percent is not None and len(c.points) < 2
    ]
    if left_out:
        return UNDECIDED, "\n".join([*lines, f"{', '.join(left_out)}: fewer than two levels have a saving."])
    if all(max(less) < min(more) for less, more in pairs):
        return HOLDS, "\n".join(lines)
    return UNDECIDED, "\n".join([*lines, "The levels tried do not separate every penetration."])


def _best_span_mw(curve: Curve, resolution: float) -> tuple[float, float]:
    """Where the best reserve may lie. If it may be at an edge of the range, it may be beyond that edge."""
    near_best = curve.near_best(resolution)
    return (
        -math.inf if near_best[0] is curve.points[0] else near_best[0].reserve_mw,
        math.inf if near_best[-1] is curve.points[-1] else near_best[-1].reserve_mw,
    )


def _best_in_words(wind: float, curve: Curve, resolution: float) -> str:
    best, near_best = curve.best, curve.near_best(resolution)
    words = f"{curve.case.name} ({wind:.3g}% wind): {best.reserve_mw:,} MW"
    words += f", {best.reserve_percent:.1f}% of peak net load" if math.isfinite(best.reserve_percent) else ""
    words += f", at the {curve.edge} edge of the range" if curve.edge else ""
    if len(near_best) > 1:
        span = f"{near_best[0].reserve_mw:,} to {near_best[-1].reserve_mw:,} MW"
        words += f"; levels from {span} are within {_uncertainty(curve)}"
    return f"{words}."


def _is_poorly_covered(curve: Curve, near_best: Sequence[Point]) -> bool:
    return len(curve.missing_mw) > len(curve.points) or any(map(curve.borders_missing, near_best))


def _levels_known(curve: Curve) -> str:
    count = len(curve.points) + len(curve.missing_mw)
    return f"{len(curve.missing_mw)} of the {count} reserve levels are infeasible or have no saving"


def _too_few(curve: Curve) -> str:
    words = "fewer than three reserve levels have a saving"
    return f"{words} ({_levels_known(curve)})" if curve.missing_mw else words


def _uncertainty(curve: Curve) -> str:
    if curve.lacks_intervals:
        return f"an unknown sampling error, since {_NO_INTERVAL}"
    return f"what the solver gaps{' and the intervals' if curve.is_held_out else ''} allow"


def _at(point: Point) -> str:
    has_interval = not math.isnan(point.low_percent)
    interval = f" (interval {point.low_percent:.2f} to {point.high_percent:.2f})" if has_interval else ""
    return f"{point.saving_percent:.2f}%{interval} at {point.reserve_mw:,} MW"
