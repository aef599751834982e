"""The operator, who runs both markets day after day."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager

from sppy_isone.errors import InputError, SolveError
from sppy_isone.market.day import MarketDay, settle_day
from sppy_isone.market.participants import Participant
from sppy_isone.market.roster import Roster, Submissions
from sppy_isone.market.rules import Rules
from sppy_isone.operation.days import operate
from sppy_isone.operation.dispatch import dispatch_day, dispatch_real_time
from sppy_isone.operation.levels import within_reach
from sppy_isone.runtime.clock import stop_requested
from sppy_isone.runtime.ranks import Ranks
from sppy_isone.solve.commit import commit_deterministic, commit_stochastic, require_usable
from sppy_isone.solve.settings import DEFAULT_CREATOR, Settings
from sppy_isone.solve.solution import Solution
from sppy_isone.system.case import Case, Commitment
from sppy_isone.system.state import State


class Operator:
    """All ranks make one and run it together. Participants act, and markets clear, on the root alone."""

    def __init__(
        self,
        case: Case,
        rules: Rules,
        settings: Settings,
        participants: Mapping[str, Participant],
        ranks: Ranks,
    ) -> None:
        """Refuses bad input, the first day's offers among it, and solves nothing."""
        case.scenario(rules.truth)
        if rules.real_time == "hourly" and settings.creator != DEFAULT_CREATOR:
            raise InputError("hour-by-hour dispatch needs the standard model; it cannot use another creator")
        require_usable(settings)
        self.days = rules.days or case.days
        self._case, self._rules, self._settings, self._ranks = case, rules, settings, ranks
        self._hints: dict[int, Commitment] = {}
        ranks.on_root(lambda: self._enrol(participants))
        self._submissions = self._collect(1, self._horizon(1))

    def run(self) -> Iterator[MarketDay]:
        """Each day once it is settled. A request to stop ends the day in hand and begins no other."""
        for day in operate(self._day_numbers(), self._horizon, self._run_day):
            yield day
            self._tell(day)

    def _day_numbers(self) -> Iterator[int]:
        for number in range(1, self.days + 1):
            if any(self._ranks.all_gather(stop_requested())):
                return
            yield number

    def _enrol(self, participants: Mapping[str, Participant]) -> None:
        self._roster = Roster(self._case, participants, self._rules.seed)

    def _collect(self, number: int, horizon: Case) -> Submissions:
        return self._ranks.on_root(lambda: self._roster.submit(horizon, number))

    def _tell(self, day: MarketDay) -> None:
        self._ranks.on_root(lambda: self._roster.tell(day.outcomes()))

    def _case_day(self, number: int) -> int:
        return (number - 1) % self._case.days + 1

    def _horizon(self, number: int) -> Case:
        return self._case.day(self._case_day(number), self._rules.look_ahead_h)

    def _run_day(self, number: int, horizon: Case) -> tuple[MarketDay, State]:
        if number > 1:
            self._submissions = self._collect(number, horizon)
        with _naming(f"day {number}"):
            solution = self._commit(
                within_reach(self._submissions.day), self._hints.get(self._case_day(number))
            )
            day = self._ranks.on_root(lambda: self._trade(number, horizon, solution))
        self._hints[day.case_day] = solution.commitment
        return day, day.real_time.final_state

    def _commit(self, offered: Case, hint: Commitment | None) -> Solution:
        hints = () if hint is None else (hint,)
        reserve_mw = self._rules.held_reserve_mw
        if reserve_mw is None:
            return commit_stochastic(offered, self._settings, self._ranks, hints=hints)
        return self._ranks.on_root(
            lambda: commit_deterministic(offered, reserve_mw, self._settings, hints=hints)
        )

    def _trade(self, number: int, horizon: Case, solution: Solution) -> MarketDay:
        offered, hours, decisions = self._submissions.day, self._case.hours_per_day, solution.decisions
        truth, hourly = offered.scenario(self._rules.truth), self._rules.real_time == "hourly"
        with _naming("day-ahead market"):
            day_ahead = dispatch_day(offered, hours, decisions, self._submissions.day_ahead, self._settings)
        with _naming(f"real-time market in scenario {truth.name!r}"):
            real_time = dispatch_real_time(offered, hours, decisions, truth, self._settings, hourly)
        today = horizon.window(0, hours)
        return settle_day(
            number, self._case_day(number), today, solution, day_ahead, real_time, self._settings
        )


@contextmanager
def _naming(place: str) -> Iterator[None]:
    try:
        yield
    except SolveError as error:
        raise type(error)(f"{place}: {error}") from error
