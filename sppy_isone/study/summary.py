"""A study's inputs, numbers and conclusions as plain data: summary.json, and the source of the page."""

import platform
from dataclasses import asdict
from itertools import product
from typing import Any

import pandas as pd

from sppy_isone.resuming.fingerprint import versions
from sppy_isone.study import format1
from sppy_isone.study.curves import curve_of
from sppy_isone.study.experiment_plan import ExperimentPlan, Study
from sppy_isone.study.narrative import narrative
from sppy_isone.study.records import Row
from sppy_isone.study.result import StudyResult
from sppy_isone.study.savings import ALL_DAYS_MEASURE, PAPER_MEASURE, days_covered
from sppy_isone.study.statistics import Sample
from sppy_isone.study.steps import COST_KINDS
from sppy_isone.study.variants import IN_SAMPLE, OUT_OF_SAMPLE

FORMAT = 1
_TABLES = (
    *("findings", "savings", "information", "held_out_savings"),
    *("scenarios_kept", "frontier", "optimality_gap"),
)


def summarise(study: Study, result: StudyResult, job: dict[str, Any]) -> dict[str, Any]:
    """`job` has the title, and what the command says of its ranks and times."""
    return {
        "format": FORMAT,
        **job,
        "stand_in": any(experiment.case.stand_in for experiment in study.experiments),
        "remarks": narrative(study, result),
        "covers": {measure: days_covered(study, measure) for measure in (PAPER_MEASURE, ALL_DAYS_MEASURE)},
        "best_reserves": _best_reserves(study, result),
        **{name: _rows(getattr(result, name)) for name in _TABLES},
        "expected_costs": _rows(expected_costs(result.costs)),
        "solves": _rows(_solve_counts(result.solves)),
        "cases": [_inputs(experiment, study) for experiment in study.experiments],
        "design": study.design.model_dump(),
        "settings": asdict(study.settings),
        "versions": {"python": platform.python_version(), **versions()},
    }


def expected_costs(costs: pd.DataFrame) -> pd.DataFrame:
    """Each policy's costs and unserved energy, summed over the days and weighted over the truths.

    They are missing for a policy with an infeasible day.
    """
    amounts = [*COST_KINDS, "total_usd", "shed_mwh", "spilled_mwh", "surplus_mwh", "other_usd"]
    amounts.append("curtailed_plant_mwh")
    possible = costs[costs.probability > 0]
    weighted = possible[amounts].mul(possible.probability, axis=0)
    keys = [possible[name] for name in ("case", "policy", "reserve_mw")]
    groups = weighted.groupby(keys, sort=False, dropna=False)
    return groups.sum().where(groups.count().eq(groups.size(), axis=0)).reset_index()


def _rows(frame: pd.DataFrame) -> list[Row]:
    rows: list[Any] = frame.astype(object).where(frame.notna(), None).to_dict("records")
    return rows


def _solve_counts(solves: pd.DataFrame) -> pd.DataFrame:
    groups = solves.groupby(["case", "policy", "status"], sort=False).gap
    return groups.agg(solves="size", median_gap="median", largest_gap="max").reset_index()


def _best_reserves(study: Study, result: StudyResult) -> list[Row]:
    samples = {IN_SAMPLE: result.savings, OUT_OF_SAMPLE: result.held_out_savings}
    return [
        {
            "sample": sample,
            "measure": measure,
            "case": curve.case.name,
            **asdict(curve.best),
            "edge": curve.edge,
        }
        for sample, measure, experiment in product(
            samples, (PAPER_MEASURE, ALL_DAYS_MEASURE), study.experiments
        )
        if (curve := curve_of(experiment.case, samples[sample], measure)).points
    ]


def _inputs(experiment: ExperimentPlan, study: Study) -> Row:
    case = experiment.case
    held_out = [truth for comparison in experiment.held_out for truth in comparison.stochastic.truths]
    return {
        "case": case.name,
        "description": case.description,
        "stand_in": case.stand_in,
        "wind_penetration_percent": case.wind_penetration_percent,
        "zones": len(case.zones),
        "generators": len(case.generators),
        "scenarios": len(case.scenarios),
        "days": experiment.days,
        "peak_net_load_mw": case.peak_net_load_mw,
        "penalty_usd_per_mwh": case.penalty_usd_per_mwh,
        "digest": format1.digest(case),  # So that a case keeps its digest from release to release.
        "pool": experiment.pool and experiment.pool.name,
        "held_out_scenarios": len(held_out),
        "blocks": Sample(held_out, study.design.block_days).block_count if held_out else 0,
    }
