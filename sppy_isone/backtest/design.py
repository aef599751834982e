"""What a backtest runs: its dates and policies, checked before any solve."""

import datetime
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from numbers import Real
from typing import Any

from sppy_isone import limits
from sppy_isone.backtest.policies import OwnPolicy, Policy, own_policies
from sppy_isone.commitment.commit import require_usable
from sppy_isone.commitment.settings import Settings
from sppy_isone.errors import InputError
from sppy_isone.notices import listing, quoted, suggestion, warn_input
from sppy_isone.operation.policies import BUILT_IN, DETERMINISTIC, DYNAMIC, STOCHASTIC, PolicyFunction
from sppy_isone.operation.reserve import require_reachable
from sppy_isone.operation.simulator import REAL_TIME_MODES
from sppy_isone.runtime.ranks import Ranks
from sppy_isone.scenarios.from_history import spread_forecast
from sppy_isone.system.case import Case
from sppy_isone.system.history import Date, date_of, day_of, history_of, paired_series
from sppy_isone.system.rules import Place
from sppy_isone.tables.decoding import FilePath

DEFAULT_GAP = 0.005
DEFAULT_LOOK_AHEAD_H = 12


@dataclass(frozen=True, eq=False)
class Backtest:
    case: Case
    dates: tuple[datetime.date, ...]
    policies: tuple[Policy, ...]
    settings: Settings
    count: int
    quantile: float
    look_ahead_h: int
    real_time: str
    own: Mapping[str, OwnPolicy] = field(default_factory=dict)
    """The user's policies, by name. Functions cannot be sent between ranks, so each rank adds its own."""

    def __post_init__(self) -> None:
        if not (isinstance(self.quantile, Real) and 0 < self.quantile <= 1):
            raise InputError(f"the quantile is {quoted(self.quantile)}, but must be above 0 and at most 1")
        if self.real_time not in REAL_TIME_MODES:
            raise InputError(
                f"real_time is {quoted(self.real_time)}; choose from {', '.join(REAL_TIME_MODES)}"
            )

    def days_with_actuals(self) -> dict[str, list[bool]]:
        """For each series, by the heading that it has in the files: whether each date has any actual."""
        case, hours = self.case, self.case.steps_per_plan
        first, missing = day_of(case, self.dates[0]), history_of(case).missing
        return {
            f"{key[1]}:{key[2]}": [
                key not in missing or not missing[key][day * hours : (day + 1) * hours].all()
                for day in range(first, first + len(self.dates))
            ]
            for key in paired_series(case)
        }

    def dates_without_actuals(self) -> list[datetime.date]:
        known = self.days_with_actuals().values()
        return [date for day, date in enumerate(self.dates) if not any(series[day] for series in known)]


def plan_backtest(
    read: Callable[[], Case],
    ranks: Ranks,
    own_source: Mapping[str, PolicyFunction] | FilePath | None,
    **options: Any,
) -> Backtest:
    """All ranks call this together. The root reads the case and checks the `options` of `_planned`."""
    own: dict[str, OwnPolicy] = {}
    ranks.on_each(lambda: own.update(own_policies(own_source)))
    return replace(ranks.on_root(lambda: _planned(read(), list(own), **options)), own=own)


def _planned(
    case: Case,
    own_names: list[str],
    *,
    start: Date,
    days: int,
    policies: Iterable[str],
    reserves_mw: Iterable[int],
    settings: Settings,
    **fields: Any,
) -> Backtest:
    require_usable(settings)
    # A solver's path depends on its threads, and their default on the number of ranks.
    gap, threads = DEFAULT_GAP if settings.gap is None else settings.gap, settings.threads or 1
    dates, named = _dates(case, start, days), _policies(policies, reserves_mw, own_names)
    backtest = Backtest(case, dates, named, replace(settings, gap=gap, threads=threads), **fields)
    _require_plannable(backtest)
    if unknown := backtest.dates_without_actuals():
        warn_input(f"there are no actuals for {listing(unknown, 3)}, so the forecast stands in for them")
    return backtest


def _dates(case: Case, start: Date, days: int) -> tuple[datetime.date, ...]:
    first = day_of(case, start)
    Place("backtest").count("days", days, limits.MAX_HOURS)
    left = history_of(case).hours // case.steps_per_plan - first
    if days > left:
        raise InputError(
            f"the history of case {case.name!r} ends on {date_of(case, first + left - 1)}, "
            f"so it has {left} day(s) from {date_of(case, first)}, and not {days}"
        )
    return tuple(date_of(case, first + day) for day in range(days))


def _policies(names: Iterable[str], reserves_mw: Iterable[int], own_names: list[str]) -> tuple[Policy, ...]:
    names, levels = [names] if isinstance(names, str) else list(names), list(reserves_mw)
    for name in names:
        if name not in BUILT_IN and name not in own_names:
            raise InputError(
                f"there is no policy {quoted(name)}{suggestion(str(name), BUILT_IN)}; "
                f"choose from {', '.join(BUILT_IN)}"
            )
    if not all(isinstance(mw, Real) and mw >= 0 and float(mw).is_integer() for mw in levels):
        raise InputError(f"the reserves are {levels}; each must be a whole number of MW, 0 or more")
    policies = tuple(
        Policy(name, reserve_mw)
        for name in BUILT_IN
        if name in names
        for reserve_mw in (sorted(set(map(int, levels))) if name == DETERMINISTIC else [None])
    ) + tuple(map(Policy, own_names))
    if not policies:
        raise InputError("there is nothing to run: name a policy, and give the deterministic one a reserve")
    return policies


def _require_plannable(backtest: Backtest) -> None:
    """Refuses now what would make a long run fail late."""
    case, first = backtest.case, backtest.dates[0]
    case.forecast_for(first, backtest.look_ahead_h)
    for name in (policy.name for policy in backtest.policies if policy.name in (STOCHASTIC, DYNAMIC)):
        try:
            spread_forecast(case, first, backtest.count, backtest.look_ahead_h)
        except InputError as error:
            raise InputError(f"the {name} policy cannot begin on {first}: {error}") from None
    if levels := [policy.reserve_mw for policy in backtest.policies if policy.reserve_mw]:
        for date in backtest.dates:
            require_reachable(case.forecast_for(date), levels)
