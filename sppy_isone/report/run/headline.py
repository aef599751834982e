"""A result in words and as a table of plans, for the console and the page alike."""

import math
from collections.abc import Mapping
from typing import Any

from sppy_isone.notices import dollars

PART_NAMES = {
    "fuel": "fuel",
    "starts": "starts",
    "shed_load": "shed load",
    "spill": "spill",
    "other": "other",
}

Summary = Mapping[str, Any]


def is_number(value: float | None) -> bool:
    """A summary has NaN or infinity for a missing figure until it is saved, and null afterwards."""
    return value is not None and math.isfinite(value)


def rival(summary: Summary) -> Summary | None:
    """The deterministic plan to beat: the best reserve if it was searched for, or the cheapest listed."""
    costed = (entry for entry in summary["deterministic"] if is_number(entry["expected_cost"]))
    return summary.get("best_reserve") or min(costed, key=lambda entry: entry["expected_cost"], default=None)


def headline(summary: Summary) -> str:
    at_most = "" if summary.get("objective_exact", True) else "at most "
    cost, other = f"an expected cost of {at_most}{dollars(summary['expected_cost'])}", rival(summary)
    if other and (in_real_time := _real_time_headline(summary)):
        return in_real_time
    if other is None:
        subject = "The commitment" if summary["status"] == "evaluated" else "The stochastic plan"
        parts = f": {_parts(summary['cost_usd'])}" if "cost_usd" in summary else ""
        return f"{subject} has {cost}{parts}."
    which = "the best reserve level" if summary.get("best_reserve") else "the best of the levels listed"
    against = f"Against {which}, {other['reserve_mw']:,} MW, the stochastic plan"
    saved_usd = other["expected_cost"] - summary["expected_cost"]
    if abs(saved_usd) < 0.5:
        return f"{against} saves nothing: both have {cost}."
    parts = f": {_parts(other['saving_usd'])}" if saved_usd > 0 and "saving_usd" in other else ""
    return f"{against} {_verdict(saved_usd, other['saving_percent'])}{parts}."


def _verdict(saved_usd: float, percent: float | None) -> str:
    if abs(saved_usd) < 0.5:
        return "saves nothing"
    share = f"{abs(percent or 0):.2f}%, or " if is_number(percent) else ""
    return f"{'saves' if saved_usd > 0 else 'costs more, by'} {share}{dollars(abs(saved_usd))}"


def _real_time_headline(summary: Summary) -> str | None:
    """The saving that real time would see, for a result in which load is shed to hold reserve."""
    entries = (*summary["deterministic"], *summary.get("substitutes", ()), summary.get("best_reserve") or {})
    costed = (entry for entry in entries if is_number(entry.get("real_time_saving_percent")))
    if not (other := min(costed, key=lambda entry: entry["real_time_cost"], default=None)):
        return None
    verdict = _verdict(other["real_time_cost"] - summary["real_time_cost"], other["real_time_saving_percent"])
    against = f"against the best of the levels shown, {other['reserve_mw']:,} MW"
    return f"In real time, {against}, the stochastic plan {verdict}."


