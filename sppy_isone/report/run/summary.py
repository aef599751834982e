"""The content of `summary.json`."""

import math
from dataclasses import asdict
from importlib.metadata import PackageNotFoundError, version
from typing import Any

from sppy_isone.solve.cost_split import PARTS
from sppy_isone.solve.deterministic import DeterministicPlan
from sppy_isone.solve.plans import Plans
from sppy_isone.solve.solution import GAP_RESOLUTION
from sppy_isone.system.case import Floats

FORMAT = 1
_PACKAGES = ("sppy-isone", "mpi-sppy", "pyomo", "highspy")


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
        "bound": solution.bound,
        "gap": solution.gap,
        "seconds": solution.seconds,
        "iterations": solution.iterations,
        "solve_status": plans.status if plans.is_given else solution.status,
        "commitment_from": solution.commitment_from,
        "bound_from": solution.bound_from,
        "expected_cost": plans.expected_usd,
        "cost_usd": _expected_parts(plans, plans.split_usd),
        "checked": solution.is_checked,
        "notes": list(solution.notes),
        "best_reserve": _best_reserve(plans),
        "deterministic": [plan_entry(plans, plan) for plan in plans.deterministic],
        "substitutes": [plan_entry(plans, plan) for plan in plans.substitutes],
        "settings": asdict(settings) | {"gap": settings.target_gap},
        "versions": {name: _version(name) for name in _PACKAGES},
    }


def plan_entry(plans: Plans, plan: DeterministicPlan) -> dict[str, Any]:
    solved = {key: getattr(plan.solution, key, None) for key in ("objective", "bound", "gap", "seconds")}
    saving_percent, saving_usd, is_within_gap = plans.saving_percent(plan), None, None
    if plan.solution and plan.split_usd is not None and math.isfinite(plan.expected_usd):
        saving_usd = _expected_parts(plans, plan.split_usd - plans.split_usd)
        gap = max(plans.main.gap, plan.solution.gap, GAP_RESOLUTION)
        is_within_gap = abs(plan.expected_usd - plans.expected_usd) <= gap * abs(plan.expected_usd)
    return {
        "reserve_mw": plan.reserve_mw,
        "status": plan.status,
        **solved,
        "held_mw": plan.held_mw,
        "expected_cost": plan.expected_usd,
        "saving_percent": saving_percent,
        "saving_usd": saving_usd,
        "within_gap": is_within_gap,
        "message": plan.message,
    }


def _best_reserve(plans: Plans) -> dict[str, Any] | None:
    if plans.search is None or plans.best_reserve is None:
        return None
    searched = {"levels_tried": len(plans.search.plans), "search_complete": plans.search.is_complete}
    return plan_entry(plans, plans.best_reserve) | searched


def _expected_parts(plans: Plans, split_usd: Floats) -> dict[str, float]:
    return dict(zip(PARTS, ((plans.day.probabilities @ split_usd).round(6) + 0.0).tolist(), strict=True))


def _version(package: str) -> str | None:
    try:
        return version(package)
    except PackageNotFoundError:
        return None
