"""Splits a pool of scenarios into those that a plan may see and those that it is scored on."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from sppy_isone.errors import InputError
from sppy_isone.scenarios.reduction import reduce_scenarios
from sppy_isone.study.design import Design
from sppy_isone.system.case import Case, Scenario

_DATE = re.compile(r"\d{4}-\d\d-\d\d")


@dataclass(frozen=True, eq=False)
class Fold:
    name: str
    case: Case
    """With the scenarios that the plans of the main comparison see."""
    cases_by_keep: dict[int, Case]
    truths: tuple[Scenario, ...]
    """Their probabilities sum to 1 over all folds."""


def start_date(scenario: Scenario) -> date | None:
    """The date that its name begins with, as `build` names a window."""
    found = _DATE.match(scenario.name)
    try:
        return date.fromisoformat(found[0]) if found else None
    except ValueError:
        return None


def make_folds(case: Case, pool: Case, design: Design) -> list[Fold]:
    _require_matching(case, pool)
    possible = [scenario for scenario in pool.scenarios if scenario.probability > 0]
    split = _by_year if design.hold_out == "year" else _by_unseen
    return split(case, pool.name, possible, design.keep)


def _by_year(case: Case, pool: str, scenarios: Sequence[Scenario], keep: Sequence[int]) -> list[Fold]:
    years = {}
    for scenario in scenarios:
        if (start := start_date(scenario)) is None:
            raise InputError(
                f"pool {pool!r}: the name of scenario {scenario.name!r} does not begin with a date such as "
                "2013-01-02, so no year can be left out; set hold_out to unseen"
            )
        years[scenario] = start.year
    if len(set(years.values())) < 2:
        raise InputError(f"pool {pool!r} covers one year, so none can be left out; set hold_out to unseen")
    folds = []
    for year in sorted(set(years.values())):
        others = [scenario for scenario in scenarios if years[scenario] != year]
        source = f"pool {pool!r} without {year}"
        count = sum(scenario.probability > 0 for scenario in case.scenarios)
        cases = {number: _reduced(case, others, number, source) for number in {count, *keep}}
        truths = tuple(scenario for scenario in scenarios if years[scenario] == year)
        folds.append(Fold(f"{year} held out", cases[count], {n: cases[n] for n in keep}, truths))
    return folds


def _by_unseen(case: Case, pool: str, scenarios: Sequence[Scenario], keep: Sequence[int]) -> list[Fold]:
    cases = {count: _reduced(case, scenarios, count, f"pool {pool!r}") for count in keep}
    seen = {scenario.name for planned in (case, *cases.values()) for scenario in planned.scenarios}
    unseen = [scenario for scenario in scenarios if scenario.name not in seen]
    if not unseen:
        raise InputError(
            f"pool {pool!r} has no scenario left to score on: each is in case {case.name!r}"
            + (" or is kept by the sweep over keep" if keep else "")
        )
    return [Fold("unseen held out", case, cases, _normalised(unseen))]


def _reduced(case: Case, scenarios: Sequence[Scenario], count: int, source: str) -> Case:
    if count > len(scenarios):
        raise InputError(f"{source} has {len(scenarios)} scenarios, so a plan cannot keep {count}")
    return replace(case, scenarios=reduce_scenarios(_normalised(scenarios), count).kept)


def _normalised(scenarios: Sequence[Scenario]) -> tuple[Scenario, ...]:
    total = sum(scenario.probability for scenario in scenarios)
    return tuple(replace(scenario, probability=scenario.probability / total) for scenario in scenarios)


def _require_matching(case: Case, pool: Case) -> None:
    mismatch = f"pool {pool.name!r} does not go with case {case.name!r}"
    for key in ("zones", "hours_per_day", "hours", "wind_penetration_percent"):
        own, other = getattr(case, key), getattr(pool, key)
        if own != other and None not in (own, other):
            raise InputError(f"{mismatch}: {key} is {other} in one and {own} in the other")
    planned = {scenario.name: scenario for scenario in case.scenarios}
    for scenario in pool.scenarios:
        twin = planned.get(scenario.name)
        if twin and not np.allclose(twin.net_load_mw, scenario.net_load_mw, rtol=0, atol=0.1):
            raise InputError(f"{mismatch}: their scenarios named {scenario.name!r} differ")
