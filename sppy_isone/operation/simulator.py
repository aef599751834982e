"""The simulator. A day's stages are the plan, the day-ahead market, real time and the settlement.

A day depends on the days before it only through the state, so a job that resumes gets the same results.
"""

import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from sppy_isone.commitment.settings import DEFAULT_CREATOR, Settings
from sppy_isone.errors import InputError, SolveError
from sppy_isone.operation.day_dispatch import DayDispatch
from sppy_isone.operation.dispatch import dispatch_day, dispatch_real_time
from sppy_isone.operation.planner import Plan
from sppy_isone.operation.policies import PolicyFunction
from sppy_isone.operation.result import DayResult
from sppy_isone.operation.settlement import Settlement, check_accounts, require_prices, settle
from sppy_isone.operation.view import View, accepted
from sppy_isone.runtime.clock import raise_if_stopped
from sppy_isone.runtime.ranks import Ranks
from sppy_isone.system.case import Case, Floats, Scenario
from sppy_isone.system.state import State

REAL_TIME_MODES = ("day", "hourly")


@dataclass(frozen=True, eq=False)
class Day:
    """What a command supplies for one day. The cases begin in the state that the day before left."""

    label: str
    """What a message calls the day."""
    view: View
    horizon: Case
    """The day and its look-ahead, as offered. Real time expects its mean of the hours not yet seen."""
    day_ahead: Scenario
    """What the day-ahead market clears."""
    truth: Scenario
    """What happens, over the whole horizon."""
    true_horizon: Case | None = None
    """The horizon with true costs and values, if offers and bids may differ from them."""


@dataclass(frozen=True, eq=False)
class Simulator:
    """All `ranks` call a simulator together, and all get its results."""

    day_steps: int
    """The steps of a horizon that are operated. The rest is look-ahead."""
    settings: Settings
    ranks: Ranks = field(default_factory=Ranks)
    real_time: str = "day"
    must_settle: bool = False
    """Whether a day that cannot be settled is an error. Otherwise its result has its costs, and says why."""
    is_resumable: bool = True
    """Whether a request to stop drops the day in hand. Otherwise it runs on the best plan so far."""

    def run(
        self,
        policy: PolicyFunction,
        numbers: Iterable[int],
        day_from: Callable[[int, State | None], Day],
        state: State | None = None,
    ) -> Iterator[DayResult]:
        """Gives each day's result once it is ready. With no `state`, the first begins as its case does."""
        for number in numbers:
            started, day = time.monotonic(), day_from(number, state)
            with self.working_on(day.label):
                plan = self.plan(policy, day.view, day.horizon)
                day_ahead, real_time = self._markets(plan, day)
                settled = (
                    day_ahead if isinstance(day_ahead, SolveError) else self._settled(day_ahead, real_time)
                )
            case = day.true_horizon.window(0, self.day_steps) if day.true_horizon else real_time.day
            yield DayResult(number, case, plan, real_time, settled, time.monotonic() - started)
            state = real_time.final_state

    def plan(self, policy: PolicyFunction, view: View, horizon: Case) -> Plan:
        plan = accepted(policy(view), view, horizon, self.day_steps)
        self._raise_if_stopped()
        return plan

    def dispatch(self, horizon: Case, decisions: Floats, truth: Scenario) -> DayDispatch:
        """Runs real time. It sees the look-ahead as forecast, so tomorrow's truth cannot shape today."""
        hourly = self.real_time == "hourly"
        return dispatch_real_time(horizon, self.day_steps, decisions, truth, self.settings, hourly)

    @contextmanager
    def working_on(self, label: str) -> Iterator[None]:
        """Names the day in any failure, and keeps a resumable job from saving work that a stop cut short."""
        self._raise_if_stopped()
        try:
            with _naming(label):
                yield
        except (InputError, SolveError):
            if self.is_resumable:
                raise_if_stopped()
            raise
        self._raise_if_stopped()

    def _markets(self, plan: Plan, day: Day) -> tuple[DayDispatch | SolveError, DayDispatch]:
        """Clears the day-ahead market and real time, side by side if there are two ranks."""
        horizon, decisions, truth = plan.case, plan.solution.decisions, day.truth

        def day_ahead() -> DayDispatch | SolveError:
            try:
                with _naming("day-ahead market"):
                    return require_prices(
                        dispatch_day(horizon, self.day_steps, decisions, day.day_ahead, self.settings)
                    )
            except SolveError as error:
                return self._unsettled(error)

        def real_time() -> DayDispatch:
            scenario = f" in scenario {truth.name!r}" if truth in horizon.scenarios else ""
            with _naming(f"real-time market{scenario}"):
                return self.dispatch(horizon, decisions, truth)

        own = (day_ahead, real_time)[self.ranks.rank :: self.ranks.size]
        planned, actual = (
            m for share in self.ranks.on_each(lambda: [clear() for clear in own]) for m in share
        )
        assert isinstance(actual, DayDispatch)
        return planned, actual

    def _settled(self, day_ahead: DayDispatch, real_time: DayDispatch) -> Settlement | SolveError:
        try:
            settlement = settle(day_ahead, require_prices(real_time))
            if self.settings.creator == DEFAULT_CREATOR:
                check_accounts(settlement, real_time)
        except SolveError as error:
            return self._unsettled(error)
        return settlement

    def _unsettled(self, error: SolveError) -> SolveError:
        if self.must_settle:
            raise error
        return error

    def _raise_if_stopped(self) -> None:
        if self.is_resumable:
            self.ranks.on_each(raise_if_stopped)


@contextmanager
def _naming(place: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from error
    except SolveError as error:
        raise type(error)(f"{place}: {error}") from error
