"""Splits a pool of scenarios into those that a plan may see and those that it is scored on."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from sppy_isone.errors import InputError
from sppy_isone.notices import listing, warn_input
from sppy_isone.scenarios.reduction import reduce_scenarios
from sppy_isone.study.design import Design
from sppy_isone.system.case import Case, Scenario
from sppy_isone.system.validate import validate_case

_DATE = re.compile(r"\d{4}-\d\d-\d\d")


@dataclass(frozen=True, eq=False)
class Fold:
    name: str
    case: Case
    """The case with the scenarios that the plans of the main comparison see."""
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
    return replace(case, scenarios=reduce_scenarios(_normalised(scenarios), count, case).kept)


def _normalised(scenarios: Sequence[Scenario]) -> tuple[Scenario, ...]:
    total = sum(scenario.probability for scenario in scenarios)
    return tuple(replace(scenario, probability=scenario.probability / total) for scenario in scenarios)


def _require_matching(case: Case, pool: Case) -> None:
    mismatch = f"pool {pool.name!r} does not go with case {case.name!r}"
    for key in ("zones", "hours_per_day", "hours", "wind_penetration_percent"):
        own, other = getattr(case, key), getattr(pool, key)
        if own != other and None not in (own, other):
            raise InputError(f"{mismatch}: {key} is {other} in one and {own} in the other")
    _require_own_equipment(case, pool, mismatch)
    planned = {scenario.name: scenario for scenario in case.scenarios}
    for scenario in pool.scenarios:
        if (twin := planned.get(scenario.name)) and not _are_alike(case, twin, scenario):
            raise InputError(f"{mismatch}: their scenarios named {scenario.name!r} differ")


def _require_own_equipment(case: Case, pool: Case, mismatch: str) -> None:
    """The pool's values by scenario are applied to the case's equipment."""
    own, given = ({key for s in each.scenarios for key in s.hourly} for each in (case, pool))
    if lacking := [f"{column} of {name!r}" for _, name, column in sorted(own - given)]:
        warn_input(
            f"the {listing(lacking)} varies by scenario in case {case.name!r} but not in pool {pool.name!r}, "
            "so out of sample it has the value that the case gives outside its scenarios"
        )
    if not given:
        return
    # A held-out scenario may leave a store's levels out of reach, which real time allows for.
    stores = tuple(
        replace(store, min_mwh=0.0, end="free", end_mwh=None, initial_mwh=store.initial_mwh or 0.0)
        for store in case.stores
    )
    try:
        validate_case(replace(case, scenarios=pool.scenarios, stores=stores))
    except InputError as error:
        raise InputError(f"{mismatch}: {error}") from None


def _are_alike(case: Case, one: Scenario, other: Scenario) -> bool:
    columns = {(table, column) for table, _, column in (*one.hourly, *other.hourly)}
    return np.allclose(one.net_load_mw, other.net_load_mw, rtol=0, atol=0.1) and all(
        np.allclose(case.values(*key, one), case.values(*key, other), rtol=1e-3, atol=1e-3, equal_nan=True)
        for key in columns
    )
