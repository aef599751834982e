"""One policy's days: plan the day before, dispatch against the actuals, settle, and carry the state on.

A day depends on the days before it only through the saved state, so a kill changes no result.
"""

import math
import time
from collections.abc import Iterator, Sequence
from functools import partial

from sppy_isone.backtest.design import Backtest
from sppy_isone.backtest.detail import detail_of
from sppy_isone.backtest.policies import Policy
from sppy_isone.backtest.records import DayRecord, stored_gain_mwh
from sppy_isone.backtest.view import Plan, accepted
from sppy_isone.errors import InputError, SolveError
from sppy_isone.market.day import settle_day
from sppy_isone.operation.day_dispatch import DayDispatch
from sppy_isone.operation.days import operate
from sppy_isone.operation.dispatch import dispatch_day, dispatch_real_time
from sppy_isone.operation.totals import totals_of
from sppy_isone.runtime.clock import raise_if_stopped
from sppy_isone.runtime.ranks import Ranks
from sppy_isone.system.case import Case
from sppy_isone.system.state import State


def operate_policy(
    backtest: Backtest, policy: Policy, done: Sequence[DayRecord], ranks: Ranks
) -> Iterator[DayRecord]:
    """Gives each day after those `done`, as soon as it is finished. All `ranks` call this together."""
    return operate(
        range(len(done), len(backtest.dates)),
        partial(backtest.outlook, policy),
        partial(_run_day, backtest, policy, ranks),
        done[-1].final_state if done else None,
    )


def _run_day(
    backtest: Backtest, policy: Policy, ranks: Ranks, day: int, outlook: Case
) -> tuple[DayRecord, State]:
    started, date = time.monotonic(), backtest.dates[day]
    ranks.on_each(raise_if_stopped)
    try:
        view = backtest.view(policy, day, State.at_start(outlook), ranks)
        plan, horizon = accepted(backtest.function(policy)(view), view, outlook)
        ranks.on_each(raise_if_stopped)
        real_time, day_ahead = _dispatches(backtest, day, horizon, plan, ranks)
    except (InputError, SolveError) as error:
        raise_if_stopped()
        raise type(error)(f"{date}, policy {policy}: {error}") from error
    detail, unsettled = ranks.on_root(lambda: _settled(backtest, policy, day, plan, day_ahead, real_time))
    ranks.on_each(raise_if_stopped)
    solution = plan.solution
    assert solution.status != "interrupted"
    record = DayRecord(
        date=date,
        statuses={
            unit.name: "".join(map(str, hours))
            for unit, hours in zip(horizon.committed_units, solution.commitment.tolist(), strict=True)
        },
        objective=solution.objective,
        bound=solution.bound,
        status=solution.status if solution.commitment_from or math.isfinite(solution.bound) else "evaluated",
        asked_reserve_mw=plan.asked_reserve_mw,
        held_reserve_mw=plan.held_reserve_mw,
        day_ahead=plan.day_ahead,
        real_time=totals_of(real_time),
        stored_gain_mwh=tuple(stored_gain_mwh(real_time)),
        final_state=real_time.final_state,
        notes=solution.notes,
        unsettled=unsettled,
        detail=detail,
        seconds=time.monotonic() - started,
    )
    return record, record.final_state


def _dispatches(
    backtest: Backtest, day: int, horizon: Case, plan: Plan, ranks: Ranks
) -> tuple[DayDispatch, DayDispatch | SolveError]:
    """Real time and the day-ahead market, side by side if there are two ranks."""
    hours, decisions, settings = backtest.case.hours_per_day, plan.solution.decisions, backtest.settings

    def real_time() -> DayDispatch:
        """The look-ahead is seen as forecast, so tomorrow's actuals cannot reach tomorrow's initial state."""
        (truth,) = backtest.case.actuals_for(backtest.dates[day], backtest.look_ahead_h).scenarios
        return dispatch_real_time(horizon, hours, decisions, truth, settings, backtest.real_time == "hourly")

    def day_ahead() -> DayDispatch | SolveError:
        """The day's cost does not depend on this, so a failure here costs only the day's settlement."""
        try:
            return dispatch_day(horizon, hours, decisions, horizon.scenarios[0], settings)
        except SolveError as error:
            return SolveError(f"in the day-ahead market, {error}")

    markets = (real_time, day_ahead)[ranks.rank :: ranks.size]
    actual, planned = (
        own for share in ranks.on_each(lambda: [clear() for clear in markets]) for own in share
    )
    assert isinstance(actual, DayDispatch)
    return actual, planned


def _settled(
    backtest: Backtest,
    policy: Policy,
    day: int,
    plan: Plan,
    day_ahead: DayDispatch | SolveError,
    real_time: DayDispatch,
) -> tuple[dict[str, bytes], str | None]:
    """The day's detail, or else the reason why it could not be settled."""
    if isinstance(day_ahead, SolveError):
        return {}, str(day_ahead)
    try:
        settled = settle_day(
            day + 1, day + 1, real_time.day, plan.solution, day_ahead, real_time, backtest.settings
        )
    except SolveError as error:
        return {}, str(error)
    return detail_of(settled, policy, backtest.dates[day]), None