def cautions(summary: Summary) -> list[str]:
    """What a reader must know before quoting the headline."""
    other, best, lines = rival(summary), summary.get("best_reserve"), []
    if not summary.get("objective_exact", True):
        lines.append(
            "The cost is only an upper limit, since some fast-start decisions were not proved best. "
            f"This commitment's objective is from {dollars(summary['objective_at_least'])} "
            f"to {dollars(summary['objective'])}."
        )
    if "real_time_cost" in summary:
        lines.append(
            "In the expected costs, and any savings in the table, load was shed to hold the case's reserve. "
            "Real time spends that reserve first, and the plan then costs "
            f"{dollars(summary['real_time_cost'])}, not {dollars(summary['expected_cost'])}."
        )
    elif other and other.get("within_gap"):
        gap = max(summary["gap"] or 0, other["gap"] or 0)
        if gap:
            lines.append(
                f"That is within the solves' gap of {gap:.2%}, so neither plan is shown to be better."
            )
    elif other and 0 < sum((saving_usd := other.get("saving_usd") or {}).values()) < 2 * saving_usd["spill"]:
        lines.append(
            "Most of that saving is the penalty on spilled power. If wind can be curtailed for free, "
            "say so with curtailable_mw in the case, and the saving may be far smaller."
        )
    if other and other.get("expected_cost_exact") is False:
        lines.append(
            "The deterministic plan's cost is an upper limit, so the saving may be a little smaller."
        )
    if other and summary.get("scenarios") == 1:
        lines.append("The case has one scenario, so there is no uncertainty to plan for.")
    elif other:
        lines.append(
            "Savings are scored on the planner's own scenarios, which favours the stochastic plan; "
            "backtest scores plans on what really happened."
        )
    if best and not best["search_complete"]:
        lines.append(f"The search tried {best['levels_tried']} levels. One between them may be cheaper.")
    if summary["settings"].get("risk"):
        lines.append(f"With its CVaR term, the stochastic objective is {dollars(summary['objective'])}.")
    if summary["stand_in"]:
        lines.append("These figures are for the built-in stand-in system.")
    return lines


def notes(summary: Summary) -> list[str]:
    """Why a level has no figures. Those that no commitment meets share one line."""
    entries = summary["deterministic"]
    unmet = sorted((e for e in entries if e["status"] == "infeasible"), key=lambda entry: entry["reserve_mw"])
    lines = [entry["message"] for entry in unmet[:1]]
    if len(unmet) > 1:
        lines[0] += f"; nor does any meet {' or '.join(str(entry['reserve_mw']) for entry in unmet[1:])} MW"
    lines += [entry["message"] for entry in entries if entry["message"] and entry["status"] != "infeasible"]
    if unserved := [e for e in entries if is_number(e["objective"]) and not is_number(e["expected_cost"])]:
        levels = ", ".join(str(entry["reserve_mw"]) for entry in unserved)
        lines.append(f"at {levels} MW of reserve, the commitment has no feasible dispatch in some scenario")
    if left_out := summary.get("tables_left_out"):
        files = ", ".join(f"{name}.csv" for name in left_out)
        lines.append(f"{files} would have over a million rows; --all-tables writes them")
    return lines


def plan_table(summary: Summary) -> tuple[list[str], list[list[str]]]:
    """A header, and a row of text for each plan that some commitment meets."""
    best = summary.get("best_reserve")
    named = [(f"best reserve, {best['reserve_mw']} MW", best)] if best else []
    named += [
        (f"deterministic, {entry['reserve_mw']} MW reserve", entry)
        for entry in (*summary["deterministic"], *summary.get("substitutes", ()))
        if entry["status"] != "infeasible"
    ]
    splits = [entry.get("saving_usd") or {} for _, entry in named]
    parts = [
        part for part in PART_NAMES if any(part in s and (part != "other" or round(s[part])) for s in splits)
    ]
    header = ["plan", "expected cost, $", "stochastic saves", *(f"{PART_NAMES[p]}, $" for p in parts)]
    rows = [["stochastic", cell(summary["expected_cost"], ",.0f"), "", *[""] * len(parts)]]
    rows[0] += [cell(summary["gap"], ".3%"), summary.get("solve_status", summary["status"])]
    for (name, entry), split in zip(named, splits, strict=True):
        saving = cell(entry["saving_percent"], ".2f", "%" + " (within gap)" * bool(entry.get("within_gap")))
        rows.append([name, cell(entry["expected_cost"], ",.0f"), saving])
        rows[-1] += [
            *(cell(split.get(p), ",.0f") for p in parts),
            cell(entry["gap"], ".3%"),
            entry["status"],
        ]
    return [*header, "gap", "status"], rows


def cell(value: float | None, number_format: str, unit: str = "") -> str:
    return f"{value:z{number_format}}{unit}" if is_number(value) else "-"


def _parts(usd: Mapping[str, float]) -> str:
    shown = (part for part in PART_NAMES if part != "other" or round(usd[part]))
    return ", ".join(f"{PART_NAMES[part]} {dollars(usd[part])}" for part in shown)
