"""One policy's days in the simulator: what it may know of each date, and what then happened."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from sppy_isone.backtest.design import Backtest
from sppy_isone.backtest.policies import Policy
from sppy_isone.backtest.records import DayRecord
from sppy_isone.operation.planner import Planner
from sppy_isone.operation.policies import PERFECT, built_in
from sppy_isone.operation.result import DayResult
from sppy_isone.operation.simulator import Day, Simulator
from sppy_isone.operation.view import DatedView
from sppy_isone.runtime.ranks import Ranks
from sppy_isone.system.history import day_of, history_of
from sppy_isone.system.state import State


def operate_policy(
    backtest: Backtest, policy: Policy, done: Sequence[DayRecord], ranks: Ranks
) -> Iterator[DayResult]:
    """Gives each day after those `done`, as soon as it is finished. All `ranks` call this together."""
    case, ahead_h, history = backtest.case, backtest.look_ahead_h, history_of(backtest.case)
    planner = Planner(backtest.settings, ranks, relaxes_reserve=True, day_steps=case.steps_per_plan)

    def day_from(number: int, state: State | None) -> Day:
        date = backtest.dates[number - 1]
        (truth,) = case.actuals_for(date, ahead_h).scenarios
        if policy.name == PERFECT:
            known = replace(history, forecast=history.actual)
        else:
            known = history.known_before(day_of(case, date) * case.steps_per_plan, case.zones)
        horizon = case.dated_window(known.forecast, date, ahead_h)
        horizon = state.starting(horizon) if state else horizon
        view = DatedView(
            replace(case, history=known), date, State.at_start(horizon), ahead_h, backtest.count, planner
        )
        return Day(f"{date}, policy {policy}", view, horizon, horizon.scenarios[0], truth)

    function = backtest.own.get(policy.name) or built_in(policy.name, policy.reserve_mw, backtest.quantile)
    simulator = Simulator(case.steps_per_plan, backtest.settings, ranks, backtest.real_time)
    numbers = range(len(done) + 1, len(backtest.dates) + 1)
    return simulator.run(function, numbers, day_from, done[-1].final_state if done else None)
