"""The value of the stochastic solution and of perfect information, for the first day's problem (2).

Only on that day does every plan start from the same state, which the textbook definitions need.
"""

import math

from sppy_isone.operation.totals import percent
from sppy_isone.study.experiment_plan import ExperimentPlan
from sppy_isone.study.records import Row
from sppy_isone.study.statistics import Sample
from sppy_isone.study.steps import Steps
from sppy_isone.twostage.bounds import confirmed


def value_row(experiment: ExperimentPlan, steps: Steps) -> Row:
    """Each low and high is what the solves' bounds prove. With CVaR, the bound is not on expected cost."""
    sample, paper = Sample(experiment.case.scenarios), experiment.paper
    plan = steps.plan(experiment.two_stage)
    stochastic_usd = sample.mean(steps.first_day_usd(experiment.two_stage))
    policy_usd = sample.mean(steps.first_day_usd(paper.stochastic))
    bound_usd = confirmed(plan.bound, stochastic_usd) if plan and not paper.stochastic.risk else math.nan
    expected_value_usd = sample.mean(steps.first_day_usd(experiment.expected_value))
    informed = [steps.plan(trial) for trial in experiment.perfect_information]
    informed_usd = float(sample.probabilities @ [p.objective if p else math.nan for p in informed])
    informed_bound_usd = float(sample.probabilities @ [p.bound if p else math.nan for p in informed])
    informed_bound_usd = confirmed(informed_bound_usd, stochastic_usd)
    by_reserve = (
        (sample.mean(steps.first_day_usd(paper.deterministic, mw)), mw)
        for mw in paper.deterministic.reserves_mw
    )
    best_usd, best_mw = min(
        (pair for pair in by_reserve if not math.isnan(pair[0])), default=(math.nan, None)
    )
    return {
        "case": experiment.case.name,
        "stochastic_usd": stochastic_usd,
        "expected_value_plan_usd": expected_value_usd,
        "perfect_information_usd": informed_usd,
        "vss_usd": expected_value_usd - stochastic_usd,
        "vss_low_usd": expected_value_usd - stochastic_usd,
        "vss_high_usd": expected_value_usd - bound_usd,
        "vss_percent": percent(expected_value_usd - stochastic_usd, stochastic_usd),
        "evpi_usd": stochastic_usd - informed_usd,
        "evpi_low_usd": bound_usd - informed_usd,
        "evpi_high_usd": stochastic_usd - informed_bound_usd,
        "evpi_percent": percent(stochastic_usd - informed_usd, stochastic_usd),
        "best_reserve_mw": best_mw,
        "over_best_reserve_usd": best_usd - policy_usd,
        "over_best_reserve_percent": percent(best_usd - policy_usd, policy_usd),
    }
