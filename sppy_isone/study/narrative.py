"""A study's results beyond the paper's three findings, in words. Each function gives a list of sentences."""

import math
from typing import Any

import pandas as pd

from sppy_isone.notices import dollars
from sppy_isone.study.curves import curve_of
from sppy_isone.study.experiment_plan import ExperimentPlan, Study
from sppy_isone.study.records import INFEASIBLE
from sppy_isone.study.result import StudyResult
from sppy_isone.study.savings import ALL_DAYS_MEASURE, PAPER_MEASURE

STAND_IN = "The built-in system is a stand-in, generated from summary figures: not the published data."


def narrative(study: Study, result: StudyResult) -> dict[str, list[str]]:
    experiments = study.experiments
    return {
        "cautions": _cautions(study, result),
        "all_days": [line for e in experiments for line in _all_days(e, result.savings)],
        "information": list(map(_information, _rows(result.information))),
        "out_of_sample": [line for e in experiments if e.pool for line in _out_of_sample(e, result)],
        "scenarios_kept": [_kept(rows) for rows in _groups(result.scenarios_kept, "case") if len(rows) > 1],
        "frontier": [_frontier(rows) for rows in _groups(result.frontier, "case", "sample") if len(rows) > 1],
        "optimality_gap": [_optimality(row, study.design.confidence) for row in _rows(result.optimality_gap)],
        "solves": [_solves(study, result.solves)],
    }


def _change(usd: float) -> str:
    return f"+{dollars(usd)}" if usd >= 0.5 else dollars(usd)


def _percent(value: float) -> str:
    return f"{value:z.2f}%" if math.isfinite(value) else "n/a"


def _rows(frame: pd.DataFrame) -> list[Any]:
    return list(frame.itertuples(index=False))


def _groups(frame: pd.DataFrame, *keys: str) -> list[list[Any]]:
    return [] if frame.empty else [_rows(rows) for _, rows in frame.groupby(list(keys), sort=False)]


def _cautions(study: Study, result: StudyResult) -> list[str]:
    lines = [STAND_IN] if any(experiment.case.stand_in for experiment in study.experiments) else []
    if one_day := [experiment.case.name for experiment in study.experiments if experiment.days == 1]:
        lines.append(
            f"One day was run for {', '.join(one_day)}, so (33) scores day 1, not the paper's day 2."
        )
    if longer := [experiment.case.name for experiment in study.experiments if experiment.days > 2]:
        lines.append(
            f"More than two days were run for {', '.join(longer)}, and the paper's saving (34) scores day 2 "
            "alone. For the whole period, read the saving over all days."
        )
    if stopped := int((~result.solves.status.isin(["converged", INFEASIBLE])).sum()):
        lines.append(f"{stopped} solve(s) stopped at a limit before they reached the gap asked for.")
    for sample, savings in (("", result.savings), (" out of sample", result.held_out_savings)):
        for rows in _groups(savings[savings.status == INFEASIBLE], "case"):
            levels = ", ".join(str(row.reserve_mw) for row in rows)
            lines.append(f"{rows[0].case}{sample} has an infeasible day at a reserve of {levels} MW.")
    if risk := study.settings.risk:
        lines.append(
            f"The stochastic policy puts a weight of {risk.weight:g} on CVaR at level {risk.level:g}."
        )
    if apart := [e.case.name for e in study.experiments if e.two_stage is not e.paper.stochastic]:
        lines.append(
            f"For {', '.join(apart)}, VSS, EVPI and any optimality gap are of day 1 planned as real time "
            "runs it: with no look-ahead, and with reserve products spent before load is shed."
        )
    if any(experiment.case.demand_bids for experiment in study.experiments):
        lines.append("Savings compare costs alone, without the worth of the demand bids that were served.")
    return lines


def _all_days(experiment: ExperimentPlan, savings: pd.DataFrame) -> list[str]:
    paper, all_days = (curve_of(experiment.case, savings, m) for m in (PAPER_MEASURE, ALL_DAYS_MEASURE))
    if experiment.days == 1 or not (paper.points and all_days.points):
        return []
    row = _row_at(savings, experiment, paper.best.reserve_mw)
    later_usd = row.all_days_saving_usd - row.first_day_saving_usd
    return [
        f"{row.case}: at {row.reserve_mw:,} MW, where day 2's saving (34) is least "
        f"({_percent(paper.best.saving_percent)}), "
        f"the stochastic policy saves {dollars(row.first_day_saving_usd)} on day 1 and "
        f"{dollars(later_usd)} after it: {_percent(row.all_days_saving_percent)} over all {experiment.days} "
        f"days. That saving is least at {all_days.best.reserve_mw:,} MW "
        f"({_percent(all_days.best.saving_percent)})."
    ]


