"""One policy's days: commit the day before, dispatch against the actuals, and carry the state on.

A day depends on the days before it only through the saved state, so a kill changes no result.
"""

import time
from collections import ChainMap
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

from sppy_isone.backtest.design import STOCHASTIC, Backtest, Policy
from sppy_isone.backtest.records import DayRecord, Totals, mean_totals, stored_gain_mwh, totals_of
from sppy_isone.errors import InfeasibleError, SolveError
from sppy_isone.operation.days import operate
from sppy_isone.operation.dispatch import DayDispatch, dispatch_real_time, first_hours
from sppy_isone.operation.levels import within_reach
from sppy_isone.runtime.clock import raise_if_stopped
from sppy_isone.runtime.ranks import Ranks
from sppy_isone.solve.commit import commit_deterministic, commit_stochastic
from sppy_isone.solve.dispatch import Observer
from sppy_isone.solve.settings import Settings
from sppy_isone.solve.solution import Solution
from sppy_isone.system.case import Case, Floats
from sppy_isone.system.schedule import Schedule
from sppy_isone.system.state import State

_RESERVE_SHARES = (1.0, 0.75, 0.5, 0.25, 0.0)
"""Of the policy's level, tried in turn: the state that real time left may put the whole out of reach."""


def operate_policy(
    backtest: Backtest, policy: Policy, done: Sequence[DayRecord], ranks: Ranks
) -> Iterator[DayRecord]:
    """Gives each day after those `done`, as soon as it is finished. All `ranks` call this together."""
    return operate(
        range(len(done), len(backtest.dates)),
        partial(backtest.horizon, policy),
        partial(_run_day, backtest, policy, ranks),
        done[-1].final_state if done else None,
    )


def _run_day(
    backtest: Backtest, policy: Policy, ranks: Ranks, day: int, horizon: Case
) -> tuple[DayRecord, State]:
    started, date, planned = time.monotonic(), backtest.dates[day], within_reach(horizon)
    owned: dict[int, Totals] = {}

    def observe(scenario: int, schedule: Schedule) -> None:
        alone = planned.only(planned.scenarios[scenario])
        owned[scenario] = totals_of(first_hours(alone, schedule, backtest.case.hours_per_day))

    ranks.on_each(raise_if_stopped)
    try:
        solution, held_mw = _commit(planned, policy, backtest.settings, ranks, observe)
        ranks.on_each(raise_if_stopped)
        real_time = ranks.on_root(lambda: _real_time(backtest, policy, day, horizon, solution.decisions))
    except SolveError as error:
        raise_if_stopped()
        raise type(error)(f"{date}, policy {policy}: {error}") from error
    ranks.on_each(raise_if_stopped)
    assert solution.status != "interrupted"
    day_ahead = ChainMap(*ranks.all_gather(owned))
    record = DayRecord(
        date=date,
        statuses={
            unit.name: "".join(map(str, hours))
            for unit, hours in zip(horizon.committed_units, solution.commitment.tolist(), strict=True)
        },
        objective=solution.objective,
        bound=solution.bound,
        status=solution.status,
        held_reserve_mw=held_mw,
        day_ahead=mean_totals([day_ahead[s] for s in range(len(planned.scenarios))], planned.probabilities),
        real_time=totals_of(real_time),
        stored_gain_mwh=tuple(stored_gain_mwh(real_time)),
        final_state=real_time.final_state,
        notes=solution.notes,
        seconds=time.monotonic() - started,
    )
    return record, record.final_state


def _commit(
    horizon: Case, policy: Policy, settings: Settings, ranks: Ranks, observer: Observer
) -> tuple[Solution, float | None]:
    """The plan, and the reserve (29) that it holds, if any."""
    if policy.name == STOCHASTIC:
        return commit_stochastic(horizon, settings, ranks, observer=observer), None
    if policy.reserve_mw is not None:
        for reserve_mw in dict.fromkeys(share * policy.reserve_mw for share in _RESERVE_SHARES):
            with suppress(InfeasibleError):
                return commit_deterministic(horizon, reserve_mw, settings, observer=observer), reserve_mw
    return commit_deterministic(horizon, None, settings, observer=observer), None


def _real_time(backtest: Backtest, policy: Policy, day: int, horizon: Case, decisions: Floats) -> DayDispatch:
    """The look-ahead is seen as forecast, so tomorrow's actuals cannot reach tomorrow's initial state."""
    outlook = backtest.outlook(policy, day)
    operated = replace(horizon, scenarios=outlook.scenarios, hourly=outlook.hourly)
    (truth,) = backtest.case.actuals_for(backtest.dates[day], backtest.look_ahead_h).scenarios
    hours, hourly = backtest.case.hours_per_day, backtest.real_time == "hourly"
    return dispatch_real_time(operated, hours, decisions, truth, backtest.settings, hourly)
