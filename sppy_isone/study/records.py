"""The tables that list what was solved and what it cost, with nothing averaged."""

import math
from collections.abc import Iterable, Iterator
from itertools import product
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from sppy_isone.operation.totals import Totals
from sppy_isone.study.steps import COST_KINDS, Steps
from sppy_isone.study.trials import Trial

Row: TypeAlias = dict[str, Any]

INFEASIBLE = "infeasible"
_MONEY = (*COST_KINDS, "total_usd")
_FURTHER = ("shed_mwh", "spilled_mwh", "bid_value_usd", "surplus_mwh", "other_usd", "curtailed_plant_mwh")
_NULLABLE_INTEGERS = ("reserve_mw", "best_reserve_mw")


def table(rows: Iterable[Row], columns: tuple[str, ...] | None = None) -> pd.DataFrame:
    frame = pd.DataFrame(list(rows), columns=columns)
    return frame.astype({name: "Int64" for name in _NULLABLE_INTEGERS if name in frame})


def _days_run(trial: Trial) -> Iterator[tuple[int | None, int, int]]:
    """Every reserve, day and truth, in the order of the tables."""
    for reserve_mw, truth in product(trial.reserves_mw, range(len(trial.truths))):
        yield from ((reserve_mw, day, truth) for day in range(1, trial.days + 1))


def _labels(trial: Trial, reserve_mw: int | None) -> Row:
    return {"case": trial.case.name, "policy": trial.policy, "reserve_mw": reserve_mw}


def _amounts(totals: Totals) -> dict[str, float]:
    renamed = {"total_usd": totals.total_usd, "spilled_mwh": totals.mwh["spilled_wind_mwh"]}
    return totals.usd | totals.mwh | renamed


def cost_rows(trial: Trial, steps: Steps) -> Iterator[Row]:
    for reserve_mw, day, truth in _days_run(trial):
        plan = steps.plan(trial, reserve_mw, day, truth)
        outcome = steps.outcome(trial, reserve_mw, day, truth)
        scenario, amounts = trial.truths[truth], _amounts(outcome.totals) if outcome else {}
        yield {
            **_labels(trial, reserve_mw),
            "truth": scenario.name,
            "probability": scenario.probability,
            "day": day,
            **{name: amounts.get(name, math.nan) for name in _MONEY},
            "gap": plan.gap if plan else math.nan,
            "status": plan.status if plan and outcome else INFEASIBLE,
            **{name: amounts.get(name, math.nan) for name in _FURTHER},
        }


def solve_rows(trial: Trial, steps: Steps) -> Iterator[Row]:
    """Gives a row for each day-ahead problem. A day after an infeasible one is never solved."""
    truths = range(len(trial.truths) or 1)
    for reserve_mw, day, truth in product(trial.reserves_mw, range(1, trial.days + 1), truths):
        step = steps.find(trial, reserve_mw, day, truth)
        assert step is not None
        if truth == min(step.truths, default=0) and steps.is_reached(trial, reserve_mw, day, truth):
            plan = step.plan
            yield {
                **_labels(trial, reserve_mw),
                "trial": trial.name,
                "day": day,
                "after_truth": trial.truths[truth].name if day > 1 else None,
                **{name: getattr(plan, name) if plan else math.nan for name in ("objective", "bound", "gap")},
                "status": plan.status if plan else INFEASIBLE,
            }


def commitment_table(trials: Iterable[Trial], steps: Steps) -> pd.DataFrame:
    """The paper's study has over a million rows, so they are made in bulk, with names as categories."""
    labels, statuses, units, hours = [], [], [], []
    names: dict[str, int] = {}
    for trial in trials:
        codes = [names.setdefault(unit.name, len(names)) for unit in trial.case.committed_units]
        unit_of_row = np.repeat(np.array(codes, dtype=int), trial.case.steps_per_plan)
        hour_of_row = np.tile(np.arange(1, trial.case.steps_per_plan + 1), len(codes))
        for reserve_mw, day, truth in _days_run(trial):
            if plan := steps.plan(trial, reserve_mw, day, truth):
                labels.append({**_labels(trial, reserve_mw), "truth": trial.truths[truth].name, "day": day})
                statuses.append(plan.commitment[:, : trial.case.steps_per_plan].ravel())
                units.append(unit_of_row)
                hours.append(hour_of_row)
    plans = table(labels, ("case", "policy", "reserve_mw", "truth", "day"))
    plans = plans.astype(dict.fromkeys(("case", "policy", "truth"), "category"))
    rows = plans.loc[plans.index.repeat([len(part) for part in statuses])].reset_index(drop=True)
    none = np.zeros(0, np.int8)
    return rows.assign(
        generator=pd.Categorical.from_codes(np.concatenate([none, *units]), pd.Index(names)),
        hour=np.concatenate([none, *hours]),
        on=np.concatenate([none, *statuses]),
    )
