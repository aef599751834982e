"""The paper's saving (33)-(34), and the saving in expected cost over all days."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from sppy_isone.intervals import Estimate
from sppy_isone.operation.totals import percent
from sppy_isone.study.design import Design
from sppy_isone.study.experiment_plan import ExperimentPlan, Study
from sppy_isone.study.records import INFEASIBLE, Row
from sppy_isone.study.statistics import Sample
from sppy_isone.system.case import Floats, Scenario

PAPER_MEASURE = "expected_saving_percent"
ALL_DAYS_MEASURE = "all_days_saving_percent"
COLUMNS = (
    *("case", "reserve_mw", "reserve_percent", PAPER_MEASURE, ALL_DAYS_MEASURE),
    *("all_days_saving_usd", "first_day_saving_usd", "scored_day", "status"),
)
_WORST_FIRST = (INFEASIBLE, "time_limit", "iteration_limit", "converged")


def interval_columns(measure: str) -> tuple[str, str]:
    name, _, unit = measure.rpartition("_")
    return f"{name}_low_{unit}", f"{name}_high_{unit}"


HELD_OUT_COLUMNS = (*COLUMNS, *interval_columns(PAPER_MEASURE), *interval_columns(ALL_DAYS_MEASURE))


def days_covered(study: Study, measure: str) -> str:
    """The days that a measure covers, such as "day 2 of 7". Where the cases differ, each is named."""

    def covered(experiment: ExperimentPlan) -> str:
        days = experiment.days
        if days == 1:
            return "day 1, the only day run"
        return f"day {experiment.scored_day} of {days}" if measure == PAPER_MEASURE else f"all {days} days"

    by_case = {experiment.case.name: covered(experiment) for experiment in study.experiments}
    if len(set(by_case.values())) == 1:
        return covered(study.experiments[0])
    return "; ".join(f"{days} for {name}" for name, days in by_case.items())


def estimate_cells(measure: str, estimate: Estimate) -> Row:
    return dict(zip((measure, *interval_columns(measure)), estimate, strict=True))


def saving_rows(
    experiment: ExperimentPlan, truths: Sequence[Scenario], costs: pd.DataFrame, design: Design
) -> Iterator[Row]:
    """`costs` are the case's rows for these truths. A saving is empty if it needs an infeasible day."""
    sample = Sample(truths, design.block_days, design.confidence)
    stochastic = costs[costs.policy == "stochastic"]
    stochastic_usd, scored = _totals(stochastic, truths), experiment.scored_day - 1
    for reserve_mw in design.reserves_mw:
        deterministic = costs[costs.reserve_mw == reserve_mw]
        deterministic_usd = _totals(deterministic, truths)
        saved_usd = deterministic_usd - stochastic_usd
        statuses = {s for rows in (stochastic, deterministic) for s in rows.status[rows.probability > 0]}
        each_percent = list(map(_saving_percent, saved_usd[:, scored], deterministic_usd[:, scored]))
        all_days = sample.estimate(100 * saved_usd.sum(axis=1), per=deterministic_usd.sum(axis=1))
        yield {
            "case": experiment.case.name,
            "reserve_mw": reserve_mw,
            "reserve_percent": percent(reserve_mw, max(experiment.case.peak_net_load_mw, 0)),
            **estimate_cells(PAPER_MEASURE, sample.estimate(each_percent)),
            **estimate_cells(ALL_DAYS_MEASURE, all_days),
            "all_days_saving_usd": sample.mean(saved_usd.sum(axis=1)),
            "first_day_saving_usd": sample.mean(saved_usd[:, 0]),
            "scored_day": experiment.scored_day,
            "status": min(statuses, key=_WORST_FIRST.index),
        }


def _saving_percent(saved_usd: float, deterministic_usd: float) -> float:
    """Equation (33). Where both policies cost nothing, nothing is saved."""
    return 0.0 if saved_usd == 0 else percent(saved_usd, deterministic_usd)


def _totals(costs: pd.DataFrame, truths: Sequence[Scenario]) -> Floats:
    """The total costs, by [truth, day]."""
    totals = costs.pivot(index="truth", columns="day", values="total_usd")
    return np.asarray(totals.loc[[truth.name for truth in truths]], dtype=float)
