"""How far the case's first-day plan is from the best plan for the whole pool.

The multiple-replications estimator of Mak, Morton and Wood (1999), which mpi-sppy has as
`MMWConfidenceIntervals`. That class solves every batch as an extensive form, and its `gap_estimators`
measures from the batch's best known cost, which understates the gap unless each MIP is solved exactly.
Here a batch is solved by any method and its proven bound is used, so a solver's gap can only widen the limit.
"""

import math

import numpy as np

from sppy_isone.operation.totals import percent
from sppy_isone.study.design import Design
from sppy_isone.study.experiment_plan import ExperimentPlan
from sppy_isone.study.records import Row
from sppy_isone.study.statistics import Sample, upper_limit
from sppy_isone.study.steps import Steps
from sppy_isone.study.trials import Trial
from sppy_isone.twostage.bounds import confirmed


def optimality_row(experiment: ExperimentPlan, candidate: Trial, steps: Steps, design: Design) -> Row:
    costs_usd = steps.first_day_usd(candidate)
    by_name = {truth.name: usd for truth, usd in zip(candidate.truths, costs_usd, strict=True)}

    def batch_gap_usd(batch: Trial) -> float:
        plan = steps.plan(batch)
        candidate_usd = sum(drawn.probability * by_name[drawn.name] for drawn in batch.case.scenarios)
        return candidate_usd - confirmed(plan.bound, candidate_usd) if plan else math.nan

    gaps_usd = np.array([batch_gap_usd(batch) for batch in experiment.batches])
    expected_usd = Sample(candidate.truths).mean(costs_usd)
    high_usd = upper_limit(gaps_usd, design.confidence)
    return {
        "case": experiment.case.name,
        "batches": design.gap_batches,
        "batch_size": design.gap_batch_size,
        "expected_usd": expected_usd,
        "gap_usd": float(gaps_usd.mean()),
        "gap_high_usd": high_usd,
        "gap_percent": percent(float(gaps_usd.mean()), expected_usd),
        "gap_high_percent": percent(high_usd, expected_usd),
    }
