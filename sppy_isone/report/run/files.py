"""The files of `run` and `evaluate`: made from the plans, written to a folder, and read back."""

import json
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from sppy_isone.comparison.plans import Plans
from sppy_isone.errors import InputError
from sppy_isone.outputs.writing import csv_bytes, write_files, write_json, write_text
from sppy_isone.report.run.result import Result, commitment_table
from sppy_isone.report.run.summary import FORMAT, plan_entry, summarise
from sppy_isone.system.case import Case, Commitment
from sppy_isone.tables.decoding import read_bytes
from sppy_isone.twostage.result import TRACE_COLUMNS

_SEARCH_COLUMNS = ("reserve_mw", "held_mw", "status", "gap", "objective", "expected_cost", "saving_percent")
_COST_COLUMNS = ("policy", "reserve_mw", "scenario", "probability", "total_usd")
_SUMMARY_KEYS = ("format", "case", "stand_in", "status", "objective", "expected_cost", "deterministic")


def make_result(plans: Plans, schedule_tables: Mapping[str, bytes], **more_summary: Any) -> Result:
    day, solution = plans.day, plans.main
    progress = ((round(step.seconds, 4), step.bound, step.objective) for step in solution.progress)
    tables = {
        "commitment": _commitment_csv(day, solution.commitment),
        "progress": csv_bytes(("seconds", "bound", "objective"), progress),
        "scenario_costs": csv_bytes(_COST_COLUMNS, _scenario_rows(plans)),
        **schedule_tables,
    }
    if plans.settings.method == "ph" and not plans.is_given:
        steps = ([getattr(step, name) for name in TRACE_COLUMNS] for step in solution.trace)
        tables["trace"] = csv_bytes(TRACE_COLUMNS, steps)
    for plan in plans.shown:
        if plan.solution:
            tables[commitment_table(plan.reserve_mw)] = _commitment_csv(day, plan.solution.commitment)
    if plans.search:
        entries = (plan_entry(plans, plan) for plan in plans.search.plans)
        rows = ([entry[name] for name in _SEARCH_COLUMNS] for entry in entries)
        tables["reserve_search"] = csv_bytes(_SEARCH_COLUMNS, rows)
    return Result(summarise(plans) | more_summary, tables)


def write_result(result: Result, folder: Path, report: bool | None = None) -> None:
    """`summary.json` comes last, so a folder that has it is whole.

    Unless `report` says otherwise, a run with no deterministic plan gets no page, and neither does one that
    was interrupted, which may be killed at any moment.
    """
    summary = result.summary
    write_files({folder / f"{name}.csv": data for name, data in result.tables.items()})
    if summary["stand_in"]:
        text = f"Every file here comes from a stand-in system.\n{summary['description']}\n"
        write_text(folder / "STAND-IN.txt", text)
    if report is None:
        is_compared = bool(summary["deterministic"]) and summary["status"] != "interrupted"
        report = is_compared or summary["status"] == "evaluated"
    try:
        if report:
            from sppy_isone.report.run.figures import write_report  # Only a page needs matplotlib.

            write_report(result, folder)
    finally:
        write_json(folder / "summary.json", summary)


def read_result(folder: Path) -> Result:
    path = folder / "summary.json"
    if not path.is_file():
        raise InputError(f"{folder}: there is no summary.json here, so it is no finished result")
    try:
        summary = json.loads(read_bytes(path))
    except ValueError as error:
        raise InputError(f"{path}: this is not valid JSON: {error}") from None
    if not isinstance(summary, dict) or not set(_SUMMARY_KEYS) <= set(summary):
        raise InputError(f"{path}: this is not the summary of `run` or `evaluate`")
    if summary["format"] != FORMAT:
        raise InputError(f"{path}: its format is {summary['format']!r}, and this release reads {FORMAT}")
    paths = [*sorted(folder.glob("*.csv")), *sorted(folder.glob("deterministic/*/commitment.csv"))]
    tables = {own.relative_to(folder).with_suffix("").as_posix(): own.read_bytes() for own in paths}
    return Result(summary, tables)


def _commitment_csv(day: Case, commitment: Commitment) -> bytes:
    by_unit = zip(day.committed_units, commitment.tolist(), strict=True)
    rows = ((unit.name, hour, on) for unit, statuses in by_unit for hour, on in enumerate(statuses, 1))
    return csv_bytes(("generator", "hour", "on"), rows)


def _scenario_rows(plans: Plans) -> Iterator[tuple[Any, ...]]:
    costed: list[tuple[str, int | None, Any]] = [
        ("given" if plans.is_given else "stochastic", None, plans.main.scenario_costs)
    ]
    for policy, own in (("deterministic", plans.deterministic), ("best_reserve", [plans.best_reserve])):
        costed += [(policy, p.reserve_mw, p.costs.split_usd.sum(axis=1)) for p in own if p and p.costs]
    for policy, reserve_mw, costs_usd in costed:
        for scenario, usd in zip(plans.day.scenarios, costs_usd.tolist(), strict=True):
            yield policy, reserve_mw, scenario.name, scenario.probability, usd
