"""The content of `summary.json`."""

import math
from dataclasses import asdict
from importlib.metadata import PackageNotFoundError, version
from typing import Any

from sppy_isone.comparison.deterministic import DeterministicPlan
from sppy_isone.comparison.plans import Plans
from sppy_isone.operation.totals import CAUSES, percent
from sppy_isone.system.case import Floats
from sppy_isone.twostage.result import GAP_RESOLUTION

FORMAT = 1
_PACKAGES = ("sppy-isone", "mpi-sppy", "pyomo", "highspy")
_UPPER_LIMIT = (
    "the objective is only an upper limit on this commitment's cost; objective_at_least is a lower one"
)


def summarise(plans: Plans) -> dict[str, Any]:
    day, settings, solution = plans.day, plans.settings, plans.main
    return {
        "format": FORMAT,
        "case": day.name,
        "description": day.description,
        "stand_in": day.stand_in,
        "scenarios": len(day.scenarios),
        "method": None if plans.is_given else settings.method,
        "ranks": plans.ranks,
        "status": plans.status,
        "objective": solution.objective,
        "objective_exact": solution.is_objective_exact,
        "objective_at_least": solution.least_objective,
        "bound": solution.bound,
        "gap": solution.gap,
        "seconds": solution.seconds,
        "iterations": solution.iterations,
        "solve_status": plans.status if plans.is_given else solution.status,
        "commitment_from": solution.plan_from,
        "bound_from": solution.bound_from,
        "expected_cost": plans.expected_usd,
        **_real_time(plans, None),
        "cost_usd": _expected_parts(plans, plans.costs.split_usd),
        "checked": solution.is_checked,
        "notes": [*solution.notes, *([] if solution.is_objective_exact else [_UPPER_LIMIT])],
        "best_reserve": _best_reserve(plans),
        "deterministic": [plan_entry(plans, plan) for plan in plans.deterministic],
        "substitutes": [plan_entry(plans, plan) for plan in plans.substitutes],
        "settings": asdict(settings) | {"gap": settings.target_gap},
        "versions": {name: _version(name) for name in _PACKAGES},
    }


def plan_entry(plans: Plans, plan: DeterministicPlan) -> dict[str, Any]:
    solved = {key: getattr(plan.solution, key, None) for key in ("objective", "bound", "gap", "seconds")}
    saving_usd = is_within_gap = None
    if plan.solution and plan.costs and math.isfinite(plan.expected_usd):
        saving_usd = _expected_parts(plans, plan.costs.split_usd - plans.costs.split_usd)
        gap = max(plans.main.gap, plan.solution.gap, GAP_RESOLUTION)
        is_within_gap = abs(plan.expected_usd - plans.expected_usd) <= gap * abs(plan.expected_usd)
    return {
        "reserve_mw": plan.reserve_mw,
        "status": plan.status,
        **solved,
        "held_mw": plan.held_mw,
        "expected_cost": plan.expected_usd,
        "objective_exact": plan.solution and plan.solution.is_objective_exact,
        "expected_cost_exact": plan.costs and plan.costs.is_exact,
        "saving_percent": percent(plan.expected_usd - plans.expected_usd, plan.expected_usd),
        **_real_time(plans, plan.reserve_mw),
        "saving_usd": saving_usd,
        "within_gap": is_within_gap,
        "message": plan.message,
    }


def _real_time(plans: Plans, reserve_mw: int | None) -> dict[str, float]:
    if not (costs := plans.real_time.get(reserve_mw)):
        return {}
    saving = percent(costs.expected_usd - plans.real_time[None].expected_usd, costs.expected_usd)
    return {"real_time_cost": costs.expected_usd} | (
        {} if reserve_mw is None else {"real_time_saving_percent": saving}
    )


def _best_reserve(plans: Plans) -> dict[str, Any] | None:
    if plans.search is None or plans.best_reserve is None:
        return None
    searched = {"levels_tried": len(plans.search.plans), "search_complete": plans.search.is_complete}
    return plan_entry(plans, plans.best_reserve) | searched


def _expected_parts(plans: Plans, split_usd: Floats) -> dict[str, float]:
    return dict(zip(CAUSES, ((plans.day.probabilities @ split_usd).round(6) + 0.0).tolist(), strict=True))


def _version(package: str) -> str | None:
    try:
        return version(package)
    except PackageNotFoundError:
        return None