def _row_at(savings: pd.DataFrame, experiment: ExperimentPlan, reserve_mw: int) -> Any:
    return _rows(savings[(savings["case"] == experiment.case.name) & (savings.reserve_mw == reserve_mw)])[0]


def _information(row: Any) -> str:
    line = (
        f"{row.case}: the stochastic plan's first day is expected to cost {dollars(row.stochastic_usd)}. "
        f"The value of the stochastic solution is {dollars(row.vss_usd)} ({_percent(row.vss_percent)}), "
        f"and that of perfect information {dollars(row.evpi_usd)} ({_percent(row.evpi_percent)})."
    )
    if pd.isna(row.best_reserve_mw):
        return line
    return (
        f"{line} Against that day's best reserve, {row.best_reserve_mw:,} MW, the plan saves "
        f"{dollars(row.over_best_reserve_usd)} ({_percent(row.over_best_reserve_percent)})."
    )


def _out_of_sample(experiment: ExperimentPlan, result: StudyResult) -> list[str]:
    """The reserve is chosen in sample, as an operator would have to. The held-out best needs hindsight."""
    curve = curve_of(experiment.case, result.savings, ALL_DAYS_MEASURE)
    if not curve.points:
        return []
    row = _row_at(result.held_out_savings, experiment, curve.best.reserve_mw)
    costs = result.held_out_costs[result.held_out_costs["case"] == row.case]
    stochastic, deterministic = costs[costs.policy == "stochastic"], costs[costs.reserve_mw == row.reserve_mw]
    shed = [f"{rows.truth[rows.shed_mwh > 0].nunique()}" for rows in (stochastic, deterministic)]
    return [
        f"{row.case}: at {row.reserve_mw:,} MW, the best reserve in sample, the saving in expected cost is "
        f"{_percent(curve.best.saving_percent)} in sample and {_percent(row.all_days_saving_percent)} out of "
        f"sample (interval {_percent(row.all_days_saving_low_percent)} to "
        f"{_percent(row.all_days_saving_high_percent)}). Of {costs.truth.nunique()} held-out scenarios, the "
        f"stochastic policy sheds load in {shed[0]} and the deterministic one in {shed[1]}."
    ]


def _kept(rows: list[Any]) -> str:
    excesses = ", ".join(f"{_percent(row.excess_percent)} with {row.kept}" for row in rows[:-1])
    most = rows[-1]
    return (
        f"{most.case}: with {most.kept} scenarios kept, the first day is planned to cost "
        f"{dollars(most.planned_usd)} and costs {dollars(most.expected_usd)} out of sample. "
        f"With fewer, that cost is higher by {excesses}."
    )


def _frontier(rows: list[Any]) -> str:
    first, last = rows[0], rows[-1]
    return (
        f"{first.case}, {first.sample}: raising the CVaR weight from {first.cvar_weight:g} to "
        f"{last.cvar_weight:g} changes the first day's expected cost by "
        f"{_change(last.expected_usd - first.expected_usd)} and its tail cost by "
        f"{_change(last.tail_usd - first.tail_usd)}."
    )


def _optimality(row: Any, confidence: float) -> str:
    return (
        f"{row.case}: with {100 * confidence:g}% confidence, the case's first-day plan costs at most "
        f"{dollars(row.gap_high_usd)} ({_percent(row.gap_high_percent)}) more on the whole pool than the "
        f"best plan for it. The mean over {row.batches} batches of {row.batch_size} is "
        f"{dollars(row.gap_usd)} ({_percent(row.gap_percent)})."
    )


def _solves(study: Study, solves: pd.DataFrame) -> str:
    feasible = solves[solves.status != INFEASIBLE]
    certified = int((feasible.status == "converged").sum())
    line = f"{certified} of {len(feasible)} solves are certified to {100 * study.settings.target_gap:g}%"
    if len(feasible):
        line += f"; the largest gap is {100 * feasible.gap.max():.4f}%"
    infeasible = len(solves) - len(feasible)
    return f"{line}. {infeasible} more are infeasible." if infeasible else f"{line}."
