"""The files that `run` writes."""

from collections.abc import Iterator
from dataclasses import asdict
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import Any

from sppy_isone.outputs.folders import write_csv, write_json, write_text
from sppy_isone.solve.plans import DeterministicPlan, Plans
from sppy_isone.system.case import Case, Commitment

FORMAT = 1
COMMITMENT_COLUMNS = ("generator", "hour", "on")
PROGRESS_COLUMNS = ("seconds", "bound", "objective")
TRACE_COLUMNS = ("iteration", "seconds", "convergence", "disputed", "bound", "objective")
_PACKAGES = ("sppy-isone", "mpi-sppy", "pyomo", "highspy")


def write_plans(plans: Plans, folder: Path, **measured: float) -> None:
    """`summary.json` comes last, so a folder that has it is whole."""
    day = plans.day
    write_csv(
        folder / "commitment.csv", COMMITMENT_COLUMNS, commitment_rows(day, plans.stochastic.commitment)
    )
    write_csv(folder / "progress.csv", PROGRESS_COLUMNS, progress_rows(plans))
    if plans.settings.method == "ph":
        rows = ([getattr(step, name) for name in TRACE_COLUMNS] for step in plans.stochastic.trace)
        write_csv(folder / "trace.csv", TRACE_COLUMNS, rows)
    for plan in plans.deterministic:
        if plan.solution is not None:
            path = folder / "deterministic" / str(plan.reserve_mw) / "commitment.csv"
            write_csv(path, COMMITMENT_COLUMNS, commitment_rows(day, plan.solution.commitment))
    header = ("policy", "reserve_mw", "scenario", "probability", "total_usd")
    write_csv(folder / "scenario_costs.csv", header, _scenario_rows(plans))
    if day.stand_in:
        write_text(
            folder / "STAND-IN.txt", f"Every file here comes from a stand-in system.\n{day.description}\n"
        )
    write_json(folder / "summary.json", summary(plans) | measured)


def summary(plans: Plans) -> dict[str, Any]:
    settings, solution = plans.settings, plans.stochastic
    return {
        "format": FORMAT,
        "case": plans.day.name,
        "description": plans.day.description,
        "stand_in": plans.day.stand_in,
        "method": settings.method,
        "ranks": plans.ranks,
        "status": plans.status,
        "objective": solution.objective,
        "bound": solution.bound,
        "gap": solution.gap,
        "seconds": solution.seconds,
        "iterations": solution.iterations,
        "commitment_from": solution.commitment_from,
        "bound_from": solution.bound_from,
        "expected_cost": plans.expected_usd(solution.scenario_usd),
        "checked": solution.is_checked,
        "notes": list(solution.notes),
        "deterministic": [_deterministic_entry(plans, plan) for plan in plans.deterministic],
        "settings": asdict(settings) | {"gap": settings.target_gap},
        "versions": {name: _version(name) for name in _PACKAGES},
    }


def commitment_rows(day: Case, commitment: Commitment) -> Iterator[tuple[str, int, int]]:
    for unit, statuses in zip(day.committed_units, commitment.tolist(), strict=True):
        yield from ((unit.name, hour, on) for hour, on in enumerate(statuses, 1))


def progress_rows(plans: Plans) -> Iterator[tuple[float, float, float]]:
    return ((round(step.seconds, 4), step.bound, step.objective) for step in plans.stochastic.progress)


def _deterministic_entry(plans: Plans, plan: DeterministicPlan) -> dict[str, Any]:
    solved = {key: getattr(plan.solution, key, None) for key in ("objective", "bound", "gap", "seconds")}
    return {
        "reserve_mw": plan.reserve_mw,
        "status": plan.status,
        **solved,
        "expected_cost": plans.expected_usd(plan.scenario_usd),
        "saving_percent": plans.saving_percent(plan),
        "message": plan.message,
    }


def _scenario_rows(plans: Plans) -> Iterator[tuple[Any, ...]]:
    priced: list[tuple[str, int | None, Any]] = [("stochastic", None, plans.stochastic.scenario_usd)]
    priced += [
        ("deterministic", plan.reserve_mw, plan.scenario_usd) for plan in plans.deterministic if plan.solution
    ]
    for policy, reserve_mw, costs in priced:
        for scenario, usd in zip(plans.day.scenarios, costs.tolist(), strict=True):
            yield policy, reserve_mw, scenario.name, scenario.probability, usd


def _version(package: str) -> str | None:
    try:
        return version(package)
    except PackageNotFoundError:
        return None
