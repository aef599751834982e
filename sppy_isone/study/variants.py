"""The stochastic plan's first day, with other numbers of scenarios and other weights on risk."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from sppy_isone.study.design import Design
from sppy_isone.study.experiment_plan import ExperimentPlan
from sppy_isone.study.records import Row
from sppy_isone.study.savings import estimate_cells
from sppy_isone.study.statistics import Sample
from sppy_isone.study.steps import Steps
from sppy_isone.study.trials import Trial
from sppy_isone.system.case import Floats
from sppy_isone.twostage.risk import tail_cost

IN_SAMPLE, OUT_OF_SAMPLE = "in sample", "out of sample"


def keep_rows(experiment: ExperimentPlan, steps: Steps, design: Design) -> Iterator[Row]:
    """The excess is over the plan that keeps most. Pairing the costs by truth narrows its interval."""
    for count, trials in experiment.held_out_by_keep.items():
        sample, costs_usd = _sample(trials, design), _costs_usd(trials, steps)
        most_usd = _costs_usd(experiment.held_out_by_keep[design.keep[-1]], steps)
        shares = [sum(truth.probability for truth in trial.truths) for trial in trials]
        yield {
            "case": experiment.case.name,
            "kept": count,
            "planned_usd": float(np.dot(shares, [_planned_usd(trial, steps) for trial in trials])),
            **estimate_cells("expected_usd", sample.estimate(costs_usd)),
            **estimate_cells("excess_percent", sample.estimate(100 * (costs_usd - most_usd), per=most_usd)),
            "shed_mwh": sample.mean(_shed_mwh(trials, steps)),
        }


def frontier_rows(experiment: ExperimentPlan, steps: Steps, design: Design) -> Iterator[Row]:
    points: list[tuple[str, float, Sequence[Trial]]] = [
        *((IN_SAMPLE, weight, [trial]) for weight, trial in experiment.frontier.items()),
        *((OUT_OF_SAMPLE, weight, trials) for weight, trials in experiment.held_out_frontier.items()),
    ]
    for name, weight, trials in points:
        sample, costs_usd = _sample(trials, design), _costs_usd(trials, steps)
        yield {
            "case": experiment.case.name,
            "sample": name,
            "cvar_weight": weight,
            "cvar_level": design.cvar_level,
            "expected_usd": sample.mean(costs_usd),
            "tail_usd": tail_cost(sample.possible(costs_usd), sample.probabilities, design.cvar_level),
            "shed_mwh": sample.mean(_shed_mwh(trials, steps)),
        }


def _sample(trials: Sequence[Trial], design: Design) -> Sample:
    return Sample([truth for trial in trials for truth in trial.truths], design.block_days, design.confidence)


def _costs_usd(trials: Sequence[Trial], steps: Steps) -> Floats:
    return np.concatenate([steps.first_day_usd(trial) for trial in trials])


def _shed_mwh(trials: Sequence[Trial], steps: Steps) -> list[float]:
    outcomes = (steps.outcome(trial, None, 1, t) for trial in trials for t in range(len(trial.truths)))
    return [outcome.totals.mwh["shed_mwh"] if outcome else math.nan for outcome in outcomes]


def _planned_usd(trial: Trial, steps: Steps) -> float:
    plan = steps.plan(trial)
    return Sample(trial.case.scenarios).mean(plan.scenario_usd) if plan else math.nan
